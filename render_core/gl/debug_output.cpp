// The debug callback. Messages wait for the context's next reply.
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

// A reply must fit in one message. Past this, the last one says that others were dropped.
constexpr size_t kMaxWaitingMessages = 500;

void keep_message(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar* text,
                  const void* user) {
  auto& messages = static_cast<Context*>(const_cast<void*>(user))->debug_messages;
  if (messages.size() < kMaxWaitingMessages) {
    messages.push_back({source, type, id, severity, std::string(text, std::clamp(length, 0, 4096))});
  } else if (messages.size() == kMaxWaitingMessages) {
    messages.push_back(
        {GL_DEBUG_SOURCE_THIRD_PARTY, GL_DEBUG_TYPE_OTHER, 0, GL_DEBUG_SEVERITY_LOW,
         "glrelay: further messages were dropped; enable GL_DEBUG_OUTPUT_SYNCHRONOUS to get all"});
  }
}

}  // namespace

void raw::DebugMessageCallback(Context& context, const own::DebugMessageCallback& command) {
  gl.DebugMessageCallback(command.wanted != 0 ? keep_message : nullptr, &context);
}

void raw::GetDebugMessages(Context& context) {
  context.start_reply();
  context.send_reply();
}

}  // namespace glrelay::render
