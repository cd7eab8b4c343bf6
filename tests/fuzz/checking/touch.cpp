#include "tests/fuzz/checking/touch.h"

#include <cstring>

namespace glrelay::fuzz::touch {
namespace {

constexpr uint64_t kEndBytes = 16384;
// A larger result is checked, and then refused, so that the fuzzer spends no time on copying it.
constexpr uint64_t kLargestResult = 65536;

// A pixel's bits; 0 for what this driver rejects.
int pixel_bits(GLenum format, GLenum type) {
  static const std::map<GLenum, int> components = {{GL_COLOR_INDEX, 1},
                                                   {GL_STENCIL_INDEX, 1},
                                                   {GL_DEPTH_COMPONENT, 1},
                                                   {GL_RED, 1},
                                                   {GL_ALPHA, 1},
                                                   {GL_LUMINANCE, 1},
                                                   {GL_RED_INTEGER, 1},
                                                   {GL_RG, 2},
                                                   {GL_RG_INTEGER, 2},
                                                   {GL_LUMINANCE_ALPHA, 2},
                                                   {GL_RGB, 3},
                                                   {GL_BGR, 3},
                                                   {GL_RGB_INTEGER, 3},
                                                   {GL_RGBA, 4},
                                                   {GL_BGRA, 4},
                                                   {GL_RGBA_INTEGER, 4}};
  static const std::map<GLenum, int> plain = {
      {GL_BYTE, 8},        {GL_UNSIGNED_BYTE, 8}, {GL_SHORT, 16},        {GL_UNSIGNED_SHORT, 16},
      {GL_HALF_FLOAT, 16}, {GL_INT, 32},          {GL_UNSIGNED_INT, 32}, {GL_FLOAT, 32}};
  static const std::map<std::pair<GLenum, GLenum>, int> packed = {
      {{GL_COLOR_INDEX, GL_BITMAP}, 1},
      {{GL_STENCIL_INDEX, GL_BITMAP}, 1},
      {{GL_RGB, GL_UNSIGNED_BYTE_3_3_2}, 8},
      {{GL_RGB, GL_UNSIGNED_SHORT_5_6_5}, 16},
      {{GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4}, 16},
      {{GL_BGRA, GL_UNSIGNED_INT_8_8_8_8_REV}, 32},
      {{GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8}, 32},
      {{GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV}, 64}};
  if (packed.contains({format, type})) return packed.at({format, type});
  return components.contains(format) && plain.contains(type) ? components.at(format) * plain.at(type) : 0;
}

bool is_acceptable(proto::ImageSize size) {
  return !state().is_in_begin() && std::min({size.width, size.height, size.depth}) > 0 &&
         !state().fails(std::max(size.width, size.height) > 16384 || size.depth > 2048 ||
                            size.width * size.height * size.depth > (1 << 28),
                        GL_INVALID_VALUE);
}

// Section 8.4.4.1 of OpenGL 4.5. Visits the first and the last rows, and returns the offset behind the last.
template <class Visit>
uint64_t for_rows(const void* data, proto::ImageSize size, int bits, bool pack, Visit visit) {
  const auto get = [&](GLenum of_pack, GLenum of_unpack) -> uint64_t {
    return state().value(pack ? of_pack : of_unpack);
  };
  const uint64_t row_length = get(GL_PACK_ROW_LENGTH, GL_UNPACK_ROW_LENGTH);
  const uint64_t image_height = get(GL_PACK_IMAGE_HEIGHT, GL_UNPACK_IMAGE_HEIGHT);
  const uint64_t alignment = get(GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT);
  const uint64_t stride =
      ((row_length != 0 ? row_length : size.width) * bits + 8 * alignment - 1) / (8 * alignment) * alignment;
  const uint64_t first_bit = get(GL_PACK_SKIP_PIXELS, GL_UNPACK_SKIP_PIXELS) * bits;
  const uint64_t first_image = size.dimensions == 3 ? get(GL_PACK_SKIP_IMAGES, GL_UNPACK_SKIP_IMAGES) : 0;
  uint64_t end = 0;
  for (const int64_t image : {int64_t{0}, size.depth - 1}) {
    for (const int64_t row : {int64_t{0}, size.height / 2, size.height - 1}) {
      const uint64_t rows = (first_image + image) * (image_height != 0 ? image_height : size.height) +
                            get(GL_PACK_SKIP_ROWS, GL_UNPACK_SKIP_ROWS) + row;
      const uint64_t start = rows * stride + first_bit / 8;
      end = rows * stride + (first_bit + size.width * bits + 7) / 8;
      visit(reinterpret_cast<void*>(reinterpret_cast<uint64_t>(data) + start), end - start);
    }
  }
  return end;
}

}  // namespace

void read(const void* data, uint64_t size) {
  static std::array<std::byte, kEndBytes> sink;
  // Through a pointer, so that the compiler cannot drop the copy.
  static void* (*volatile const copy)(void*, const void*, size_t) = std::memmove;
  if (size == 0) return;
  const uint64_t part = std::min(size, kEndBytes);
  copy(sink.data(), data, part);
  if (size > part) copy(sink.data(), static_cast<const std::byte*>(data) + (size - part), part);
}

void write(void* data, uint64_t size) {
  read(data, size);
  if (size > 0) std::memset(data, 1, std::min(size, kLargestResult));
}

void some(void* data, uint64_t size, size_t item_size) {
  if (state().is_in_begin() || state().fails(size > kLargestArray, GL_OUT_OF_MEMORY)) return;
  read(data, size);
  write(data, std::min<uint64_t>(size, 4 * item_size));
}

void all(void* data, uint64_t size) {
  if (state().is_in_begin() || state().fails(size > kLargestArray, GL_OUT_OF_MEMORY)) return;
  write(data, size);
  state().fails(size > kLargestResult, GL_OUT_OF_MEMORY);
}

void pixels(const void* data, proto::ImageSize size, GLenum format, GLenum type) {
  const int bits = pixel_bits(format, type);
  if (state().fails(bits == 0, GL_INVALID_ENUM) || !is_acceptable(size)) return;
  state().shared->texture_size = {static_cast<GLint>(size.width), static_cast<GLint>(size.height),
                                  static_cast<GLint>(size.depth)};
  if (data != nullptr && state().bound_name(GL_PIXEL_UNPACK_BUFFER) == 0)
    for_rows(data, size, bits, false, read);
}

void compressed(const void* data, proto::ImageSize size, int64_t image_size) {
  // With block parameters, how much is read depends on the format, of which this driver knows nothing.
  if (is_acceptable(size) && state().value(GL_UNPACK_COMPRESSED_BLOCK_SIZE) == 0) unpacked(data, image_size);
}

void text(const GLchar* string, int64_t length) {
  if (string != nullptr) read(string, length < 0 ? std::strlen(string) + 1 : length);
}

void texts(const GLchar* const* strings, int64_t count, const GLint* lengths) {
  for (int64_t i = 0; i < count && strings != nullptr; ++i)
    text(strings[i], lengths != nullptr ? lengths[i] : -1);
}

void read_pixels(void* data, proto::ImageSize size, GLenum format, GLenum type, int64_t limit) {
  const int bits = pixel_bits(format, type);
  if (state().fails(bits == 0, GL_INVALID_ENUM) || !is_acceptable(size) || data == nullptr ||
      state().bound_name(GL_PIXEL_PACK_BUFFER) != 0)
    return;
  const uint64_t end = for_rows(data, size, bits, true, [](void* /*row*/, uint64_t /*size*/) {});
  if (state().fails(limit != proto::kNoLimit && end > static_cast<uint64_t>(std::max<int64_t>(limit, 0))))
    return;
  // An image of odd width is taken to be clipped away, which leaves the memory as it is.
  for_rows(data, size, bits, true,
           [&](void* row, uint64_t bytes) { size.width % 2 == 0 ? write(row, bytes) : read(row, bytes); });
  state().fails(end > kLargestResult || size.width * size.height * size.depth > 65536, GL_OUT_OF_MEMORY);
}

void texture_image(void* data, TextureLevel /*level*/, GLenum format, GLenum type, int64_t limit) {
  const auto [width, height, depth] = state().shared->texture_size;
  read_pixels(data, {depth > 1 ? 3 : 2, width, height, depth}, format, type, limit);
}

void compressed_image(void* data, TextureLevel /*level*/, int64_t limit) {
  const auto [width, height, depth] = state().shared->texture_size;
  const int64_t size = int64_t{16} * ((width + 3) / 4) * ((height + 3) / 4) * depth;
  if (!state().fails(size > limit) && state().value(GL_PACK_COMPRESSED_BLOCK_SIZE) == 0) packed(data, size);
}

}  // namespace glrelay::fuzz::touch
