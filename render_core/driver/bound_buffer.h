// Binds a buffer for render_core's own use, and puts the program's binding back.
#pragma once

#include "proto/wire/state_snapshot.h"
#include "render_core/driver/driver_context.h"

namespace glrelay::render {

class BoundBuffer {
 public:
  BoundBuffer(GLenum target, GLuint buffer)
      : target_(target),
        before_(DriverContext::integer(proto::kBufferTargets[proto::buffer_target_index(target)].binding)),
        changed_(buffer != before_) {
    if (changed_) gl.BindBuffer(target, buffer);
  }
  BoundBuffer(const BoundBuffer&) = delete;
  BoundBuffer& operator=(const BoundBuffer&) = delete;
  ~BoundBuffer() {
    // One that another context has deleted cannot be bound again. Its name would fail, or make a new buffer.
    if (changed_) gl.BindBuffer(target_, before_ != 0 && gl.IsBuffer(before_) != GL_FALSE ? before_ : 0);
  }

 private:
  GLenum target_;
  GLuint before_;
  bool changed_;
};

// Of the buffer bound to `target`.
inline uint64_t buffer_parameter(const DriverContext& context, GLenum target, GLenum pname) {
  if (context.has_state(GL_UNIFORM_BUFFER_BINDING)) {
    GLint64 value = 0;
    gl.GetBufferParameteri64v(target, pname, &value);
    return value;
  }
  GLint value = 0;
  gl.GetBufferParameteriv(target, pname, &value);
  return static_cast<GLuint>(value);
}

}  // namespace glrelay::render
