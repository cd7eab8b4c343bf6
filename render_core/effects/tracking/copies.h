// Follows the commands that move pixels from one image to another, or out of one.
#pragma once

#include "render_core/effects/tracking/call.h"

namespace glrelay::render {

void follow_blit(const Call& call);
void follow_copy_to_texture(const Call& call);
void follow_image_copy(const Call& call);
void follow_texture_clear(const Call& call);
void follow_mipmaps(const Call& call);
void follow_pixel_read(const Call& call);
void follow_texture_read(const Call& call);

}  // namespace glrelay::render
