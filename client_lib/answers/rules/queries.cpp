// Query objects, fences, conditional rendering and transform feedback: what is active, and what that forbids.
#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

// The occlusion queries exclude each other.
Field active_query(GLenum target, GLuint index) {
  return field(
      Family::kQuery,
      is_any(target, {GL_ANY_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED_CONSERVATIVE}) ? GL_SAMPLES_PASSED : target,
      index);
}

}  // namespace

void fence(Prediction& call, const void* sync) {
  ShareGroup& group = call.model.group;
  const std::lock_guard lock(group.mutex);
  call.depend(sync != nullptr, group.fences.contains(address_of(sync)));
}

void live_fence(Prediction& call, const void* sync, bool is_valid) {
  ShareGroup& group = call.model.group;
  const std::lock_guard lock(group.mutex);
  const bool has_fences = call.model.info.has_state(GL_COPY_READ_BUFFER_BINDING);
  if (!is_valid || !has_fences || !group.fences.contains(address_of(sync))) return call.doubt();
  call.succeeds();
}

void query_object(Prediction& call, GLuint id) { depend_on(call, find_object(call, kQuery, id), kActive); }

void query_result(Prediction& call, GLuint id, GLenum pname) {
  call.depend(pname);
  query_object(call, id);
  if (bound_buffer(call, GL_QUERY_BUFFER) != 0) call.doubt();
  Record& query = find_object(call, kQuery, id);
  const bool has_ended = call.read(query, kExists).name() == kObject && call.read(query, kActive).is_zero();
  // OpenGL 3.3 brought the last of the forms, together with these.
  const bool has_every_form = call.model.info.api != Api::kGles && call.model.uses(GL_SAMPLER_BINDING) != 0 &&
                              call.model.info.has_state(GL_VERTEX_ATTRIB_ARRAY_DIVISOR);
  if (has_ended && has_every_form && is_any(pname, {GL_QUERY_RESULT, GL_QUERY_RESULT_AVAILABLE}) &&
      call.rule().opcode != static_cast<uint16_t>(proto::Opcode::GetQueryObjectuivEXT))
    call.succeeds();
}

void query_target(Prediction& call, GLenum target, GLuint index) {
  call.depend(target, index);
  depend_on(call, *call.model.state, active_query(target, index));
}

void begin_query(Prediction& call, GLenum target, GLuint index, GLuint id) {
  if (id == 0) return;
  count_query(call, target, id);
  Record& query = call.model.shared->find_or_add(kQuery, id);
  call.write(query, kActive, Slot::holding(1));
  call.write(*call.model.state, active_query(target, index),
             {Signature::of(target),
              true,
              {static_cast<double>(id), static_cast<double>(target)},
              query.shared_from_this()});
}

void end_query(Prediction& call, GLenum target, GLuint index) {
  const Slot& active = call.steer(call.read(*call.model.state, active_query(target, index)));
  if (active.more) call.write(*object_in(active), kActive, {});
  // Any query that is not known to be idle may have been the one.
  if (!active.has_value) call.model.shared->forget_kind(kQuery);
  call.write(*call.model.state, active_query(target, index), {});
}

void count_query(Prediction& call, GLenum target, GLuint id) {
  if (id == 0) return;
  Record& query = as_own(call, call.model.shared->find_or_add(kQuery, id));
  call.write(query, kExists, Slot::holding(kObject, target));
  call.write(query, kActive, {});
}

void get_query_target(Prediction& call, GLenum target, GLuint index, GLenum pname, GLint* value) {
  call.depend(target, index, pname, value != nullptr);
  if (pname != GL_CURRENT_QUERY) return;
  const Slot& active = call.read(*call.model.state, active_query(target, index));
  if (!active.has_value ||
      !answer_with(call, Output(value, false), active.name(1) == target ? active.value[0] : 0))
    call.doubt();
}

void condition(Prediction& call) { depend_on(call, *call.model.state, kConditional); }

void set_condition(Prediction& call, bool is_set) {
  call.write(*call.model.state, kConditional, is_set ? Slot::holding(1) : Slot());
}

Record& feedback_object(Prediction& call) {
  Record* bound = bound_object(call, kTransformFeedback, GL_TRANSFORM_FEEDBACK_BINDING);
  return bound != nullptr ? *bound : *call.model.default_feedback;
}

void feedback_state(Prediction& call) { depend_on(call, feedback_object(call), kActive); }

void feedback_buffers(Prediction& call) { depend_on(call, feedback_object(call), kAttached); }

void set_feedback_buffer(Prediction& call, GLuint index, std::optional<bool> is_bound) {
  Record& feedback = feedback_object(call);
  const Slot& old = call.read(feedback, kAttached);
  const GLuint bit = index < 32 ? 1U << index : 0;
  call.write(feedback, kAttached,
             is_bound && old.has_value ? Slot::holding(*is_bound ? old.name() | bit : old.name() & ~bit)
                                       : Slot::unknown());
}

void change_feedback(Prediction& call, GLuint name) {
  call.write(name != 0 ? find_object(call, kTransformFeedback, name) : *call.model.default_feedback, kAttached,
             Slot::unknown());
}

void begin_feedback(Prediction& call, GLenum mode) {
  // It can be resumed only with the same program, which cannot be linked again meanwhile.
  call.write(feedback_object(call), kActive,
             {Signature::of(mode, state(call, GL_CURRENT_PROGRAM).signature,
                            state(call, GL_PROGRAM_PIPELINE_BINDING).signature),
              true,
              {1}});
}

void pause_feedback(Prediction& call, bool is_paused) {
  Slot active = call.read(feedback_object(call), kActive);
  active.signature.toggle(Signature::of(kActive));
  active.value[1] = is_paused ? 1 : 0;
  call.write(feedback_object(call), kActive, active.has_value ? active : Slot::unknown());
}

void end_feedback(Prediction& call) { call.write(feedback_object(call), kActive, {}); }

void no_feedback(Prediction& call) {
  if (!call.read(feedback_object(call), kActive).is_zero()) call.doubt();
}

}  // namespace glrelay::client::rules
