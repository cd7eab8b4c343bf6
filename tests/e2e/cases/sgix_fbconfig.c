// Expected: an older toolkit can find a visual and make a context through GLX_SGIX_fbconfig.
#include "case.h"

int main(void) {
  time_limit(20);
  Display* x = open_x();
  int screen = DefaultScreen(x), count = 0;
  CHECK(strstr(glXQueryExtensionsString(x, screen), "GLX_SGIX_fbconfig"), "GLX_SGIX_fbconfig is not offered");
  GLXFBConfigSGIX* configs = GLX_PROC(PFNGLXCHOOSEFBCONFIGSGIXPROC, "glXChooseFBConfigSGIX")(
      x, screen, (int[]){GLX_DOUBLEBUFFER, True, GLX_RED_SIZE, 8, None}, &count);
  CHECK(count > 0, "glXChooseFBConfigSGIX finds nothing");
  XVisualInfo* visual =
      GLX_PROC(PFNGLXGETVISUALFROMFBCONFIGSGIXPROC, "glXGetVisualFromFBConfigSGIX")(x, configs[0]);
  CHECK(visual, "glXGetVisualFromFBConfigSGIX gives no visual");
  GLXContext context = GLX_PROC(PFNGLXCREATECONTEXTWITHCONFIGSGIXPROC, "glXCreateContextWithConfigSGIX")(
      x, configs[0], GLX_RGBA_TYPE, NULL, True);
  CHECK(glXMakeCurrent(x, make_window(x, visual, 0, 0, SIDE), context), "the context cannot be made current");
  check_renderer();
  check_draws(GREEN);

  step = "a pbuffer of GLX_SGIX_pbuffer, as the drawable to read from";
  GLXFBConfigSGIX config =
      GLX_PROC(PFNGLXGETFBCONFIGFROMVISUALSGIXPROC, "glXGetFBConfigFromVisualSGIX")(x, visual);
  CHECK(config, "the visual has no config");
  Window window = glXGetCurrentDrawable();
  GLXPbufferSGIX pbuffer =
      GLX_PROC(PFNGLXCREATEGLXPBUFFERSGIXPROC, "glXCreateGLXPbufferSGIX")(x, config, 30, 20, NULL);
  unsigned height = 0;
  GLX_PROC(PFNGLXQUERYGLXPBUFFERSGIXPROC, "glXQueryGLXPbufferSGIX")(x, pbuffer, GLX_HEIGHT_SGIX, &height);
  CHECK(height == 20, "the pbuffer is %u high", height);
  glXMakeCurrent(x, pbuffer, context);
  check_draws(BLUE);
  GLX_PROC(PFNGLXMAKECURRENTREADSGIPROC, "glXMakeCurrentReadSGI")(x, window, pbuffer, context);
  clear(RED);
  CHECK(glXGetCurrentReadDrawable() == pbuffer && gl_pixel(1, 1) == BLUE, "it does not read from the pbuffer");
  glXMakeCurrent(x, None, NULL);
  GLX_PROC(PFNGLXDESTROYGLXPBUFFERSGIXPROC, "glXDestroyGLXPbufferSGIX")(x, pbuffer);
}
