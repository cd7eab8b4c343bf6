// The client's side of the pointer rules in overlay.toml: builds one command, sends it, and copies its results
// into the program's memory.
#pragma once

#include "client_lib/gl/context/gl_context.h"
#include "client_lib/memory/trust.h"
#include "proto/sizes/value_counts.h"

namespace glrelay::client {

template <size_t N, class T>
std::array<T, N> fixed_array(const T* values) {
  std::array<T, N> copy{};
  if (values != nullptr) std::memcpy(copy.data(), values, sizeof copy);
  return copy;
}

// Only the server looks at this.
struct TextureLevel {
  int64_t unit;
  int64_t texture;
  int64_t target;
  GLint level;
};

class CommandBuilder {
 public:
  template <class... T>
  CommandBuilder(GlContext& context, proto::Opcode opcode, const T&... values)
      : context_(context), opcode_(opcode), out_(context.stream.scratch) {
    out_.clear();
    out_.put(values...);
  }

  // Inputs.
  template <class T>
  void array(const T* data, int64_t count) {
    if (data == nullptr && count > 0) expect_any_error(context_.model);
    optional(data, count);
  }
  template <class T>
  void optional(const T* data, int64_t count) {
    input(data, proto::PixelLayout::flat(bytes_of<T>(count)));
  }
  template <class T>
  void unpacked(const T* data, int64_t count) {
    if (!is_offset(GL_PIXEL_UNPACK_BUFFER, data)) array(data, count);
  }
  void pixels(const void* data, proto::ImageSize size, GLenum format, GLenum type);
  void compressed(const void* data, proto::ImageSize size, int64_t image_size);
  void text(const GLchar* string, int64_t length);
  void texts(const GLchar* const* strings, int64_t count, const GLint* lengths = nullptr);

  // Outputs.
  template <class T>
  void result(T* data, int64_t count) {
    output(data, bytes_of<T>(count), proto::kItemSize<T>);
  }
  void result_bytes(void* data, int64_t size) { result(data, size); }
  template <class T>
  void filled(T* data, int64_t count) {
    result(data, count);
  }
  void drained_log(GLchar* data, int64_t count) { result(data, count); }
  void address_result(void** data);
  void mapping_result(void** data) { result(data, 1); }
  template <class T>
  void query_result(T* data) {
    if (!is_offset(GL_QUERY_BUFFER, data)) result(data, 1);
  }
  template <class T>
  void packed(T* data, int64_t bytes) {
    if (!is_offset(GL_PIXEL_PACK_BUFFER, data)) output(data, bytes_of<void>(bytes), proto::kItemSize<T>);
  }
  void read_pixels(void* data, proto::ImageSize size, GLenum format, GLenum type, int64_t limit);
  void texture_image(void* data, TextureLevel /*level*/, GLenum /*format*/, GLenum /*type*/, int64_t limit) {
    packed(data, limit);
  }
  void compressed_image(void* data, TextureLevel /*level*/, int64_t limit) { packed(data, limit); }

  // The last output has room for no more values than this, whatever its rule allows.
  void limit(Room room);
  void limit(int64_t values) { limit(Room{values}); }

  // Waits only if there are outputs.
  void send();

  template <class Result>
  Result ask() {
    std::optional<proto::Reader> reply = exchange();
    if (!reply) return {};
    const auto value = reply->get<Result>();
    copy_outputs(*reply);
    return value;
  }

 private:
  // Data that goes from the program's memory straight into the stream, after `position` bytes of `out_`.
  struct Bulk {
    size_t position;
    const std::byte* data;
    proto::PixelLayout layout;
  };

  struct Output {
    std::byte* data;
    // A reply that goes past the first breaks the protocol. The second is what the program is known to have.
    uint64_t capacity;
    uint64_t room;
    uint64_t item_size;
    bool is_address;
    // See Room.
    const char* doubt = nullptr;
  };

  template <class T>
  static uint64_t bytes_of(int64_t count) {
    return proto::array_bytes(count, proto::kItemSize<T>);
  }

  bool is_offset(GLenum target, const void* pointer);
  // For data that cannot be read.
  void withhold(uint32_t tag);
  void input(const void* data, const proto::PixelLayout& layout);
  // The layout is by the pixel store, which the server has to agree with.
  void image(const void* data, const proto::PixelLayout& layout, bool is_compressed);
  void output(void* data, uint64_t capacity, uint64_t item_size);
  bool queue();
  // The reply, from the server or from what the client knows.
  std::optional<proto::Reader> exchange();
  void read();
  // Returns how many bytes it has written.
  uint64_t copy_outputs(proto::Reader& reply, proto::Bytes lent = {});
  bool refuses() const { return context_.given.trust.refuses_excess(context_.stream.cause.call); }
  void check_address(std::byte* result) const;

  GlContext& context_;
  proto::Opcode opcode_;
  proto::Writer& out_;
  std::optional<Bulk> bulk_;
  std::array<Output, 6> outputs_;
  size_t output_count_ = 0;
  bool too_large_ = false;
};

}  // namespace glrelay::client
