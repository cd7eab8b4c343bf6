// Reads that are glrelay's own, and do not depend on what the program has set for packing.
#pragma once

#include "proto/steps.h"
#include "render_core/context/context.h"

namespace glrelay::render {

// For packing an image whose rows start this many bytes apart.
pixels::ArrayShape image_shape(GLenum format, GLenum type, uint64_t row_stride);

// Runs a read into memory whose rows are packed tightly. Says whether it succeeded.
bool read_packed(Context& context, const std::function<void()>& read);
// The rows are packed tightly. Says whether it succeeded.
bool read_packed(Context& context, proto::Area area, GLenum format, GLenum type, void* pixels);
// The colours of the read buffer, with 8 bits each. They are black if it cannot be read.
pixels::SharedPicture read_picture(Context& context, proto::Area area);

}  // namespace glrelay::render
