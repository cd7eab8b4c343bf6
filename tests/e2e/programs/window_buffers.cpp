// Asks and tells a window's framebuffer all that a framebuffer object would take differently, and prints the
// answers and the errors.
//
//   window_buffers SAMPLES SRGB
#include <array>

#include "x_window.h"

namespace {

GLint integer(GLenum pname) {
  GLint value = -1;
  glGetIntegerv(pname, &value);
  return value;
}

void tell(const char* what, GLint value = 0) { std::printf("%s: %#x, error %#x\n", what, value, glGetError()); }

GLint pixel() {
  GLint value = 0;
  glReadPixels(3, 3, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &value);
  return value;
}

void fill(GLfloat red, GLfloat green, GLfloat blue) {
  glClearColor(red, green, blue, 1);
  glClear(GL_COLOR_BUFFER_BIT);
}

void tell_state(const char* when) {
  for (const GLenum pname :
       {GL_DRAW_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING, GL_RENDERBUFFER_BINDING, GL_DRAW_BUFFER,
        GL_DRAW_BUFFER0, GL_DRAW_BUFFER1, GL_READ_BUFFER, GL_DOUBLEBUFFER, GL_SAMPLES, GL_STENCIL_BITS})
    tell(when, integer(pname));
}

void choices() {
  for (const GLenum buffer : {GL_FRONT, GL_BACK_LEFT, GL_FRONT_AND_BACK, GL_FRONT_LEFT, GL_COLOR_ATTACHMENT0,
                              GL_RIGHT, GL_NONE, GL_BACK}) {
    glDrawBuffer(buffer);
    tell("glDrawBuffer", integer(GL_DRAW_BUFFER));
    glReadBuffer(buffer);
    tell("glReadBuffer", integer(GL_READ_BUFFER));
  }
  for (const GLenum buffer : {GL_FRONT_LEFT, GL_FRONT, GL_COLOR_ATTACHMENT0, GL_BACK_LEFT}) {
    glDrawBuffers(1, &buffer);
    tell("glDrawBuffers", integer(GL_DRAW_BUFFER0));
  }
  glDrawBuffer(GL_BACK);
  fill(0, 0, 1);
  glPushAttrib(GL_COLOR_BUFFER_BIT | GL_PIXEL_MODE_BIT);
  glNewList(1, GL_COMPILE);
  glDrawBuffer(GL_FRONT);
  glEndList();
  glCallList(1);
  fill(1, 0, 0);
  tell("the back, while drawing to the front", pixel());
  glReadBuffer(GL_FRONT);
  tell("the front", pixel());
  glPopAttrib();
  tell_state("popped");
}

void attachments(bool srgb) {
  for (const GLenum attachment : {GL_BACK_LEFT, GL_FRONT_LEFT, GL_DEPTH, GL_STENCIL, GL_COLOR_ATTACHMENT0}) {
    GLint type = -1;
    glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, attachment, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE,
                                          &type);
    tell("an attachment's type", type);
  }
  GLint value = -1;
  if (srgb)
    glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, GL_BACK_LEFT,
                                          GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING, &value);
  tell("the encoding", value);
  glGetFramebufferParameteriv(GL_FRAMEBUFFER, GL_SAMPLES, &value);
  tell("the samples", value);
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 0);
  tell("detaching");
  const GLenum depth = GL_DEPTH;
  glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, &depth);
  tell("invalidating");
  glClearDepth(0.25);
  glClear(GL_DEPTH_BUFFER_BIT);
  glReadPixels(3, 3, 1, 1, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT, &value);
  tell("the depth", (value + (1 << 15)) >> 16);
}

// The program's own objects may have any name, and none exists before it makes one.
void objects(const GlWindow& window) {
  for (GLuint name = 1; name < 9; ++name) {
    tell("an object exists", glIsFramebuffer(name) + 2 * glIsRenderbuffer(name));
    glDeleteFramebuffers(1, &name);
    glDeleteRenderbuffers(1, &name);
  }
  fill(0, 1, 0);
  glBindFramebufferEXT(GL_FRAMEBUFFER, 1);
  glBindRenderbufferEXT(GL_RENDERBUFFER, 1);
  glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, window.width, window.height);
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1);
  tell_state("with an object");
  glBlitNamedFramebuffer(0, 1, 0, 0, window.width, window.height, 0, 0, window.width, window.height,
                         GL_COLOR_BUFFER_BIT, GL_NEAREST);
  tell("blitted from the window", pixel());
  const std::array<GLfloat, 4> yellow = {1, 1, 0, 1};
  glClearNamedFramebufferfv(0, GL_COLOR, 0, yellow.data());
  glNamedFramebufferReadBuffer(0, GL_FRONT);
  const GLuint name = 1;
  glDeleteFramebuffers(1, &name);
  tell("chosen by name", pixel());
  tell_state("deleted");
  glReadBuffer(GL_BACK);
  tell("cleared by name", pixel());
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  try {
    const bool srgb = std::stoi(argv[2]) != 0;
    std::vector<int> attributes = {GLX_SAMPLES, std::stoi(argv[1])};
    if (srgb) attributes.insert(attributes.end(), {GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB, True});
    const GlWindow window(40, 30, attributes);
    tell_state("at first");
    choices();
    attachments(srgb);
    objects(window);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "window_buffers: %s\n", error.what());
    return 1;
  }
}
