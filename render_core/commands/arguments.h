// The server's side of the pointer rules in overlay.toml. Each rule works out the size itself, checks the
// bytes that came against it, and gives the driver memory that is at least that large.
#pragma once

#include "proto/sizes/value_counts.h"
#include "render_core/commands/results.h"
#include "render_core/context/context.h"
#include "render_core/gl/textures.h"

namespace glrelay::render {

const void* to_array_address(Context& context, uint64_t address);
inline const void* to_plain_address(Context& /*context*/, uint64_t address) {
  return reinterpret_cast<const void*>(address);
}
inline void* to_image_id(Context& /*context*/, uint64_t id) { return reinterpret_cast<void*>(id); }
GLsync to_sync(Context& context, uint64_t id);

class Arguments {
 public:
  Arguments(Context& context, proto::Reader& reader)
      : context_(context), reader_(reader), results_(context.scratch) {
    context.scratch.reset();
  }
  Arguments(const Arguments&) = delete;
  Arguments& operator=(const Arguments&) = delete;
  ~Arguments() {
    if (has_changed_pixel_store_) restore_pixel_store();
  }

  // Inputs.
  template <class T>
  const T* array(int64_t count) {
    return static_cast<const T*>(input(bytes_of<T>(count), false));
  }
  template <class T>
  const T* optional(int64_t count) {
    return static_cast<const T*>(input(bytes_of<T>(count), true));
  }
  template <class T>
  const T* unpacked(int64_t count) {
    return static_cast<const T*>(unpacked_input(bytes_of<T>(count)));
  }
  template <class T>
  const T* pixels(proto::ImageSize size, GLenum format, GLenum type) {
    return static_cast<const T*>(image_input(size, format, type));
  }
  template <class T>
  const T* compressed(proto::ImageSize size, int64_t image_size) {
    return compressed_input(size, image_size);
  }
  const GLchar* text(int64_t length);
  const GLchar* const* texts(int64_t count);
  const GLint* text_lengths() const { return lengths_; }

  // Outputs.
  template <class T>
  T* result(int64_t count) {
    return output<T>(Result::kProbed, bytes_of<T>(count));
  }
  template <class T>
  T* result_bytes(int64_t size) {
    return result<T>(size / static_cast<int64_t>(sizeof(T)));
  }
  template <class T>
  T* filled(int64_t count) {
    return output<T>(Result::kFilled, bytes_of<T>(count));
  }
  template <class T>
  T* drained_log(int64_t count) {
    return output<T>(Result::kDrained, bytes_of<T>(count));
  }
  template <class T>
  T* address_result() {
    return output<T>(Result::kAddress, sizeof(T));
  }
  template <class T>
  T* mapping_result() {
    return output<T>(Result::kMapping, sizeof(T));
  }
  template <class T>
  T* query_result() {
    return output<T>(Result::kProbed, sizeof(T), GL_QUERY_BUFFER_BINDING);
  }
  template <class T>
  T* packed(int64_t size) {
    return output<T>(Result::kProbed, bytes_of<T>(size / static_cast<int64_t>(proto::kItemSize<T>)),
                     GL_PIXEL_PACK_BUFFER_BINDING);
  }
  template <class T>
  T* read_pixels(proto::ImageSize size, GLenum format, GLenum type, int64_t /*limit*/) {
    return static_cast<T*>(image_output(size, format, type));
  }
  template <class T>
  T* texture_image(TextureLevel level, GLenum format, GLenum type, int64_t /*limit*/) {
    return image_output(texture_size(context_, level), format, type);
  }
  template <class T>
  T* compressed_image(TextureLevel level, int64_t /*limit*/) {
    return compressed_output(level);
  }

  // The driver will not be called, and the pointers may not be used.
  bool is_refused() const { return refusal_ != GL_NO_ERROR; }
  // For a command with no reply: whether to call the driver.
  bool accepted();
  // For one with a reply: the driver is called while this is true.
  bool needs_call();
  void reply();
  template <class T>
  void reply(T value) {
    proto::Writer& out = context_.start_reply();
    out.put(value);
    results_.write(out);
    context_.send_reply();
  }

 private:
  template <class T>
  static uint64_t bytes_of(int64_t count) {
    return proto::array_bytes(count, proto::kItemSize<T>);
  }
  template <class T>
  T* output(Result::Kind kind, uint64_t size, GLenum binding = 0) {
    return static_cast<T*>(any_output({kind, nullptr, size, proto::kItemSize<T>}, binding));
  }

  // Reads a pointer's tag. Returns true, with `pointer` set, if that settles it.
  bool read_tag(GLenum binding, uint32_t& tag, void*& pointer);
  const void* tagged_input(uint32_t tag, const proto::PixelLayout& layout, uint64_t reach, bool nullable);
  const void* input(uint64_t size, bool nullable);
  const void* unpacked_input(uint64_t size);
  const void* image_input(proto::ImageSize size, GLenum format, GLenum type);
  const void* compressed_input(proto::ImageSize size, int64_t image_size);
  void* any_output(Result result, GLenum binding, uint64_t reach = 0);
  void* image_output(proto::ImageSize size, GLenum format, GLenum type);
  void* compressed_output(TextureLevel level);
  std::byte* allocate(uint64_t size, bool zeroed);
  // Zeros, for an input that did not come.
  std::byte* stand_in(uint64_t size, uint64_t reach);
  void restore_pixel_store();

  Context& context_;
  proto::Reader& reader_;
  Results results_;
  const GLint* lengths_ = nullptr;
  GLenum refusal_ = GL_NO_ERROR;
  bool called_ = false;
  bool has_changed_pixel_store_ = false;
};

}  // namespace glrelay::render
