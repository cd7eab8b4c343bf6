// Follows the commands that tie objects together or delete them, and those of queries.
#pragma once

#include "render_core/effects/tracking/call.h"

namespace glrelay::render {

void follow_attachment(const Call& call);
void follow_texture_binding(const Call& call);
void follow_texture_parameter(const Call& call);
void follow_view(const Call& call);
void follow_sharing(const Call& call);
void follow_buffer_use(const Call& call);
void follow_deletion(const Call& call, ObjectKind kind);
void follow_query(const Call& call, Effect effect);

}  // namespace glrelay::render
