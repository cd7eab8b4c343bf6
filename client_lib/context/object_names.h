// The names that glGen* hands out and that glDelete* takes.
#pragma once

#include <span>

#include "client_lib/context/gl_context.h"

namespace glrelay::client {

// The names that a call acts on, which are none if it fails.
inline std::span<const GLuint> listed_names(GlContext& context, GLsizei n, const GLuint* first) {
  return {first, n > 0 && first != nullptr && !context.mirror.in_begin_end ? static_cast<size_t>(n) : 0};
}

// Takes the names from a block that the server has generated ahead. `ask` is the call itself.
inline void generate_names(GlContext& context, NamePool& pool, GLsizei n, GLuint* names,
                           void (*ask)(GlContext&, GLsizei, GLuint*)) {
  if (n <= 0 || names == nullptr || context.mirror.in_begin_end) return ask(context, n, names);
  pool.take({names, static_cast<size_t>(n)},
            [&](std::span<GLuint> fresh) { ask(context, static_cast<GLsizei>(fresh.size()), fresh.data()); });
}

}  // namespace glrelay::client
