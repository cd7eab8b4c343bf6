// State: a pbuffer has only a back buffer, a multisampled one reads as zeros, and a core context answers
// queries that it should refuse.
#include <algorithm>
#include <cstring>
#include <vector>

#include "tests/strict/layer.h"

namespace strict {
namespace {

// Mesa's pbuffer has only a front buffer, and no right one.
GLenum to_mesa(GLenum buffer, bool reads = false) {
  if (current.is_gles) return buffer;
  switch (buffer) {
    case GL_BACK: return GL_FRONT;
    case GL_BACK_LEFT: return GL_FRONT_LEFT;
    case GL_FRONT:
    case GL_FRONT_LEFT: return GL_FRONT_RIGHT;
    case GL_LEFT:
    case GL_FRONT_AND_BACK: return reads ? GL_FRONT_RIGHT : buffer;
    default: return buffer;
  }
}

void draw_buffer(GLenum buffer) { mesa.DrawBuffer(to_mesa(buffer)); }
void read_buffer(GLenum buffer) { mesa.ReadBuffer(to_mesa(buffer, true)); }
void named_draw_buffer(GLuint framebuffer, GLenum buffer) {
  mesa.NamedFramebufferDrawBuffer(framebuffer, to_mesa(buffer));
}
void named_read_buffer(GLuint framebuffer, GLenum buffer) {
  mesa.NamedFramebufferReadBuffer(framebuffer, to_mesa(buffer, true));
}

void draw_buffers(GLsizei count, const GLenum* buffers) {
  std::vector<GLenum> translated(buffers, buffers + std::max(count, 0));
  for (GLenum& buffer : translated)
    buffer = buffer == GL_FRONT_LEFT || buffer == GL_BACK_LEFT ? to_mesa(buffer) : buffer;
  mesa.DrawBuffers(count, translated.data());
}

void get_attachment(GLenum target, GLenum attachment, GLenum pname, GLint* value) {
  mesa.GetFramebufferAttachmentParameteriv(
      target, attachment == GL_FRONT_LEFT ? to_mesa(attachment) : attachment, pname, value);
}

bool is_core() { return !current.is_gles && integer(GL_CONTEXT_PROFILE_MASK) == GL_CONTEXT_CORE_PROFILE_BIT; }

void get_integer(GLenum pname, GLint* value) {
  if (pname == GL_VERTEX_ARRAY_STRIDE && is_core()) return void(*value = 0);
  mesa.GetIntegerv(pname, value);
  if (current.is_gles || (pname != GL_DRAW_BUFFER && pname != GL_DRAW_BUFFER0 && pname != GL_READ_BUFFER))
    return;
  if (*value == GL_FRONT) *value = GL_BACK;
  if (*value == GL_FRONT_LEFT) *value = GL_BACK_LEFT;
}

GLboolean is_enabled(GLenum capability) {
  return capability == GL_VERTEX_ARRAY && is_core() ? GL_FALSE : mesa.IsEnabled(capability);
}

bool reads_zeros() { return current.reads_zeros && integer(GL_READ_FRAMEBUFFER_BINDING) == 0; }

void read_pixels(GLint x, GLint y, GLsizei width, GLsizei height, GLenum format, GLenum type, void* pixels) {
  if (!reads_zeros()) mesa.ReadPixels(x, y, width, height, format, type, pixels);
}

void blit(GLint x0, GLint y0, GLint x1, GLint y1, GLint to_x0, GLint to_y0, GLint to_x1, GLint to_y1,
          GLbitfield mask, GLenum filter) {
  if (!reads_zeros()) mesa.BlitFramebuffer(x0, y0, x1, y1, to_x0, to_y0, to_x1, to_y1, mask, filter);
}

const GLubyte* get_string(GLenum name) {
  thread_local std::map<GLenum, std::string> texts;
  const auto* own = reinterpret_cast<const char*>(mesa.GetString(name));
  if (own == nullptr || current.gpu < 0 || name == GL_EXTENSIONS || name == GL_SHADING_LANGUAGE_VERSION)
    return mesa.GetString(name);
  const std::string text = own;
  texts[name] = name == GL_VERSION ? text.substr(0, text.find("Mesa")) + "Strict"
                                   : "Strict <GPU> " + std::to_string(current.gpu);
  return reinterpret_cast<const GLubyte*>(texts[name].c_str());
}

const GLubyte* get_indexed_string(GLenum name, GLuint index) {
  const GLubyte* text = mesa.GetStringi(name, index);
  const bool is_hidden = text != nullptr && is_told("no-flip") &&
                         std::strcmp(reinterpret_cast<const char*>(text), "GL_MESA_framebuffer_flip_y") == 0;
  return is_hidden ? reinterpret_cast<const GLubyte*>("GL_STRICT_nothing") : text;
}

// For a test that doctor notices.
void draw_arrays(GLenum mode, GLint first, GLsizei count) {
  if (!current.is_gles || !is_told("no-es-draws")) mesa.DrawArrays(mode, first, count);
}

// For a test that the trial of frames on the GPU notices.
void rectangle(GLint left, GLint bottom, GLint right, GLint top) {
  if (!is_told("no-rectangles")) mesa.Recti(left, bottom, right, top);
}

void flush() {
  mesa.Flush();
  note_flush();
}

void finish() {
  mesa.Finish();
  note_flush();
}

}  // namespace

Functions state_functions() {
  return {wrap("glDrawBuffer", draw_buffer),
          wrap("glReadBuffer", read_buffer),
          wrap("glDrawBuffers", draw_buffers),
          wrap("glNamedFramebufferDrawBuffer", named_draw_buffer),
          wrap("glNamedFramebufferReadBuffer", named_read_buffer),
          wrap("glGetFramebufferAttachmentParameteriv", get_attachment),
          wrap("glGetIntegerv", get_integer),
          wrap("glIsEnabled", is_enabled),
          wrap("glReadPixels", read_pixels),
          wrap("glBlitFramebuffer", blit),
          wrap("glGetString", get_string),
          wrap("glGetStringi", get_indexed_string),
          wrap("glDrawArrays", draw_arrays),
          wrap("glRecti", rectangle),
          wrap("glFlush", flush),
          wrap("glFinish", finish)};
}

}  // namespace strict
