// ATI_vertex_array_object's object buffers. Each is a GL buffer with a name far from any that programs use.
#pragma once

#include <unordered_map>

#include "proto/gl_types.h"

namespace glrelay::render {

class ObjectBuffers {
 public:
  struct Object {
    GLsizei size;
    GLenum usage;
  };

  // Names count down, because Mesa generates names above the highest in use. Id 0 is never an object, and
  // render_core borrows its name for a buffer that lasts one draw.
  static constexpr GLuint name_of(GLuint id) { return 0x7F000000 - id; }
  // Zero if this buffer is the program's own.
  GLuint id_of(GLuint name) const { return objects_.contains(name_of(name)) ? name_of(name) : 0; }

  const Object* find(GLuint id) const {
    const auto found = objects_.find(id);
    return found != objects_.end() ? &found->second : nullptr;
  }

  // Zero when the ids have run out. None is used twice, so an array never silently moves to a new object.
  GLuint next_id() { return last_id_ < 0x10000000 ? ++last_id_ : 0; }
  void add(GLuint id, Object object) { objects_[id] = object; }
  void remove(GLuint id) { objects_.erase(id); }
  bool ever_used() const { return last_id_ != 0; }

 private:
  std::unordered_map<GLuint, Object> objects_;
  GLuint last_id_ = 0;
};

}  // namespace glrelay::render
