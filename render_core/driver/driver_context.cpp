#include "render_core/driver/driver_context.h"

namespace glrelay::render {

DriverContext::DriverContext(uint32_t id, const ContextRequest& request, DriverContext* share, Backend& backend,
                             Output& output, Scratch& scratch, DrawingHistory& history)
    : id_(id),
      request_(request),
      output_(output),
      native_(backend.create_context(request, share != nullptr ? share->native_.get() : nullptr)),
      group(share != nullptr ? share->group : std::make_shared<ShareGroup>()),
      scratch(scratch),
      history(history) {
  backend.make_current(native_.get(), nullptr, nullptr);
  description_ = describe_current_context(request);
}

GLuint DriverContext::integer(GLenum pname) {
  GLint value = 0;
  gl.GetIntegerv(pname, &value);
  return value;
}

bool DriverContext::outside_begin_end() {
  if (may_be_in_begin_end_) may_be_in_begin_end_ = integer(GL_PACK_ALIGNMENT) == 0;
  return !may_be_in_begin_end_;
}

void DriverContext::note_error(GLenum error) {
  for (GLenum* first : {&error_, &stretch_error_, &fault_}) {
    if (*first == GL_NO_ERROR) *first = error;
  }
}

bool DriverContext::collect_error() {
  const GLenum error = gl.GetError();
  if (error != GL_NO_ERROR) note_error(error);
  return error != GL_NO_ERROR;
}

void DriverContext::raise(GLenum error) {
  if (!has_begun) collect_error();
  note_error(error);
}

void DriverContext::set_errors(GLenum error, GLenum stretch_error) {
  errors_before_trial_.reset();
  error_ = error;
  stretch_error_ = stretch_error;
}

void DriverContext::refuse(const std::string& reason) {
  raise(GL_INVALID_OPERATION);
  if (output_.refusals.insert(reason).second) output_.notice({.context = id_, .refusal = reason});
}

void DriverContext::outside_list(const std::function<void()>& work, std::function<void(Context&)> then) {
  if (list_mode == 0) return work();
  const GLenum mode = std::exchange(list_mode, 0);
  gl.EndList();
  open_list.parts.push_back({open_list.part, std::move(then)});
  work();
  gl.NewList(open_list.part = group->lists.take_part_name(), list_mode = mode);
}

GLenum DriverContext::take_error() {
  if (!outside_begin_end()) return GL_NO_ERROR;
  collect_error();
  return std::exchange(error_, GL_NO_ERROR);
}

GLenum DriverContext::end_stretch() {
  if (outside_begin_end()) collect_error();
  const GLenum error = std::exchange(stretch_error_, GL_NO_ERROR);
  // Asking was an error of its own.
  return error == GL_NO_ERROR && may_be_in_begin_end_ ? GL_INVALID_OPERATION : error;
}

void DriverContext::begin_trial() {
  if (errors_before_trial_ || !outside_begin_end()) return;
  collect_error();
  errors_before_trial_ = {error_, stretch_error_};
}

void DriverContext::end_trial() {
  if (!errors_before_trial_ || !outside_begin_end()) return;
  collect_error();
  std::tie(error_, stretch_error_) = *std::exchange(errors_before_trial_, std::nullopt);
}

void DriverContext::apart(const std::function<void()>& work) {
  collect_error();
  const std::pair before(std::exchange(error_, GL_NO_ERROR), std::exchange(stretch_error_, GL_NO_ERROR));
  work();
  collect_error();
  std::tie(error_, stretch_error_) = before;
}

void DriverContext::send_verdicts() {
  if (!verdicts.empty()) output_.verdicts(id_, std::exchange(verdicts, {}));
}

proto::Writer& DriverContext::start_reply() {
  reply_.clear();
  return reply_;
}

void DriverContext::send_reply() {
  if (!may_be_in_begin_end_) collect_error();
  reply_.pad();
  send_verdicts();
  output_.reply({id_, !may_be_in_begin_end_, error_ == GL_NO_ERROR, stretch_error_}, reply_.view(),
                debug_messages_.take());
  reply_.clear();
}

}  // namespace glrelay::render
