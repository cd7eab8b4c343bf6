// The GL error, and the news that the context has been reset.
#include "client_lib/gl/context/checked.h"
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {
namespace {

GLenum ask_for_error(GlContext& context) {
  ContextModel& model = context.model;
  if (model.may_be_in_begin_end()) expect_any_error(model);
  const GLenum error = encode::GetError(context);
  model.take_reply();
  return error;
}

// The server's error has to be cleared too. If it is another, some claim was wrong, and that one is reported
// next.
void clear_error(GlContext& context, GLenum expected) {
  context.model.claims->set_error(GL_NO_ERROR);
  context.stream.queue(proto::Opcode::GetError);
  context.stream.defer([&context, expected](proto::Bytes reply) {
    if (const auto error = proto::Reader(reply).get<GLenum>(); error != expected)
      context.model.late_error = error;
  });
}

GLenum predict_error(GlContext& context) {
  ContextModel& model = context.model;
  const std::lock_guard lock(model.shared->mutex);
  model.calls_until_errors_are_ignored = ContextModel::kCallsThatCount;
  context.stream.poll();
  model.settle();
  if (model.late_error != GL_NO_ERROR) return std::exchange(model.late_error, GL_NO_ERROR);
  const std::optional<GLenum> known = model.may_be_in_begin_end() ? std::nullopt : model.claims->error();
  // A program with a debug callback expects the messages by now.
  const bool wants_messages =
      context.stream.debug_callback().function != nullptr && !context.stream.free_of_errors();
  if (!known || (wants_messages && (*known != GL_NO_ERROR || !context.stream.link().skips_waits())))
    return ask_for_error(context);
  if (context.options().check)
    return checked(context, "glGetError", *known, [&] { return ask_for_error(context); });
  if (*known != GL_NO_ERROR) clear_error(context, *known);
  return *known;
}

}  // namespace

GLenum local::GetGraphicsResetStatus(GlContext& context) {
  if (context.is_lost()) return context.reports_reset() ? GL_UNKNOWN_CONTEXT_RESET : GL_NO_ERROR;
  if (!context.may_answer()) return encode::GetGraphicsResetStatus(context);
  // A reset can come at any time, so the program cannot tell that it hears of one a little late.
  auto& status = context.reset_status;
  context.stream.poll();
  if (!std::exchange(status.is_asking, true)) {
    context.stream.queue(proto::Opcode::GetGraphicsResetStatus);
    context.stream.defer([&status](proto::Bytes reply) {
      status = {proto::Reader(reply).get<GLenum>(), false};
    });
  }
  return std::exchange(status.reset, GL_NO_ERROR);
}

GLenum local::GetGraphicsResetStatusARB(GlContext& context) { return local::GetGraphicsResetStatus(context); }

GLenum local::GetError(GlContext& context) {
  if (context.is_lost()) return context.reports_lost_error() ? GL_CONTEXT_LOST : GL_NO_ERROR;
  if (context.options().deferred_errors) {
    if (!context.stream.free_of_errors()) context.stream.put(own::ReportError{});
    return context.pushed.take_error();
  }
  return predict_error(context);
}

}  // namespace glrelay::client
