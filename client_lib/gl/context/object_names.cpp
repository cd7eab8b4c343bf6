#include "client_lib/gl/context/object_names.h"

#include "client_lib/gl/context/command_builder.h"

namespace glrelay::client {

bool name_objects(GlContext& context, proto::Opcode opcode, ObjectKind kind, std::optional<GLenum> target,
                  GLsizei n, GLuint* names) {
  ContextModel& model = context.model;
  if (n <= 0 || names == nullptr) return false;
  const std::lock_guard lock(model.shared->mutex);
  // The reply is to tell of this call alone.
  if (!context.is_sure() && target && model.claims->is_in_doubt() && !model.claims->open_doubt()->is_single &&
      !model.may_be_in_begin_end()) {
    model.claims->close();
    expect_any_error(model);
  }
  std::vector<GLuint> taken(n);
  for (GLuint& name : taken) name = model.shared->take_names(kind);
  proto::Writer& out = context.stream.scratch;
  for (size_t at = 0; at < taken.size(); at += proto::kMaxNamedAtOnce) {
    const std::span part =
        std::span(taken).subspan(at, std::min<size_t>(proto::kMaxNamedAtOnce, taken.size() - at));
    out.clear();
    out.put(proto::own::NameObjects{static_cast<GLuint>(opcode), target.value_or(0),
                                    static_cast<GLuint>(part.size())});
    out.bytes(std::as_bytes(part));
    context.stream.queue_bytes(proto::Opcode::NameObjects, out.view());
  }
  if (model.call != nullptr) model.call->share();
  // A call that fails gives no names. Without a target, it can fail only if the context lacks the function.
  bool has_failed = false;
  if (!context.is_sure() && (target || model.may_be_in_begin_end())) {
    context.stream.ask(proto::own::GetDebugMessages{});
    const Reply* reply = context.stream.last_reply();
    has_failed = reply != nullptr && (reply->stretch_error != GL_NO_ERROR || !reply->outside_begin_end);
  }
  if (!has_failed) std::ranges::copy(taken, names);
  if (has_failed && model.call != nullptr) model.call->has_no_effect();
  context.stream.end_call();
  return true;
}

GLuint name_object(GlContext& context, proto::Opcode opcode, std::optional<GLenum> type) {
  GLuint name = 0;
  // A context that has no shaders has to be asked.
  if (name_objects(context, opcode, ObjectKind::kProgram,
                   context.info.vertex_attribs > 0 ? type : type.value_or(0), 1, &name))
    return name;
  return type ? CommandBuilder(context, opcode, *type).ask<GLuint>()
              : CommandBuilder(context, opcode).ask<GLuint>();
}

void record_new_program(GlContext& context, GLuint program) {
  if (!context.stream.link().may_be_replayed() || program == 0) return;
  context.stream.queue(proto::own::NameProgram{program});
  record_locations(context, program);
}

void record_locations(GlContext& context, GLuint program) {
  ContextModel& model = context.model;
  if (!context.stream.link().may_be_replayed() || context.pointers.in_begin_end) return;
  const std::lock_guard lock(model.shared->mutex);
  Record* record = model.shared->find(ObjectKind::kProgram, program);
  const Slot linked = record != nullptr ? model.slot(*record, kLinked) : Slot::unknown();
  const Signature key = Signature::of(model.kind, proto::Opcode::ListLocations, linked.signature);
  const bool is_sure = !linked.signature.is_default() && !model.shared->is_doubted(linked.stamp);
  std::shared_ptr<const std::string> listed = is_sure ? model.facts->find(key).value_or(Fact()).reply : nullptr;
  if (!listed) {
    const uint64_t failures = model.shared->failures;
    proto::Reader reply = context.stream.ask(proto::own::ListLocations{program});
    listed = std::make_shared<const std::string>(proto::as_text(reply.bytes(reply.left())));
    model.take_reply();
    if (!linked.signature.is_default() && failures == model.shared->failures)
      model.facts->learn(key, {GL_NO_ERROR, listed});
  }
  if (listed->empty()) return;
  proto::Writer command;
  command.put(program);
  command.bytes(proto::as_bytes(*listed));
  context.stream.queue_bytes(proto::Opcode::NameLocations, command.view());
}

}  // namespace glrelay::client
