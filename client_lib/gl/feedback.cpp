// Feedback and selection: the program's buffer is filled when it leaves the mode.
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {

void local::FeedbackBuffer(GlContext& context, GLsizei size, GLenum type, GLfloat* buffer) {
  proto::Reader reply = context.stream.ask(own::FeedbackBuffer{size, type, buffer != nullptr});
  if (reply.get<own::FeedbackBuffer::Reply>().succeeded != 0 && size >= 0)
    context.feedback_buffer = {buffer, static_cast<size_t>(size)};
}

void local::SelectBuffer(GlContext& context, GLsizei size, GLuint* buffer) {
  proto::Reader reply = context.stream.ask(own::SelectBuffer{size});
  if (reply.get<own::SelectBuffer::Reply>().succeeded != 0 && size >= 0)
    context.select_buffer = {buffer, static_cast<size_t>(size)};
}

GLint local::RenderMode(GlContext& context, GLenum mode) {
  proto::Reader reply = context.stream.ask(own::RenderMode{mode});
  const auto [result, mode_before, count] = reply.get<own::RenderMode::Reply>();
  const std::span<std::byte> buffer = mode_before == GL_SELECT
                                          ? std::as_writable_bytes(context.select_buffer)
                                          : std::as_writable_bytes(context.feedback_buffer);
  const proto::Bytes words = reply.bytes(uint64_t{4} * count);
  if (words.size() > buffer.size()) throw proto::ProtocolError("it overflows the program's buffer");
  if (buffer.data() != nullptr) std::ranges::copy(words, buffer.begin());
  return result;
}

}  // namespace glrelay::client
