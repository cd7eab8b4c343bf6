// The lengths of the results that GL returns with no size from the caller: lists, pixel maps, evaluators and
// the text of assembly programs. Each is the smaller of what the program has set and what it has been told.
#pragma once

#include <array>
#include <map>
#include <tuple>

#include "client_lib/memory/sizes/room.h"
#include "proto/gl_types.h"

namespace glrelay::client {

class GivenLengths {
 public:
  // What a list belongs to, unless it is the context.
  struct Owner {
    GLuint program = 0;
    GLuint index = 0;
    GLenum stage = GL_NONE;
  };

  // In values. There is no limit for a name that is no list's.
  Room list_room(GLenum pname, Owner owner) const;
  int64_t pixel_map_room(GLenum map) const;
  int64_t evaluator_room(GLenum target, GLenum query) const;
  // The bound program is proto::kNone.
  int64_t assembly_room(int64_t program, GLenum target) const;

  // Whether the name is that of a list's length, or a pixel map's.
  static bool is_length(GLenum pname);
  void note_told(GLenum pname, Owner owner, int32_t value) { tell(key(pname, owner), value); }
  void forget_program(GLuint program);
  void set_pixel_map(GLenum map, GLsizei size);
  void set_orders(GLenum target, GLint u, GLint v);
  void note_told_order(GLenum target, uint32_t axis, int32_t order) { tell({0, target, axis, 0}, order); }
  void bind_assembly(GLenum target, GLuint program) { assemblies_[target == GL_VERTEX_PROGRAM_ARB] = program; }
  void set_assembly(int64_t program, GLenum target, GLsizei length);
  void delete_assemblies(GLsizei count, const GLuint* programs);
  void note_told_assembly(int64_t program, GLenum target, int32_t length) {
    tell(assembly(program, target), length);
  }

 private:
  using Key = std::tuple<GLuint, GLenum, GLuint, GLenum>;

  static Key key(GLenum pname, Owner owner) { return {owner.program, pname, owner.index, owner.stage}; }
  Key assembly(int64_t program, GLenum target) const;
  void tell(const Key& key, int32_t value);
  int64_t length(const Key& key, int64_t otherwise) const;

  std::map<Key, int32_t> lengths_;
  std::array<GLuint, 2> assemblies_{};
};

}  // namespace glrelay::client
