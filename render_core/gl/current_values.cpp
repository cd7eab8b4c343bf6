// Current values. A command such as glColor4f travels as its vector form, which OpenGL ES 1 does not have.
#include "render_core/gl/handlers.h"

namespace glrelay::render {

void handle::Color4fv(Context& /*context*/, const GLfloat* v) { gl.Color4f(v[0], v[1], v[2], v[3]); }
void handle::Color4ubv(Context& /*context*/, const GLubyte* v) { gl.Color4ub(v[0], v[1], v[2], v[3]); }
void handle::Normal3fv(Context& /*context*/, const GLfloat* v) { gl.Normal3f(v[0], v[1], v[2]); }

void handle::MultiTexCoord4fv(Context& /*context*/, GLenum target, const GLfloat* v) {
  gl.MultiTexCoord4f(target, v[0], v[1], v[2], v[3]);
}

}  // namespace glrelay::render
