// What the cases share: a time limit, one-line failures, a GLX window, a headless EGL context, and X pixels.
#pragma once
#define _GNU_SOURCE
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <GL/glext.h>
#include <GL/glx.h>
#include <X11/Xutil.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define FAIL(...) (printf(__VA_ARGS__), putchar('\n'), fflush(stdout), _exit(1))
#define CHECK(condition, ...) ((condition) ? (void)0 : FAIL(__VA_ARGS__))

#define GLX_PROC(type, name) ((type)glXGetProcAddress((const GLubyte*)name))
#define EGL_PROC(type, name) ((type)eglGetProcAddress(name))

enum { RED = 0xFF0000, GREEN = 0x00FF00, BLUE = 0x0000FF, SIDE = 128 };

// What the case is doing, for the line that a hang prints.
static const char* volatile step = "start";

static inline void on_alarm(int signal) {
  (void)signal;
  char line[200] = "hung in: ";
  strcat(strncat(line, step, 180), "\n");
  _exit(write(1, line, strlen(line)) < 0 ? 2 : 1);
}

static inline void time_limit(unsigned seconds) {
  signal(SIGALRM, on_alarm);
  alarm(seconds);
}

static inline int on_x_error(Display* x, XErrorEvent* error) {
  char text[80];
  XGetErrorText(x, error->error_code, text, sizeof text);
  FAIL("X error %s, request %d.%d, in: %s", text, error->request_code, error->minor_code, step);
}

// Under glrelay, a quiet fall back to another driver is a failure.
static inline void check_renderer_name(const char* name) {
  CHECK(name, "no GL_RENDERER in: %s", step);
  CHECK(!getenv("GLRELAY_SERVER") || strncmp(name, "glrelay (", 9) == 0, "not relayed: the renderer is %s",
        name);
}
#define check_renderer() check_renderer_name((const char*)glGetString(GL_RENDERER))

static inline Display* open_x(void) {
  Display* x = XOpenDisplay(NULL);
  CHECK(x, "no X display");
  XSetErrorHandler(on_x_error);
  return x;
}

static inline Window make_window(Display* x, XVisualInfo* visual, int left, int top, int side) {
  Window root = RootWindow(x, visual->screen);
  XSetWindowAttributes wanted = {.colormap = XCreateColormap(x, root, visual->visual, AllocNone),
                                 .override_redirect = 1};
  Window window = XCreateWindow(x, root, left, top, side, side, 0, visual->depth, InputOutput, visual->visual,
                                CWColormap | CWBorderPixel | CWBackPixel | CWOverrideRedirect, &wanted);
  XMapWindow(x, window);
  XSync(x, False);
  return window;
}

static inline unsigned x_pixel(Display* x, Drawable drawable, int left, int top) {
  XImage* image = XGetImage(x, drawable, left, top, 1, 1, AllPlanes, ZPixmap);
  unsigned pixel = XGetPixel(image, 0, 0);
  XDestroyImage(image);
  return pixel;
}

// A frame may take a while to reach the screen. Gives the last pixel seen.
static inline unsigned await_pixel(Display* x, Drawable drawable, int left, int top, unsigned wanted) {
  for (int i = 0; i < 200 && x_pixel(x, drawable, left, top) != wanted; ++i) usleep(10000);
  return x_pixel(x, drawable, left, top);
}

#ifndef NO_LINKED_GL
typedef struct {
  Display* x;
  XVisualInfo* visual;
  Window window;
  GLXContext context;
} Glx;

static inline Glx open_glx(void) {
  Glx g = {.x = open_x()};
  g.visual =
      glXChooseVisual(g.x, DefaultScreen(g.x), (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, None});
  CHECK(g.visual, "no double-buffered visual");
  g.window = make_window(g.x, g.visual, 0, 0, SIDE);
  g.context = glXCreateContext(g.x, g.visual, NULL, True);
  CHECK(g.context && glXMakeCurrent(g.x, g.window, g.context), "no current GLX context");
  check_renderer();
  return g;
}

static inline EGLDisplay headless_display(void) {
  return eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
}

static inline EGLConfig egl_config(EGLDisplay display, EGLint surface_type) {
  CHECK(eglInitialize(display, NULL, NULL), "eglInitialize gives 0x%x in: %s", eglGetError(), step);
  EGLint count = 0,
         wanted[] = {EGL_SURFACE_TYPE, surface_type, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8,
                     EGL_NONE};
  EGLConfig all[256];
  eglChooseConfig(display, wanted, all, 256, &count);
  for (EGLint i = 0, red = 0; i < count; ++i)
    if (eglGetConfigAttrib(display, all[i], EGL_RED_SIZE, &red) && red == 8) return all[i];
  FAIL("no EGL config of surface type 0x%x", surface_type);
}

static inline EGLContext egl_use(EGLDisplay display, EGLConfig config, EGLSurface surface, EGLContext share) {
  eglBindAPI(EGL_OPENGL_API);
  EGLContext context = eglCreateContext(display, config, share, NULL);
  CHECK(context && eglMakeCurrent(display, surface, surface, context), "no current EGL context: 0x%x",
        eglGetError());
  check_renderer();
  return context;
}

static inline EGLContext open_pbuffer(EGLDisplay display) {
  EGLConfig config = egl_config(display, EGL_PBUFFER_BIT);
  EGLint size[] = {EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE, EGL_NONE};
  return egl_use(display, config, eglCreatePbufferSurface(display, config, size), EGL_NO_CONTEXT);
}

static inline void clear(unsigned rgb) {
  glClearColor((rgb >> 16 & 255) / 255.f, (rgb >> 8 & 255) / 255.f, (rgb & 255) / 255.f, 1);
  glClear(GL_COLOR_BUFFER_BIT);
}

static inline unsigned gl_pixel(int left, int bottom) {
  unsigned pixel = 0;
  glReadPixels(left, bottom, 1, 1, GL_BGRA, GL_UNSIGNED_BYTE, &pixel);
  return pixel & 0xFFFFFF;
}

static inline void check_draws(unsigned rgb) {
  clear(rgb);
  unsigned seen = gl_pixel(1, 1);
  CHECK(seen == rgb, "read %06x for %06x in: %s", seen, rgb, step);
}
#endif

// The child has printed its own line if it exited with 1.
static inline void await_child(pid_t child) {
  int status = 0;
  waitpid(child, &status, 0);
  if (WIFEXITED(status) && WEXITSTATUS(status) == 1) _exit(1);
  CHECK(!WIFSIGNALED(status), "the child died of signal %d in: %s", WTERMSIG(status), step);
  CHECK(status == 0, "the child exited with %d in: %s", WEXITSTATUS(status), step);
}
