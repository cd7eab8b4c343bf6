// Feedback and selection. The driver writes into the server's memory, and glRenderMode brings that back.
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

template <class Command, class Call>
void set_buffer(Context& context, os::Pages& buffer, GLsizei size, bool is_null, Call call) {
  os::Pages pages(size_t{4} * std::max(size, 0));
  const bool done = context.succeeds([&] { call(is_null ? nullptr : pages.data()); });
  if (done) buffer = std::move(pages);
  context.start_reply().put(typename Command::Reply{done});
  context.send_reply();
}

// The words that this many hit records take.
size_t hit_words(const os::Pages& buffer, GLint hits) {
  const auto* words = reinterpret_cast<const GLuint*>(buffer.data());
  size_t at = 0;
  for (; hits > 0 && at < buffer.size() / 4; --hits) at += 3 + size_t{words[at]};
  return at;
}

}  // namespace

void raw::FeedbackBuffer(Context& context, const own::FeedbackBuffer& command) {
  set_buffer<own::FeedbackBuffer>(
      context, context.feedback_buffer, command.size, command.buffer == 0,
      [&](void* memory) { gl.FeedbackBuffer(command.size, command.type, static_cast<GLfloat*>(memory)); });
}

void raw::SelectBuffer(Context& context, const own::SelectBuffer& command) {
  set_buffer<own::SelectBuffer>(context, context.select_buffer, command.size, false, [&](void* memory) {
    gl.SelectBuffer(command.size, static_cast<GLuint*>(memory));
  });
}

void raw::RenderMode(Context& context, const own::RenderMode& command) {
  const GLenum before = context.render_mode;
  const GLint result = gl.RenderMode(command.mode);
  if (context.api() == Api::kCompatibility && context.outside_begin_end())
    context.render_mode = Context::integer(GL_RENDER_MODE);

  const os::Pages& buffer = before == GL_SELECT ? context.select_buffer : context.feedback_buffer;
  size_t words = buffer.size() / 4;  // All of it, after an overflow.
  if (result >= 0) words = std::min(words, before == GL_SELECT ? hit_words(buffer, result) : result);
  proto::Writer& out = context.start_reply();
  out.put(own::RenderMode::Reply{result, before, static_cast<uint32_t>(words)});
  if (words > 0) out.bytes({buffer.data(), 4 * words});
  context.send_reply();
}

}  // namespace glrelay::render
