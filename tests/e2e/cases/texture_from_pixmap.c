// Expected: a pixmap that X has drawn can be bound as a texture again and again, whatever the unpack state is.
#include "case.h"

int main(void) {
  time_limit(20);
  Glx g = open_glx();
  glPixelStorei(GL_UNPACK_ROW_LENGTH, 77);
  for (int depth = 24; depth <= 32; depth += 8) {
    int count = 0;
    GLXFBConfig* configs = glXChooseFBConfig(
        g.x, 0,
        (int[]){GLX_BIND_TO_TEXTURE_RGBA_EXT, True, GLX_DRAWABLE_TYPE, GLX_PIXMAP_BIT,
                GLX_BIND_TO_TEXTURE_TARGETS_EXT, GLX_TEXTURE_2D_BIT_EXT, GLX_ALPHA_SIZE, 8, None},
        &count);
    while (count > 0 && glXGetVisualFromFBConfig(g.x, *configs)->depth != depth) ++configs, --count;
    CHECK(count > 0, "no config of depth %d can be bound", depth);
    Pixmap pixmap = XCreatePixmap(g.x, g.window, 5, 2, depth);
    GLXPixmap bound =
        glXCreatePixmap(g.x, *configs, pixmap,
                        (int[]){GLX_TEXTURE_TARGET_EXT, GLX_TEXTURE_2D_EXT, GLX_TEXTURE_FORMAT_EXT,
                                depth == 32 ? GLX_TEXTURE_FORMAT_RGBA_EXT : GLX_TEXTURE_FORMAT_RGB_EXT, None});
    GC gc = XCreateGC(g.x, pixmap, 0, NULL);
    for (unsigned top = 0x80102030; top < 0x80102033; ++top) {
      unsigned texels[10], opaque = depth == 32 ? 0 : 0xFF000000;
      for (int row = 0; row < 2; ++row)
        XSetForeground(g.x, gc, top + 256 * row), XFillRectangle(g.x, pixmap, gc, 0, row, 5, 1);
      glBindTexture(GL_TEXTURE_2D, depth);
      GLX_PROC(PFNGLXBINDTEXIMAGEEXTPROC, "glXBindTexImageEXT")(g.x, bound, GLX_FRONT_LEFT_EXT, NULL);
      glGetTexImage(GL_TEXTURE_2D, 0, GL_BGRA, GL_UNSIGNED_BYTE, texels);
      GLX_PROC(PFNGLXRELEASETEXIMAGEEXTPROC, "glXReleaseTexImageEXT")(g.x, bound, GLX_FRONT_LEFT_EXT);
      CHECK(texels[4] == (top | opaque) && texels[5] == ((top + 256) | opaque), "the rows are %08x and %08x",
            texels[4], texels[5]);
    }
    glXDestroyPixmap(g.x, bound);
  }
  GLint length = 0;
  glGetIntegerv(GL_UNPACK_ROW_LENGTH, &length);
  CHECK(length == 77 && glGetError() == GL_NO_ERROR, "binding has disturbed the context");
}
