// The pointer rules of overlay.toml as a driver would follow them: each reads or writes the memory, so that
// AddressSanitizer sees whether it is there. Images are measured afresh from the specification, and not by the
// size rules that are being tested.
#pragma once

#include "proto/sizes/pixel_layout.h"
#include "proto/sizes/value_counts.h"
#include "tests/fuzz/checking/state.h"

namespace glrelay::fuzz::touch {

// Of a long stretch, only the ends: an allocation has no holes.
void read(const void* data, uint64_t size);
void write(void* data, uint64_t size);

template <class T>
uint64_t bytes_of(int64_t count) {
  return proto::array_bytes(count, proto::kItemSize<T>);
}

// No driver takes more, and so none touches what would be behind it.
inline constexpr uint64_t kLargestArray = uint64_t{1} << 37;

template <class T>
void array(const T* data, int64_t count) {
  if (!state().fails(bytes_of<T>(count) > kLargestArray, GL_OUT_OF_MEMORY)) read(data, bytes_of<T>(count));
}
template <class T>
void optional(const T* data, int64_t count) {
  if (data != nullptr) array(data, count);
}
template <class T>
void unpacked(const T* data, int64_t count) {
  if (!state().is_in_begin() && state().bound_name(GL_PIXEL_UNPACK_BUFFER) == 0) optional(data, count);
}
void pixels(const void* data, proto::ImageSize size, GLenum format, GLenum type);
void compressed(const void* data, proto::ImageSize size, int64_t image_size);
void text(const GLchar* string, int64_t length);
void texts(const GLchar* const* strings, int64_t count, const GLint* lengths = nullptr);

// Writes some of the values, though it could write all.
void some(void* data, uint64_t size, size_t item_size);
void all(void* data, uint64_t size);

template <class T>
void result(T* data, int64_t count) {
  some(data, bytes_of<T>(count), proto::kItemSize<T>);
}
template <class T>
void result_bytes(T* data, int64_t size) {
  result(data, size / static_cast<int64_t>(sizeof(T)));
}
template <class T>
void filled(T* data, int64_t count) {
  all(data, bytes_of<T>(count));
}
inline void drained_log(GLchar* data, int64_t count) { optional(data, count); }
inline void address_result(void** data) { result(data, 1); }
inline void mapping_result(void** data) { result(data, 1); }
template <class T>
void query_result(T* data) {
  if (state().bound_name(GL_QUERY_BUFFER) == 0) result(data, 1);
}
template <class T>
void packed(T* data, int64_t size) {
  if (data != nullptr && state().bound_name(GL_PIXEL_PACK_BUFFER) == 0)
    result(data, size / static_cast<int64_t>(proto::kItemSize<T>));
}
void read_pixels(void* data, proto::ImageSize size, GLenum format, GLenum type, int64_t limit);
// There is one texture, so it does not matter which is named.
using TextureLevel = std::array<int64_t, 4>;
void texture_image(void* data, TextureLevel level, GLenum format, GLenum type, int64_t limit);
void compressed_image(void* data, TextureLevel level, int64_t limit);

}  // namespace glrelay::fuzz::touch
