// The names that glGen* hands out and that glDelete* takes.
#pragma once

#include <span>

#include "client_lib/gl/context/gl_context.h"

namespace glrelay::client {

// The names that a call acts on, which are none if it fails.
inline std::span<const GLuint> listed_names(GlContext& context, GLsizei n, const GLuint* first) {
  return {first, n > 0 && first != nullptr && !context.pointers.in_begin_end ? static_cast<size_t>(n) : 0};
}

// Makes objects under names that the client picks. `target` is the call's parameter besides the names, if it
// has one. False if the call has to be sent as it is.
bool name_objects(GlContext& context, proto::Opcode opcode, ObjectKind kind, std::optional<GLenum> target,
                  GLsizei n, GLuint* names);
// For glCreateShader and glCreateProgram.
GLuint name_object(GlContext& context, proto::Opcode opcode, std::optional<GLenum> type);

// After a link. A recording gets the program's locations with their names, so that it can be replayed on a
// driver that numbers them otherwise.
void record_locations(GlContext& context, GLuint program);
// The same for a program whose name the driver has chosen, as it need not in a replay.
void record_new_program(GlContext& context, GLuint program);

}  // namespace glrelay::client
