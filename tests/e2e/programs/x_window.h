// An X window with a GLX context, for test programs that know nothing of glrelay.
#pragma once

#define GL_GLEXT_PROTOTYPES
#define USE_X11
#include <EGL/egl.h>
#include <GL/gl.h>
#include <GL/glx.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

inline void expect(bool condition, const char* what) {
  if (!condition) throw std::runtime_error(what);
}

// Every config has these too.
inline std::vector<int> common_attributes;

// Mesa 25 gives Xvfb no configs with sRGB or multisampling. A program that is the oracle then gets them another
// way.
inline bool may_substitute() { return std::getenv("IS_ORACLE") != nullptr; }

inline std::vector<int> all_attributes(std::vector<int> extra) {
  extra.insert(extra.end(), common_attributes.begin(), common_attributes.end());
  extra.insert(extra.begin(), {GLX_RED_SIZE, 8, GLX_ALPHA_SIZE, 8, GLX_DEPTH_SIZE, 24, GLX_STENCIL_SIZE, 8,
                               GLX_DOUBLEBUFFER, True});
  extra.push_back(None);
  return extra;
}

// Null if there is none.
inline GLXFBConfig find_config(Display* display, std::vector<int> attributes) {
  int count = 0;
  GLXFBConfig* configs = glXChooseFBConfig(display, DefaultScreen(display), attributes.data(), &count);
  GLXFBConfig best = count > 0 ? configs[0] : nullptr;
  XFree(configs);
  // Any of Mesa's windows encodes sRGB when it is told to.
  const auto srgb = std::ranges::find(attributes, GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB);
  if (best != nullptr || srgb == attributes.end() || !may_substitute()) return best;
  attributes.erase(srgb, srgb + 2);
  return find_config(display, attributes);
}

inline GLXFBConfig choose_config(Display* display, const std::vector<int>& extra = {}) {
  GLXFBConfig config = find_config(display, all_attributes(extra));
  expect(config != nullptr, "no such config");
  return config;
}

// A window with four samples and its context, made with EGL.
struct EglWindow {
  EglWindow(Display* x, Window window) : display(eglGetDisplay(x)) {
    const std::array<EGLint, 15> wanted = {EGL_RENDERABLE_TYPE,
                                           EGL_OPENGL_BIT,
                                           EGL_BUFFER_SIZE,
                                           32,
                                           EGL_ALPHA_SIZE,
                                           8,
                                           EGL_DEPTH_SIZE,
                                           24,
                                           EGL_STENCIL_SIZE,
                                           8,
                                           EGL_SAMPLES,
                                           4,
                                           EGL_RED_SIZE,
                                           8,
                                           EGL_NONE};
    EGLConfig config = nullptr;
    EGLint count = 0;
    eglInitialize(display, nullptr, nullptr);
    eglBindAPI(EGL_OPENGL_API);
    expect(eglChooseConfig(display, wanted.data(), &config, 1, &count) == EGL_TRUE && count > 0,
           "no such config");
    surface = eglCreateWindowSurface(display, config, window, nullptr);
    glXMakeCurrent(x, None, nullptr);
    expect(eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, nullptr, nullptr)) ==
               EGL_TRUE,
           "eglMakeCurrent failed");
  }

  EGLDisplay display;
  EGLSurface surface;
};

// Prints the drawable's pixels as a binary PPM image.
inline void print_drawable(Display* display, Drawable drawable, int width, int height) {
  glFinish();
  // Zink shows a frame some time after the swap, and nothing waits for that.
  if (std::getenv("SHOWS_LATE") != nullptr) sleep(1);
  XSync(display, False);
  XImage* image = XGetImage(display, drawable, 0, 0, width, height, AllPlanes, ZPixmap);
  std::printf("P6 %d %d 255\n", width, height);
  for (int i = 0; i < width * height; ++i) {
    const unsigned long pixel = XGetPixel(image, i % width, i / width);
    for (const int shift : {16, 8, 0}) std::putchar(static_cast<int>(pixel >> shift & 255));
  }
  XDestroyImage(image);
}

class GlWindow {
 public:
  GlWindow(int width, int height, const std::vector<int>& config_attributes = {}, int x = 0,
           GLXContext share = nullptr, Display* on = nullptr)
      : display(on != nullptr ? on : XOpenDisplay(nullptr)), width(width), height(height) {
    expect(display != nullptr, "no display");
    config = find_config(display, all_attributes(config_attributes));
    const bool needs_egl = config == nullptr && may_substitute();
    if (needs_egl) common_attributes.clear();
    if (config == nullptr) config = choose_config(display, needs_egl ? std::vector<int>() : config_attributes);
    XVisualInfo* visual = glXGetVisualFromFBConfig(display, config);
    XSetWindowAttributes attributes{};
    attributes.colormap = XCreateColormap(display, DefaultRootWindow(display), visual->visual, AllocNone);
    window = XCreateWindow(display, DefaultRootWindow(display), x, 0, width, height, 0, visual->depth,
                           InputOutput, visual->visual, CWColormap | CWBackPixel | CWBorderPixel, &attributes);
    XFree(visual);
    XMapWindow(display, window);
    if (needs_egl) {
      egl.emplace(display, window);
    } else {
      context = glXCreateNewContext(display, config, GLX_RGBA_TYPE, share, True);
      make_current();
    }
    std::fprintf(stderr, "renderer: %s\n", glGetString(GL_RENDERER));
  }

  void make_current() const {
    expect(glXMakeCurrent(display, window, context) == True, "glXMakeCurrent failed");
  }
  void swap() const {
    egl ? void(eglSwapBuffers(egl->display, egl->surface)) : glXSwapBuffers(display, window);
  }
  void print() const { print_drawable(display, window, width, height); }

  void show() const {
    expect(glGetError() == GL_NO_ERROR, "a GL error");
    swap();
    print();
  }

  Display* display;
  int width;
  int height;
  GLXFBConfig config;
  Window window;
  GLXContext context = nullptr;
  std::optional<EglWindow> egl;
};

inline void draw_triangle(float angle) {
  glClearColor(0.1F, 0.2F, 0.3F, 1);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  glLoadIdentity();
  glRotatef(angle, 0.2F, 0.1F, 1);
  glBegin(GL_TRIANGLES);
  glColor3ub(255, 0, 0);
  glVertex2f(-0.8F, -0.7F);
  glColor3d(0, 1, 0);
  glVertex3d(0.9, -0.5, 0.1);
  glColor4f(0, 0, 1, 0.5F);
  glVertex2s(0, 1);
  glEnd();
}
