#include "client_lib/memory/sizes/lengths.h"

#include <algorithm>
#include <bit>
#include <span>

#include "os/readable_memory.h"
#include "proto/sizes/value_counts.h"

namespace glrelay::client {
namespace {

struct List {
  GLenum values;
  GLenum length;
};

constexpr List kLists[] = {
    {GL_COMPRESSED_TEXTURE_FORMATS, GL_NUM_COMPRESSED_TEXTURE_FORMATS},
    {GL_PROGRAM_BINARY_FORMATS, GL_NUM_PROGRAM_BINARY_FORMATS},
    {GL_SHADER_BINARY_FORMATS, GL_NUM_SHADER_BINARY_FORMATS},
    {GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS},
    {GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES, GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS},
    {GL_COMPATIBLE_SUBROUTINES, GL_NUM_COMPATIBLE_SUBROUTINES}};

GLenum size_name(GLenum map) { return map - GL_PIXEL_MAP_I_TO_I + GL_PIXEL_MAP_I_TO_I_SIZE; }

}  // namespace

void GivenLengths::tell(const Key& key, int32_t value) {
  int32_t& known = lengths_.try_emplace(key, INT32_MAX).first->second;
  known = std::clamp(value, 0, known);
}

int64_t GivenLengths::length(const Key& key, int64_t otherwise) const {
  const auto found = lengths_.find(key);
  return found != lengths_.end() ? found->second : otherwise;
}

bool GivenLengths::is_length(GLenum pname) {
  return (pname >= GL_PIXEL_MAP_I_TO_I_SIZE && pname <= GL_PIXEL_MAP_A_TO_A_SIZE) ||
         pname == GL_ACTIVE_UNIFORMS || std::ranges::count(kLists, pname, &List::length) != 0;
}

Room GivenLengths::list_room(GLenum pname, Owner owner) const {
  const List* list = std::ranges::find(kLists, pname, &List::values);
  if (list == std::end(kLists)) return {proto::kNoLimit};
  const int64_t told = length(key(list->length, owner), length(key(GL_ACTIVE_UNIFORMS, {owner.program}), -1));
  // A program that has not asked has an array that it hopes is large enough.
  return told >= 0 ? Room{told} : Room{1, "the program has not asked for the length of the list"};
}

int64_t GivenLengths::pixel_map_room(GLenum map) const { return length(key(size_name(map), {}), 1); }

int64_t GivenLengths::evaluator_room(GLenum target, GLenum query) const {
  const int64_t axes = target >= GL_MAP2_COLOR_4 ? 2 : 1;
  if (query != GL_COEFF) return query == GL_DOMAIN ? 2 * axes : axes;
  // With no stride, the count is that of one point.
  const int64_t points = length({0, target, 0, 0}, 1) * length({0, target, 1, 0}, 1);
  return std::min(points, proto::kLongList) * proto::map_point_count(target, 0, 1, 0, 1);
}

GivenLengths::Key GivenLengths::assembly(int64_t program, GLenum target) const {
  return {0, GL_PROGRAM_LENGTH_ARB,
          program != proto::kNone ? program : assemblies_[target == GL_VERTEX_PROGRAM_ARB], target};
}

// Mesa writes a zero for a program that has no text.
int64_t GivenLengths::assembly_room(int64_t program, GLenum target) const {
  return length(assembly(program, target), 1);
}

void GivenLengths::forget_program(GLuint program) {
  if (program != 0)
    lengths_.erase(lengths_.lower_bound({program, 0, 0, 0}), lengths_.upper_bound({program, UINT32_MAX, 0, 0}));
}

void GivenLengths::set_pixel_map(GLenum map, GLsizei size) {
  if (map >= GL_PIXEL_MAP_I_TO_I && map <= GL_PIXEL_MAP_A_TO_A && size >= 1 &&
      (map > GL_PIXEL_MAP_I_TO_A || std::has_single_bit(static_cast<uint32_t>(size))))
    lengths_[key(size_name(map), {})] = size;
}

void GivenLengths::set_orders(GLenum target, GLint u, GLint v) {
  if (proto::map_point_count(target, 0, u, 0, v) == 0) return;
  lengths_[{0, target, 0, 0}] = u;
  lengths_[{0, target, 1, 0}] = v;
}

void GivenLengths::delete_assemblies(GLsizei count, const GLuint* programs) {
  if (count <= 0 || !os::seems_readable(programs, count * sizeof *programs)) return;
  for (const GLuint program : std::span(programs, count)) {
    if (program == 0) continue;
    for (const GLenum target : {GL_VERTEX_PROGRAM_ARB, GL_FRAGMENT_PROGRAM_ARB})
      lengths_.erase(assembly(program, target));
    std::ranges::replace(assemblies_, program, 0);
  }
}

void GivenLengths::set_assembly(int64_t program, GLenum target, GLsizei length) {
  if (length >= 0) lengths_[assembly(program, target)] = length;
}

}  // namespace glrelay::client
