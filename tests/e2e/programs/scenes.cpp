// Deterministic scenes. Each prints what the X server shows, so a relayed run can be compared with a direct
// one.
//
//   scenes NAME WIDTH HEIGHT [multisample|srgb]
#include <array>
#include <cmath>
#include <map>
#include <thread>

#include "x_window.h"

namespace {

std::vector<GLubyte> pattern(size_t size) {
  std::vector<GLubyte> bytes(size);
  for (size_t i = 0; i < size; ++i) bytes[i] = static_cast<GLubyte>(i * i / 7 + i * 31);
  return bytes;
}

void draw_textured_quad() {
  const std::array<GLfloat, 20> corners = {0, 0, -0.9F, -0.8F, 0, 1, 0, 0.7F,  -0.9F, 0,
                                           1, 1, 0.9F,  0.9F,  0, 0, 1, -0.6F, 0.5F,  0};
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  glEnable(GL_TEXTURE_2D);
  glColor3f(1, 1, 1);
  glInterleavedArrays(GL_T2F_V3F, 0, corners.data());
  glDrawArrays(GL_QUADS, 0, 4);
  glDisable(GL_TEXTURE_2D);
}

void lit_lists(const GlWindow& window) {
  glNewList(1, GL_COMPILE);
  const std::array<GLfloat, 4> gold = {0.9F, 0.7F, 0.1F, 1};
  glMaterialfv(GL_FRONT_AND_BACK, GL_AMBIENT_AND_DIFFUSE, gold.data());
  const std::array<GLfloat, 18> points = {-1, -1, 0,    0, -1,   0.9F,  1, -1, 0,
                                          -1, 1,  0.3F, 0, 0.2F, -0.9F, 1, 1,  0};
  glMap2f(GL_MAP2_VERTEX_3, 0, 1, 3, 3, 0, 1, 9, 2, points.data());
  glMapGrid2d(12, 0, 1, 12, 0, 1);
  glEvalMesh2(GL_FILL, 0, 12, 0, 12);
  glEndList();
  for (const GLenum cap :
       {GL_LIGHTING, GL_LIGHT0, GL_DEPTH_TEST, GL_MAP2_VERTEX_3, GL_AUTO_NORMAL, GL_CLIP_PLANE0})
    glEnable(cap);
  const std::array<GLdouble, 4> plane = {1, 1, 0, 0.9};
  glClipPlane(GL_CLIP_PLANE0, plane.data());
  for (int frame = 0; frame < 3; ++frame) {
    draw_triangle(static_cast<float>(frame) * 20);
    glCallLists(1, GL_2_BYTES, "\0\1");
    window.show();
  }
}

void pixel_store(const GlWindow& window) {
  const std::vector<GLubyte> bytes = pattern(20000);
  draw_triangle(0);
  glPixelStorei(GL_UNPACK_ROW_LENGTH, 37);
  glPixelStorei(GL_UNPACK_SKIP_PIXELS, 3);
  glPixelStorei(GL_UNPACK_SKIP_ROWS, 2);
  glPixelStorei(GL_UNPACK_ALIGNMENT, 8);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 21, 13, 0, GL_BGR, GL_UNSIGNED_BYTE, bytes.data());
  draw_textured_quad();
  glWindowPos2i(1, 1);
  glPixelStoref(GL_UNPACK_LSB_FIRST, 1);
  glDrawPixels(17, 9, GL_RGB, GL_UNSIGNED_SHORT_5_6_5, bytes.data());
  glWindowPos2i(20, 3);
  glBitmap(19, 11, 0, 0, 0, 0, bytes.data());
  // Mesa writes a byte past its own copy of a stipple that starts in the middle of a byte.
  glPixelStorei(GL_UNPACK_SKIP_PIXELS, 8);
  glPolygonStipple(bytes.data());
  glEnable(GL_POLYGON_STIPPLE);
  glRectf(0, 0, 1, 1);
  window.show();
}

