// Translates the locations in a command's parameters, for a program that another driver has linked first.
#pragma once

#include "render_core/context/context.h"

namespace glrelay::render {

GLint look_up_location(Context& context, proto::LocationKind kind, std::optional<GLuint> program,
                       GLint location);

// With no program, it is the one that glUniform* sets.
template <class T>
T driver_location(Context& context, proto::LocationKind kind, std::optional<GLuint> program, T location) {
  if (context.group->locations.empty()) [[likely]] {
    return location;
  }
  return static_cast<T>(look_up_location(context, kind, program, static_cast<GLint>(location)));
}

}  // namespace glrelay::render
