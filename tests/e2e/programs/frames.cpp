// An animation whose frames depend on earlier ones in every way that there is, as a seed chooses.
//
//   frames SEED COUNT [print | upload | robust]
#include <array>
#include <random>

#include "x_window.h"

namespace {

constexpr int kWidth = 96;
constexpr int kHeight = 64;
constexpr GLbitfield kEverything = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT;

class Animation {
 public:
  explicit Animation(unsigned seed) : random_(seed) {
    glBindTexture(GL_TEXTURE_2D, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    upload(64);
    glGenFramebuffers(1, &framebuffer_);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 0);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glClear(kEverything);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    glStencilFunc(GL_GREATER, 3, 255);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
  }

  void upload(int side) {
    std::vector<GLuint> texels(size_t{1} * side * side);
    for (GLuint& texel : texels) texel = random_() | 0x404040;
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels.data());
  }

  void draw_frame() {
    glClearColor(fraction(), fraction(), fraction(), 1);
    // A command that is lost or run twice shows in every later frame.
    glRotatef(7, 0, 0, 1);
    if (one_in(8)) draw_to_texture();
    if (one_in(12)) copy_to_texture();
    clear();
    for (int i = 0; i < 3; ++i) draw_triangle(true);
    if (one_in(10)) copy_to_texture();
    if (one_in(10)) glRectf(0, 0, fraction(), fraction());
    if (std::array<GLubyte, 4> pixel{}; one_in(5))
      glReadPixels(9, 9, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel.data());
  }

 private:
  bool one_in(unsigned count) { return random_() % count == 0; }
  float fraction() { return static_cast<float>(random_() % 256) / 255; }

  void clear() {
    const unsigned way = random_() % 20;
    if (way == 0) return;
    if (way == 1) glEnable(GL_SCISSOR_TEST);
    glScissor(8, 8, 40, 30);
    glColorMask(GL_TRUE, way != 2, GL_TRUE, GL_TRUE);
    glDepthMask(way != 3);
    glStencilMask(way == 4 ? 0 : 255);
    glClear(kEverything & ~(way == 5 ? GL_DEPTH_BUFFER_BIT : way == 6 ? GL_STENCIL_BUFFER_BIT : 0));
    glDisable(GL_SCISSOR_TEST);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glDepthMask(GL_TRUE);
    glStencilMask(255);
  }

  void draw_triangle(bool textured) {
    std::array<GLfloat, 9> corners{};
    for (GLfloat& value : corners) value = 2 * fraction() - 1;
    (textured ? glEnable : glDisable)(GL_TEXTURE_2D);
    glColor3f(1 - fraction() / 2, 1 - fraction() / 2, 1 - fraction() / 2);
    glVertexPointer(3, GL_FLOAT, 0, corners.data());
    glTexCoordPointer(2, GL_FLOAT, 12, corners.data());
    glDrawArrays(GL_TRIANGLES, 0, 3);
  }

  void draw_to_texture() {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
    draw_triangle(false);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
  }

  void copy_to_texture() {
    if (one_in(2)) return glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 20, 10, 48, 48);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 1);
    glBufferData(GL_PIXEL_PACK_BUFFER, 48 * 48 * 4, nullptr, GL_STREAM_COPY);
    glReadPixels(20, 10, 48, 48, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 16, 16, 48, 48, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
  }

  std::mt19937 random_;
  GLuint framebuffer_ = 0;
};

void make_robust_context(GlWindow& window) {
  const auto create = reinterpret_cast<PFNGLXCREATECONTEXTATTRIBSARBPROC>(
      glXGetProcAddress(reinterpret_cast<const GLubyte*>("glXCreateContextAttribsARB")));
  const std::array<int, 3> attributes = {GLX_CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB,
                                         GLX_LOSE_CONTEXT_ON_RESET_ARB, None};
  glXMakeCurrent(window.display, None, nullptr);
  glXDestroyContext(window.display, window.context);
  window.context = create(window.display, window.config, nullptr, True, attributes.data());
  window.make_current();
}

// Draws until the context is reset, and then makes a new one for the same window.
void outlive_reset(GlWindow& window) {
  make_robust_context(window);
  GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  std::fputs("drawing\n", stderr);
  GLenum status = GL_NO_ERROR;
  for (int frame = 0; frame < 100000 && status == GL_NO_ERROR; ++frame) {
    draw_triangle(static_cast<float>(frame));
    window.swap();
    status = glGetGraphicsResetStatusARB();
  }
  expect(status == GL_UNKNOWN_CONTEXT_RESET && glGetGraphicsResetStatusARB() == GL_NO_ERROR,
         "no reset, or one that never ends");
  expect(glGetError() == GL_CONTEXT_LOST && glClientWaitSync(fence, 0, 0) == GL_ALREADY_SIGNALED,
         "the context does not act as a lost one");
  window.swap();
  make_robust_context(window);
}

}  // namespace

int main(int argc, char** argv) {
  try {
    expect(argc == 3 || argc == 4, "usage: frames SEED COUNT [print | upload | robust]");
    const std::string mode = argc == 4 ? argv[3] : "";
    GlWindow window(kWidth, kHeight);
    if (mode == "robust") outlive_reset(window);
    Animation animation(std::stoi(argv[1]));
    for (int frame = 0; frame < std::stoi(argv[2]); ++frame) {
      if (mode == "upload" && frame % 2 == 0) animation.upload(frame % 64 == 0 ? 600 : 160);
      animation.draw_frame();
      mode == "print" || mode == "robust" ? window.show() : window.swap();
    }
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "frames: %s\n", error.what());
    return 1;
  }
}
