// Feedback and selection: the program's buffer is filled when it leaves the mode.
#include "client_lib/entry_points.h"
#include "client_lib/gl/gl_context.h"

namespace glrelay::client {

using proto::Opcode;

void local::FeedbackBuffer(GlContext& context, GLsizei size, GLenum type, GLfloat* buffer) {
  proto::Reader reply =
      context.stream.ask(Opcode::FeedbackBuffer, size, type, static_cast<uint32_t>(buffer != nullptr));
  if (reply.get<uint32_t>() != 0 && size >= 0) context.feedback_buffer = {buffer, static_cast<size_t>(size)};
}

void local::SelectBuffer(GlContext& context, GLsizei size, GLuint* buffer) {
  proto::Reader reply = context.stream.ask(Opcode::SelectBuffer, size);
  if (reply.get<uint32_t>() != 0 && size >= 0) context.select_buffer = {buffer, static_cast<size_t>(size)};
}

GLint local::RenderMode(GlContext& context, GLenum mode) {
  proto::Reader reply = context.stream.ask(Opcode::RenderMode, mode);
  const auto result = reply.get<GLint>();
  const std::span<std::byte> buffer = reply.get<GLenum>() == GL_SELECT
                                          ? std::as_writable_bytes(context.select_buffer)
                                          : std::as_writable_bytes(context.feedback_buffer);
  const proto::Bytes words = reply.bytes(uint64_t{4} * reply.get<uint32_t>());
  if (words.size() > buffer.size()) throw proto::ProtocolError("it overflows the program's buffer");
  if (buffer.data() != nullptr) std::ranges::copy(words, buffer.begin());
  return result;
}

}  // namespace glrelay::client