void framebuffer_and_mapping(const GlWindow& window) {
  std::array<GLuint, 3> names{};
  glGenTextures(1, &names[0]);
  glBindTexture(GL_TEXTURE_2D, names[0]);
  glGenBuffers(1, &names[1]);
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, names[1]);
  glBufferData(GL_PIXEL_UNPACK_BUFFER, 65536, pattern(65536).data(), GL_STREAM_DRAW);
  std::fill_n(static_cast<GLubyte*>(glMapBuffer(GL_PIXEL_UNPACK_BUFFER, GL_WRITE_ONLY)) + 9000, 20000, 200);
  glUnmapBuffer(GL_PIXEL_UNPACK_BUFFER);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 128, 128, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
  glGenFramebuffers(1, &names[2]);
  glBindFramebuffer(GL_FRAMEBUFFER, names[2]);
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, names[0], 0);
  glViewport(70, 70, 40, 40);
  glRectf(-1, -1, 1, 0);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  glViewport(0, 0, window.width, window.height);
  draw_triangle(30);
  draw_textured_quad();
  window.show();
}

void resize(const GlWindow& start) {
  GlWindow window = start;
  for (const auto& [width, height] :
       {std::pair{start.width, start.height}, {401, 303}, {57, 333}, {start.width, start.height}}) {
    XResizeWindow(window.display, window.window, window.width = width, window.height = height);
    XSync(window.display, False);
    for (int frame = 0; frame < 2; ++frame) {
      glViewport(0, 0, width, height);
      draw_triangle(10);
      window.swap();
    }
    window.print();
  }
}

// Only part of the next frame differs, yet all of it has to be there.
void expose(const GlWindow& window) {
  draw_triangle(0);
  window.show();
  const Window cover =
      XCreateSimpleWindow(window.display, DefaultRootWindow(window.display), 5, 5, 40, 40, 0, 0, 0xFF00FF);
  for (const Window moved : {cover, window.window}) {
    XMapWindow(window.display, cover);
    XUnmapWindow(window.display, moved);
    XMapWindow(window.display, window.window);
    XUnmapWindow(window.display, cover);
    XSync(window.display, False);
    draw_triangle(moved == cover ? 0 : 3);
    window.show();
  }
}

void front_buffer(const GlWindow& window) {
  draw_triangle(0);
  window.show();
  draw_triangle(90);
  glDrawBuffer(GL_FRONT);
  draw_triangle(200);
  glRectf(0, 0, 0.5F, 0.5F);
  glFlush();
  window.print();
  std::array<GLubyte, 4> back{};
  glReadPixels(window.width * 5 / 8, window.height * 5 / 8, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, back.data());
  glDrawBuffer(GL_BACK);
  const std::array<GLfloat, 4> teal = {0, 0.5F, 0.5F, 1};
  glEnable(GL_SCISSOR_TEST);
  glScissor(0, 0, 10, 10);
  glClearBufferfv(GL_COLOR, 0, teal.data());
  glDisable(GL_SCISSOR_TEST);
  glColor4ubv(back.data());
  glRectf(-0.5F, -0.5F, 0, 0);
  window.show();
}

void font(const GlWindow& window) {
  glXUseXFont(XLoadFont(window.display, "fixed"), 32, 96, 132);
  glGetError();  // Mesa's own glXUseXFont leaves one.
  draw_triangle(0);
  glWindowPos2i(2, 9);
  glListBase(100);
  glCallLists(9, GL_UNSIGNED_BYTE, "Relay,g_1");
  window.show();
}

// One context for two windows, and two contexts for one window.
void two_windows(const GlWindow& first) {
  const GlWindow second(first.width, first.height, {}, 700, nullptr, first.display);
  first.make_current();
  draw_triangle(0);
  first.show();
  glXMakeCurrent(first.display, second.window, first.context);
  draw_triangle(60);
  glFinish();
  second.make_current();
  glRectf(0, 0, 0.4F, 0.4F);
  second.show();
  first.print();
}

void threads(const GlWindow& first) {
  glBindTexture(GL_TEXTURE_2D, 7);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 8, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, pattern(256).data());
  glFinish();
  std::vector<GlWindow> windows;
  for (int i = 1; i <= 3; ++i)
    windows.emplace_back(first.width, first.height, std::vector<int>{}, 350 * i, first.context);
  first.make_current();
  std::vector<std::thread> workers;
  workers.reserve(windows.size());
  for (const GlWindow& window : windows) {
    workers.emplace_back([&] {
      window.make_current();
      glBindTexture(GL_TEXTURE_2D, 7);
      for (int frame = 0; frame < 20; ++frame) {
        draw_triangle(static_cast<float>(frame + 30 * (&window - windows.data())));
        draw_textured_quad();
        window.swap();
      }
      glFinish();
      glXMakeCurrent(window.display, None, nullptr);
    });
  }
  for (std::thread& worker : workers) worker.join();
  for (const GlWindow& window : windows) window.print();
}

