// Expected: what is current in one thread gives another the errors that EGL and GLX specify, and is free once
// released.
#include "case.h"

#include <pthread.h>

static EGLDisplay display;
static EGLConfig config;
static EGLContext context, spare;
static EGLSurface surface;
static Glx g;
static int x_error;

static void in_thread(void* (*work)(void*)) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  pthread_join(thread, NULL);
}

#define REFUSED(call, error) CHECK(!(call) && eglGetError() == (error), "%s does not give %s", #call, #error)

static void* intrude_on_egl(void* unused) {
  CHECK(eglQueryAPI() == EGL_OPENGL_ES_API && !eglGetCurrentContext(), "a new thread has another's state");
  eglBindAPI(EGL_OPENGL_API);
  REFUSED(eglMakeCurrent(display, NULL, NULL, context), EGL_BAD_ACCESS);
  REFUSED(eglMakeCurrent(display, surface, surface, spare), EGL_BAD_ACCESS);
  REFUSED(eglSwapBuffers(display, surface), EGL_BAD_SURFACE);
  REFUSED(eglSwapInterval(display, 1), EGL_BAD_CONTEXT);
  return unused;
}

static void* take_over(void* unused) {
  eglBindAPI(EGL_OPENGL_API);
  CHECK(eglMakeCurrent(display, surface, surface, spare), "a surface that has been released is not free");
  check_draws(BLUE);
  eglReleaseThread();
  return unused;
}

static int note_error(Display* x, XErrorEvent* error) { return (void)x, x_error = error->error_code; }

static void* intrude_on_glx(void* unused) {
  XSetErrorHandler(note_error);
  CHECK(!glXMakeCurrent(g.x, g.window, g.context) && x_error == BadAccess,
        "GLX gives error %d for another thread's context", x_error);
  CHECK(glXMakeCurrent(g.x, g.window, glXCreateContext(g.x, g.visual, NULL, True)),
        "GLX does not share a window");
  glXMakeCurrent(g.x, None, NULL);
  return unused;
}

int main(void) {
  time_limit(20);
  XInitThreads();
  context = open_pbuffer(display = headless_display());
  surface = eglGetCurrentSurface(EGL_DRAW);
  spare = eglCreateContext(display, config = egl_config(display, EGL_PBUFFER_BIT), NULL, NULL);
  in_thread(intrude_on_egl);
  CHECK(eglMakeCurrent(display, surface, surface, spare) && eglMakeCurrent(display, surface, surface, context),
        "one thread cannot change contexts");
  check_draws(GREEN);
  eglReleaseThread();
  in_thread(take_over);
  g = open_glx();
  in_thread(intrude_on_glx);
  check_draws(RED);
}
