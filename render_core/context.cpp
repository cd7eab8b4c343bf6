#include "render_core/context.h"

namespace glrelay::render {

Context::Context(uint32_t id, const ContextRequest& request, Context* share, Backend& backend, Output& output,
                 Scratch& scratch, Habits& habits)
    : id_(id),
      request_(request),
      output_(output),
      native_(backend.create_context(request, share != nullptr ? share->native_.get() : nullptr)),
      group(share != nullptr ? share->group : std::make_shared<ShareGroup>()),
      scratch(scratch),
      habits(habits),
      framebuffer(*this, backend, *native_),
      draws(*this) {
  framebuffer.make_current();
  description_ = describe_current_context(request);
}

GLuint Context::integer(GLenum pname) {
  GLint value = 0;
  gl.GetIntegerv(pname, &value);
  return value;
}

bool Context::outside_begin_end() {
  if (may_be_in_begin_end_) may_be_in_begin_end_ = integer(GL_PACK_ALIGNMENT) == 0;
  return !may_be_in_begin_end_;
}

bool Context::collect_error() {
  const GLenum error = gl.GetError();
  if (error_ == GL_NO_ERROR) error_ = error;
  return error != GL_NO_ERROR;
}

void Context::raise(GLenum error) {
  if (!draws.elements.begun()) collect_error();
  if (error_ == GL_NO_ERROR) error_ = error;
}

GLenum Context::take_error() {
  if (!outside_begin_end()) return GL_NO_ERROR;
  collect_error();
  return std::exchange(error_, GL_NO_ERROR);
}

proto::Writer& Context::start_reply() {
  reply_.clear();
  return reply_;
}

void Context::send_reply() {
  if (!may_be_in_begin_end_) collect_error();
  reply_.pad();
  output_.reply(id_, reply_.view(), !may_be_in_begin_end_ && error_ == GL_NO_ERROR, debug_messages);
  debug_messages.clear();
  reply_.clear();
}

uintptr_t missing_driver_function() {
  gl.UseProgramStages(UINT32_MAX, 0, 0);  // No such pipeline exists, so this is GL_INVALID_OPERATION.
  return 0;
}

}  // namespace glrelay::render
