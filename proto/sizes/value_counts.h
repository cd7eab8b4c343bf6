// How many values a GL pointer holds, where that depends on another parameter. Invalid parameters give a
// count that is safe to read; the driver reports the error.
#pragma once

#include <cstddef>
#include <cstdint>

#include "proto/gl_types.h"

namespace glrelay::proto {

// For the rules of commands that have no bufSize, texture, or texture unit.
inline constexpr int64_t kNoLimit = INT64_MAX;
inline constexpr int64_t kNone = -1;

// The most values of a result whose length only the driver knows.
inline constexpr int64_t kLongList = 65536;

// The most that the server writes for a caller who offers more, such as a bufSize of INT_MAX.
inline constexpr uint64_t kMaxResultBytes = uint64_t{64} << 20;

// The values that belong to a parameter name, in any gl*v call.
int64_t value_count(GLenum pname);
// The same for glGet*, where a few names return a list.
int64_t result_count(GLenum pname);
int64_t clear_value_count(GLenum buffer);
int64_t list_name_bytes(GLenum type);
// One of the names that glCallLists is given.
GLuint list_name(const std::byte* bytes, GLenum type);
int64_t map_point_count(GLenum target, GLint ustride, GLint uorder, GLint vstride, GLint vorder);
// Zero for what is no index type.
uint32_t index_bytes(GLenum type);
// The texels that an image for `target` has to be read for: none for a proxy.
int64_t unless_proxy(int64_t target, int64_t width);

constexpr uint64_t array_bytes(int64_t count, uint64_t item_size) {
  uint64_t bytes = 0;
  if (count <= 0) return 0;
  return __builtin_mul_overflow(static_cast<uint64_t>(count), item_size, &bytes) ? UINT64_MAX : bytes;
}

template <class T>
inline constexpr size_t kItemSize = sizeof(T);
template <>
inline constexpr size_t kItemSize<void> = 1;

}  // namespace glrelay::proto