void pbuffer_and_pixmap(const GlWindow& window) {
  const std::array<int, 5> size = {GLX_PBUFFER_WIDTH, window.width, GLX_PBUFFER_HEIGHT, window.height, None};
  const GLXPbuffer pbuffer = glXCreatePbuffer(window.display, window.config, size.data());
  glXMakeContextCurrent(window.display, pbuffer, pbuffer, window.context);
  draw_triangle(45);
  glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 0, 0, window.width, window.height, 0);
  window.make_current();
  draw_triangle(0);
  draw_textured_quad();
  window.show();
  GLXFBConfig single =
      choose_config(window.display, {GLX_DOUBLEBUFFER, False, GLX_DRAWABLE_TYPE, GLX_PIXMAP_BIT});
  const Pixmap pixmap = XCreatePixmap(window.display, window.window, window.width, window.height, 24);
  const GLXPixmap drawable = glXCreatePixmap(window.display, single, pixmap, nullptr);
  glXMakeContextCurrent(window.display, drawable, drawable,
                        glXCreateNewContext(window.display, single, GLX_RGBA_TYPE, nullptr, True));
  draw_triangle(75);
  print_drawable(window.display, pixmap, window.width, window.height);
}

// Noise that moves, and then stops.
void rest(const GlWindow& window, bool keeps_swapping) {
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 64, 64, 0, GL_RGB, GL_UNSIGNED_BYTE, pattern(12288).data());
  const auto draw = [&](int frame) {
    draw_triangle(static_cast<float>(frame));
    draw_textured_quad();
    window.swap();
  };
  for (int frame = 0; frame < 12; ++frame) draw(frame);
  window.print();
  // However busy the machine, it waits until the window shows what GL has.
  std::vector<uint32_t> exact(size_t{1} * window.width * window.height);
  draw_triangle(11);
  draw_textured_quad();
  glReadPixels(0, 0, window.width, window.height, GL_BGRA, GL_UNSIGNED_BYTE, exact.data());
  for (int tries = 0, wrong = 1; tries < 1000 && wrong > 0; ++tries) {
    if (keeps_swapping) draw(11);
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    XImage* shown =
        XGetImage(window.display, window.window, 0, 0, window.width, window.height, AllPlanes, ZPixmap);
    wrong = 0;
    for (int i = 0; i < std::ssize(exact); ++i)
      wrong +=
          (XGetPixel(shown, i % window.width, window.height - 1 - i / window.width) ^ exact[i]) % 0x1000000 != 0
              ? 1
              : 0;
    XDestroyImage(shown);
  }
  window.print();
}

const std::map<std::string, std::vector<int>> kConfigs = {{"multisample", {GLX_SAMPLES, 4}},
                                                          {"srgb", {GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB, True}}};

void with_config(const GlWindow& plain, const std::vector<int>& attributes) {
  const GlWindow window(plain.width, plain.height, attributes, 700);
  if (attributes[0] == GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB) glEnable(GL_FRAMEBUFFER_SRGB);
  draw_triangle(15);
  window.show();
}

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, void (*)(const GlWindow&)> scenes = {
      {"lit_lists", lit_lists},
      {"pixel_store", pixel_store},
      {"framebuffer_and_mapping", framebuffer_and_mapping},
      {"resize", resize},
      {"expose", expose},
      {"front_buffer", front_buffer},
      {"font", font},
      {"two_windows", two_windows},
      {"threads", threads},
      {"pbuffer_and_pixmap", pbuffer_and_pixmap},
      {"rest", [](const GlWindow& window) { rest(window, false); }},
      {"rest_while_swapping", [](const GlWindow& window) { rest(window, true); }},
      {"multisample", [](const GlWindow& window) { with_config(window, kConfigs.at("multisample")); }},
      {"srgb", [](const GlWindow& window) { with_config(window, kConfigs.at("srgb")); }}};
  try {
    expect((argc == 4 || argc == 5) && XInitThreads() != 0, "usage: scenes NAME WIDTH HEIGHT [CONFIG]");
    if (argc == 5) common_attributes = kConfigs.at(argv[4]);
    int major = 0;
    int minor = 0;
    const GlWindow window(std::stoi(argv[2]), std::stoi(argv[3]));
    expect(glXQueryExtension(window.display, &major, &minor) == True &&
               glXQueryVersion(window.display, &major, &minor) == True && minor == 4,
           "no GLX 1.4");
    scenes.at(argv[1])(window);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "scenes: %s\n", error.what());
    return 1;
  }
}
