// Textures. With an older server, their names come from blocks that are reserved there.
#include "client_lib/context/object_names.h"
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {

void local::GenTextures(GlContext& context, GLsizei n, GLuint* textures) {
  generate_names(context, context.group->texture_names, n, textures, encode::GenTextures);
}

void track::DeleteTextures(GlContext& context, GLsizei n, const GLuint* textures) {
  for (GLsizei i = 0; i < n && textures != nullptr; ++i) context.group->texture_names.withdraw(textures[i]);
}

}  // namespace glrelay::client
