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

bool DriverContext::collect_error() {
  const GLenum error = gl.GetError();
  if (error_ == GL_NO_ERROR) error_ = error;
  return error != GL_NO_ERROR;
}

void DriverContext::raise(GLenum error) {
  if (!has_begun) collect_error();
  if (error_ == GL_NO_ERROR) error_ = error;
}

GLenum DriverContext::take_error() {
  if (!outside_begin_end()) return GL_NO_ERROR;
  collect_error();
  return std::exchange(error_, GL_NO_ERROR);
}

proto::Writer& DriverContext::start_reply() {
  reply_.clear();
  return reply_;
}

void DriverContext::send_reply() {
  if (!may_be_in_begin_end_) collect_error();
  reply_.pad();
  output_.reply(id_, reply_.view(), !may_be_in_begin_end_ && error_ == GL_NO_ERROR, debug_messages);
  debug_messages.clear();
  reply_.clear();
}

}  // namespace glrelay::render
