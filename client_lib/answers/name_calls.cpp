// Texture and buffer names, of which programs make hundreds, come from blocks reserved on the server.
#include "client_lib/entry_points.h"
#include "client_lib/gl/gl_context.h"

namespace glrelay::client {
namespace {

void generate(GlContext& context, NamePool& pool, GLsizei n, GLuint* names,
              void (*ask)(GlContext&, GLsizei, GLuint*)) {
  if (n <= 0 || names == nullptr || context.mirror.in_begin_end) return ask(context, n, names);
  pool.take({names, static_cast<size_t>(n)},
            [&](std::span<GLuint> fresh) { ask(context, static_cast<GLsizei>(fresh.size()), fresh.data()); });
}

}  // namespace

void local::GenTextures(GlContext& context, GLsizei n, GLuint* textures) {
  generate(context, context.group->texture_names, n, textures, encode::GenTextures);
}
void local::GenBuffers(GlContext& context, GLsizei n, GLuint* buffers) {
  generate(context, context.group->buffer_names, n, buffers, encode::GenBuffers);
}

void track::BindTexture(GlContext& context, GLenum /*target*/, GLuint texture) {
  context.group->texture_names.withdraw(texture);
}

void track::DeleteTextures(GlContext& context, GLsizei n, const GLuint* textures) {
  for (GLsizei i = 0; i < n && textures != nullptr; ++i) context.group->texture_names.withdraw(textures[i]);
}

}  // namespace glrelay::client
