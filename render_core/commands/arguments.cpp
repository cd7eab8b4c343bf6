#include "render_core/commands/arguments.h"

#include "proto/wire/framing.h"
#include "render_core/driver/client_address.h"
#include "render_core/gl/handlers.h"
#include "render_core/gl/read_back.h"

namespace glrelay::render {
namespace {

using proto::PixelLayout;
using proto::ProtocolError;

// No driver accepts an array this large, so memory for more is never touched. An image can reach further, by
// its pixel store or by lying mostly outside the window, and is then refused.
constexpr uint64_t kLargestReach = uint64_t{1} << 37;

// Mesa's display lists keep four values for each index of glUniformSubroutinesuiv.
constexpr uint64_t kListOverreach = 4;

// A proxy's image is not sent, and has no width here. A display list would still copy it, if the call does not
// take that proxy. It would also copy a compressed image by its stated size alone.
const void* null_without_width(proto::ImageSize size, const void* image) {
  return size.width > 0 ? image : nullptr;
}

void expect_size(uint64_t sent, uint64_t needed) {
  if (sent != needed) {
    throw ProtocolError("it brings " + std::to_string(sent) + " bytes for a parameter that needs " +
                        std::to_string(needed));
  }
}

}  // namespace

const void* to_array_address(Context& context, uint64_t address) {
  const bool is_offset = context.outside_begin_end() && Context::integer(GL_ARRAY_BUFFER_BINDING) != 0;
  return is_offset ? as_pointer(address) : poison(address);
}

GLsync to_sync(Context& context, uint64_t id) {
  // Drivers look a sync up before they use it. This one is in no table, and so gets the driver's own error.
  static uint64_t not_a_sync = 0;
  const auto found = context.group->fences.find(id);
  if (found != context.group->fences.end()) return found->second;
  return id == 0 ? nullptr : reinterpret_cast<GLsync>(&not_a_sync);
}

std::byte* Arguments::allocate(uint64_t size, bool zeroed) {
  try {
    size = std::min(size, kLargestReach);
    if (zeroed && size > 4096) return context_.scratch.take_zeros(size);
    std::byte* memory = context_.scratch.take(size);
    if (zeroed) std::memset(memory, 0, size + Scratch::kSlack);
    return memory;
  } catch (const std::bad_alloc&) {
    refusal_ = GL_OUT_OF_MEMORY;
    return nullptr;
  }
}

std::byte* Arguments::stand_in(uint64_t size, uint64_t reach) {
  // A few bytes from the client must not stand for more than it could have sent.
  if (size > context_.scratch.limit() || reach > kLargestReach) refusal_ = GL_OUT_OF_MEMORY;
  return allocate(reach, true);
}

bool Arguments::read_tag(GLenum binding, uint32_t& tag, void*& pointer) {
  tag = reader_.get<uint32_t>();
  const bool is_offset = tag == proto::kOffsetTag;
  pointer = is_offset ? as_pointer(reader_.get<uint64_t>()) : nullptr;
  if (binding == 0 && is_offset) throw ProtocolError("it has a buffer offset where no buffer can be bound");
  // Without a buffer, the driver would take an offset for an address.
  if (binding != 0 && is_offset != (context_.integer_if_known(binding) != 0)) refusal_ = GL_INVALID_OPERATION;
  return is_offset;
}

const void* Arguments::tagged_input(uint32_t tag, const PixelLayout& layout, uint64_t reach, bool nullable) {
  if (tag == proto::kNullTag && nullable) return nullptr;
  if (tag == proto::kNullTag || tag == proto::kWithheldTag) return stand_in(layout.packed_bytes(), reach);
  expect_size(tag, layout.packed_bytes());
  const proto::Bytes bytes = reader_.bytes(tag);
  if (layout.is_flat() && reach == bytes.size() && bytes.size() > 64) return bytes.data();
  if (reach > kLargestReach) refusal_ = GL_OUT_OF_MEMORY;
  std::byte* memory = refusal_ == GL_NO_ERROR ? allocate(reach, bytes.size() <= 64) : nullptr;
  if (memory == nullptr) return nullptr;
  const std::byte* next = bytes.data();
  layout.for_each_row([&](uint64_t at, uint64_t size) {
    std::memcpy(memory + at, next, size);
    next += size;
  });
  return memory;
}

const void* Arguments::input(uint64_t size, bool nullable) {
  uint32_t tag = 0;
  void* pointer = nullptr;
  read_tag(0, tag, pointer);
  const bool may_be_kept = context_.list_mode != 0 && !nullable;
  const uint64_t reach = may_be_kept ? std::min(size, kLargestReach) * kListOverreach : size;
  return tagged_input(tag, PixelLayout::flat(size), reach, nullable);
}

const void* Arguments::unpacked_input(uint64_t size) {
  uint32_t tag = 0;
  void* pointer = nullptr;
  if (read_tag(GL_PIXEL_UNPACK_BUFFER_BINDING, tag, pointer)) return pointer;
  return tagged_input(tag, PixelLayout::flat(size), size, true);
}

const void* Arguments::image_input(proto::ImageSize size, GLenum format, GLenum type) {
  uint32_t tag = 0;
  void* pointer = nullptr;
  if (read_tag(GL_PIXEL_UNPACK_BUFFER_BINDING, tag, pointer)) return pointer;
  const proto::PixelStore store = pixel_store(context_, false);
  const PixelLayout layout = proto::pixel_layout(store, size, format, type);
  // Mesa swaps bytes in a copy that it measures by the strides alone. It would write past that copy if rows or
  // images overlapped, and read past it if any were skipped.
  if (tag != proto::kNullTag && layout.end() != 0 && context_.api() != Api::kGles &&
      proto::pixel_bytes(format, type) > 1 && Context::integer(GL_UNPACK_SWAP_BYTES) != 0) {
    has_changed_pixel_store_ = true;
    unpack_without_gaps(context_);
    const uint64_t bytes = layout.packed_bytes();
    return null_without_width(size, tagged_input(tag, PixelLayout::flat(bytes), bytes, true));
  }
  // A driver may know a format that the size rules do not.
  const uint64_t reach = layout.end() != 0 ? layout.end() : proto::largest_image_bytes(store, size);
  return null_without_width(size, tagged_input(tag, layout, reach, true));
}

const void* Arguments::compressed_input(proto::ImageSize size, int64_t image_size) {
  uint32_t tag = 0;
  void* pointer = nullptr;
  if (read_tag(GL_PIXEL_UNPACK_BUFFER_BINDING, tag, pointer)) return pointer;
  const proto::PixelStore store = pixel_store(context_, false);
  const uint64_t sent = proto::compressed_bytes(store, size, image_size);
  // Block parameters that do not match the format make the driver read further than they say.
  const uint64_t reach = store.block_size != 0 ? std::max(sent, proto::largest_image_bytes(store, size)) : sent;
  return null_without_width(size, tagged_input(tag, PixelLayout::flat(sent), reach, true));
}

const GLchar* Arguments::text(int64_t length) {
  const auto tag = reader_.get<uint32_t>();
  if (tag == proto::kNullTag) return nullptr;
  if (tag == proto::kWithheldTag)
    return reinterpret_cast<GLchar*>(stand_in(std::max<int64_t>(length, 0), std::max<int64_t>(length, 0)));
  if (length >= 0) expect_size(tag, length);
  const proto::Bytes bytes = reader_.bytes(tag);
  std::byte* copy = allocate(bytes.size() + 1, false);
  if (copy != nullptr) *std::ranges::copy(bytes, copy).out = std::byte{0};
  return reinterpret_cast<GLchar*>(copy);
}

const GLchar* const* Arguments::texts(int64_t count) {
  const auto tag = reader_.get<uint32_t>();
  if (tag == proto::kNullTag) return nullptr;
  expect_size(tag, std::max<int64_t>(count, 0));
  if (tag > reader_.left() / 4) throw ProtocolError("it has fewer strings than it says");
  auto* strings = reinterpret_cast<const GLchar**>(context_.scratch.take(tag * sizeof(GLchar*)));
  auto* lengths = reinterpret_cast<GLint*>(context_.scratch.take(tag * sizeof(GLint)));
  for (uint32_t i = 0; i < tag; ++i) {
    strings[i] = text(-1);
    lengths[i] = strings[i] != nullptr ? static_cast<GLint>(std::strlen(strings[i])) : 0;
  }
  lengths_ = lengths;
  return strings;
}

void* Arguments::any_output(Result result, GLenum binding, uint64_t reach) {
  uint32_t tag = 0;
  void* pointer = nullptr;
  if (read_tag(binding, tag, pointer)) {
    if (binding == GL_PIXEL_PACK_BUFFER_BINDING)
      context_.last_packing = {reinterpret_cast<uint64_t>(pointer),
                               result.kind == Result::kImage ? result.size : UINT64_MAX};
    return pointer;
  }
  if (tag != 0 && tag != proto::kNullTag) throw ProtocolError("it brings data for an output");
  // The driver treats these two differently when they are null. For the others, the client drops the result.
  const bool passes_null =
      tag == proto::kNullTag && (result.kind == Result::kDrained || binding == GL_PIXEL_PACK_BUFFER_BINDING);
  reach = std::max(reach, result.size);
  // Either is the only output of its command.
  if (tag == 0 && (result.kind == Result::kImage || result.kind == Result::kFilled))
    result.data = context_.output().lend_for_reply(result.size, reach);
  result.is_lent = result.data != nullptr;
  if (!passes_null && !result.is_lent) result.data = allocate(reach, false);
  if (result.kind != Result::kImage && result.kind != Result::kFilled &&
      binding != GL_PIXEL_PACK_BUFFER_BINDING) {
    result.size = std::min(result.size, proto::kMaxResultBytes);
  }
  // Probing writes all of an output, whatever the call does.
  const bool too_large =
      result.kind != Result::kImage && result.kind != Result::kFilled && result.size > context_.scratch.limit();
  const bool too_far = binding == GL_PIXEL_PACK_BUFFER_BINDING && reach > kLargestReach;
  if ((too_large || too_far) && result.data != nullptr) refusal_ = GL_OUT_OF_MEMORY;
  if (result.data == nullptr || result.size > kLargestReach || too_large)
    result = {result.kind, result.data, 0, result.item_size};
  if (result.kind == Result::kFilled) result.layout = PixelLayout::flat(result.size);
  results_.add(result);
  return result.data;
}

void* Arguments::image_output(proto::ImageSize size, GLenum format, GLenum type) {
  const proto::PixelStore store = pixel_store(context_, true);
  const PixelLayout layout = proto::pixel_layout(store, size, format, type);
  const uint64_t reach = proto::largest_image_bytes(store, size);
  const uint32_t pixel = proto::pixel_bytes(format, type);
  // Drivers differ in how they lay out bitmaps, and array textures with skipped rows or images.
  const bool certain = pixel != 0 && store.image_height == 0 && store.skip_images == 0;
  void* const pixels = any_output(certain ? Result{Result::kImage, nullptr, layout.end(), pixel, layout}
                                          : Result{Result::kProbed, nullptr, layout.end() != 0 ? reach : 0, 1},
                                  GL_PIXEL_PACK_BUFFER_BINDING, reach);
  // In a reply, a row that is a run of its own follows that run's offset and length.
  const uint64_t in_reply = layout.is_flat() ? layout.row_bytes : 16 + proto::round_up(layout.row_bytes, 4);
  (results_.empty() ? context_.last_packing.shape : context_.output().reply_shape) =
      image_shape(format, type, results_.empty() ? layout.row_stride : in_reply);
  return pixels;
}

void* Arguments::compressed_output(TextureLevel level) {
  const proto::PixelStore store = pixel_store(context_, true);
  const proto::ImageSize size = texture_size(context_, level);
  const uint64_t reach = proto::largest_image_bytes(store, size);
  // No compressed format needs more than 16 bytes for a block of 4 by 4.
  const uint64_t plain = proto::array_bytes((size.width + 3) * (size.height + 3) * size.depth, 1);
  return any_output({Result::kProbed, nullptr, store.block_size != 0 ? reach : plain, 1},
                    GL_PIXEL_PACK_BUFFER_BINDING, reach);
}

void Arguments::restore_pixel_store() { hook::restore_pixel_store(context_); }

bool Arguments::accepted() {
  reader_.expect_end();
  if (refusal_ != GL_NO_ERROR) context_.raise(refusal_);
  return refusal_ == GL_NO_ERROR;
}

bool Arguments::needs_call() {
  if (std::exchange(called_, true))
    return results_.inspect(context_.may_be_in_begin_end() || context_.collect_error());
  if (context_.outside_begin_end()) context_.collect_error();
  return accepted();
}

void Arguments::reply() {
  if (results_.empty()) return;  // Everything went into a buffer, and the client is not waiting.
  results_.write(context_.start_reply());
  context_.send_reply();
}

}  // namespace glrelay::render
