// Expected: a program that redraws only what the buffer's age requires, and says what it has damaged, shows
// whole frames.
#include "case.h"

int main(void) {
  time_limit(20);
  Glx g = open_glx();
  unsigned glx_age = 9;
  glXQueryDrawable(g.x, g.window, GLX_BACK_BUFFER_AGE_EXT, &glx_age);
  CHECK(glx_age == 0, "a new buffer's age is %u", glx_age);
  glXSwapBuffers(g.x, g.window);
  glXQueryDrawable(g.x, g.window, GLX_BACK_BUFFER_AGE_EXT, &glx_age);
  CHECK(glx_age == 1, "after a swap, the age is %u", glx_age);
  glXMakeCurrent(g.x, None, NULL);

  EGLDisplay display = eglGetDisplay(g.x);
  EGLConfig config = egl_config(display, EGL_WINDOW_BIT);
  Window window = make_window(g.x, g.visual, 0, 0, SIDE);
  EGLSurface surface = eglCreateWindowSurface(display, config, window, NULL);
  egl_use(display, config, surface, NULL);
  int whole_frames = 0;
  for (int frame = 0; frame < 8; ++frame) {
    EGLint age = -1;
    if (frame == 4) XResizeWindow(g.x, window, SIDE + 9, SIDE), glViewport(0, 0, SIDE + 9, SIDE);
    eglQuerySurface(display, surface, EGL_BUFFER_AGE_EXT, &age);
    if (age != 1) glDisable(GL_SCISSOR_TEST), clear(GREEN), ++whole_frames;
    glEnable(GL_SCISSOR_TEST);
    glScissor(frame, 0, 1, SIDE);
    clear(RED);
    CHECK(EGL_PROC(PFNEGLSWAPBUFFERSWITHDAMAGEKHRPROC, "eglSwapBuffersWithDamageKHR")(
              display, surface, (EGLint[]){frame, 0, 1, SIDE}, 1),
          "no swap");
  }
  CHECK(whole_frames == 2, "%d frames had to be drawn whole", whole_frames);
  CHECK(await_pixel(g.x, window, 7, 5, RED) == RED && x_pixel(g.x, window, 4, 5) == RED &&
            x_pixel(g.x, window, SIDE + 8, 5) == GREEN,
        "the window has lost something");
}
