// An X window with a GLX context, for test programs that know nothing of glrelay.
#pragma once

#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glx.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

inline void expect(bool condition, const char* what) {
  if (!condition) throw std::runtime_error(what);
}

// Every config has these too.
inline std::vector<int> common_attributes;

inline GLXFBConfig choose_config(Display* display, std::vector<int> extra = {}) {
  extra.insert(extra.end(), common_attributes.begin(), common_attributes.end());
  extra.insert(extra.begin(), {GLX_RED_SIZE, 8, GLX_ALPHA_SIZE, 8, GLX_DEPTH_SIZE, 24, GLX_STENCIL_SIZE, 8,
                               GLX_DOUBLEBUFFER, True});
  extra.push_back(None);
  int count = 0;
  GLXFBConfig* configs = glXChooseFBConfig(display, DefaultScreen(display), extra.data(), &count);
  // Mesa 25 marks no config under Xvfb as sRGB, though all its windows encode.
  const auto srgb = std::ranges::find(extra, GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB);
  if (count == 0 && srgb != extra.end() && std::getenv("EVERY_CONFIG_ENCODES") != nullptr) {
    srgb[1] = static_cast<int>(GLX_DONT_CARE);
    configs = glXChooseFBConfig(display, DefaultScreen(display), extra.data(), &count);
  }
  expect(count > 0, "no such config");
  GLXFBConfig best = configs[0];
  XFree(configs);
  return best;
}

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
    config = choose_config(display, config_attributes);
    XVisualInfo* visual = glXGetVisualFromFBConfig(display, config);
    XSetWindowAttributes attributes{};
    attributes.colormap = XCreateColormap(display, DefaultRootWindow(display), visual->visual, AllocNone);
    window = XCreateWindow(display, DefaultRootWindow(display), x, 0, width, height, 0, visual->depth,
                           InputOutput, visual->visual, CWColormap | CWBackPixel | CWBorderPixel, &attributes);
    XFree(visual);
    XMapWindow(display, window);
    context = glXCreateNewContext(display, config, GLX_RGBA_TYPE, share, True);
    make_current();
    std::fprintf(stderr, "renderer: %s\n", glGetString(GL_RENDERER));
  }

  void make_current() const {
    expect(glXMakeCurrent(display, window, context) == True, "glXMakeCurrent failed");
  }
  void swap() const { glXSwapBuffers(display, window); }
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
  GLXContext context;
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
