#include "client_lib/memory/sizes/buffers.h"

#include "os/readable_memory.h"

namespace glrelay::client {
namespace {

// In all. A buffer that has not served as indices yet is copied only if it is small, and gets less of the room.
constexpr uint64_t kRoom = uint64_t{128} << 20;
constexpr uint64_t kRoomForOthers = uint64_t{8} << 20;
constexpr uint64_t kLargestOther = uint64_t{256} << 10;
// No driver has made a larger buffer, so the call has failed.
constexpr int64_t kLargestBuffer = int64_t{1} << 36;

}  // namespace

void GivenBuffers::Buffer::store(uint64_t offset, proto::Bytes data) {
  if (bounds) bounds->write(offset, data);
  if (data.empty() || !has_copy) return;
  if (bytes.size() < offset + data.size()) bytes.resize(offset + data.size());
  std::memmove(&bytes[offset], data.data(), data.size());
  defined.add(offset, offset + data.size());
}

GivenBuffers::Buffer* GivenBuffers::find(Name name) {
  const auto found = buffers_.find(name);
  return found != buffers_.end() ? &found->second : nullptr;
}

void GivenBuffers::drop_copy(Buffer& buffer) {
  copied_bytes_ -= std::exchange(buffer.has_copy, false) ? buffer.size : 0;
  buffer.bytes = std::vector<std::byte>();
  buffer.defined.clear();
  buffer.bounds.reset();
}

void GivenBuffers::forget(Buffer& buffer, uint64_t offset, uint64_t size) {
  if (buffer.has_copy) {
    IndexBounds bounds;
    bounds.write(0, buffer.bytes);
    drop_copy(buffer);
    buffer.bounds = std::move(bounds);
  }
  if (buffer.bounds) buffer.bounds->forget(offset, size);
}

std::optional<proto::IndexRange> GivenBuffers::bounds(Name name, uint64_t offset, uint64_t count,
                                                      uint32_t index_bytes, std::optional<uint32_t> restart) {
  const std::lock_guard lock(mutex_);
  Buffer* buffer = find(name);
  if (buffer == nullptr || !buffer->bounds || buffer->is_disputed) return std::nullopt;
  // The program may have written a persistent mapping at any time.
  const uint64_t first = std::max(offset, buffer->mapped_at);
  const uint64_t end = std::min(offset + count * index_bytes, buffer->mapped_at + buffer->mapped.size());
  if (first < end) buffer->bounds->write(first, buffer->mapped.subspan(first - buffer->mapped_at, end - first));
  return buffer->bounds->of(offset, count, index_bytes, restart);
}

GivenBuffers::Contents GivenBuffers::read(Name name, uint64_t offset, uint64_t size,
                                          std::vector<std::byte>& out) {
  const std::lock_guard lock(mutex_);
  const Buffer* buffer = find(name);
  if (buffer == nullptr || offset > buffer->size || size > buffer->size - offset) return Contents::kMissing;
  if (!buffer->has_copy) return Contents::kUnknown;
  if (buffer->is_disputed) return Contents::kMissing;
  const size_t start = out.size();
  out.resize(start + size);
  const auto overlay = [&](uint64_t at, proto::Bytes bytes) {
    const uint64_t first = std::max(at, offset);
    const uint64_t end = std::min(at + bytes.size(), offset + size);
    if (first < end) std::memcpy(&out[start + first - offset], &bytes[first - at], end - first);
  };
  overlay(0, buffer->bytes);
  overlay(buffer->mapped_at, buffer->mapped);
  return Contents::kCopied;
}

uint64_t GivenBuffers::mappable_bytes(Name name) {
  const std::lock_guard lock(mutex_);
  const Buffer* buffer = find(name);
  return buffer != nullptr ? std::max(buffer->size, buffer->told_size) : 0;
}

bool GivenBuffers::exists(Name name) {
  const std::lock_guard lock(mutex_);
  return buffers_.contains(name);
}

void GivenBuffers::add(GLsizei count, const GLuint* names) {
  const std::lock_guard lock(mutex_);
  for (GLsizei i = 0; i < count && names != nullptr; ++i) {
    if (names[i] != 0) buffers_.try_emplace(names[i]);
  }
}

void GivenBuffers::remove(Name name) {
  const std::lock_guard lock(mutex_);
  if (Buffer* buffer = find(name)) drop_copy(*buffer);
  buffers_.erase(name);
}

void GivenBuffers::note_use(Name name, GLenum target) {
  const bool serves_draws =
      target == GL_ELEMENT_ARRAY_BUFFER || target == GL_DRAW_INDIRECT_BUFFER || target == GL_PARAMETER_BUFFER;
  const bool gl_writes = target == GL_PIXEL_PACK_BUFFER || target == GL_QUERY_BUFFER ||
                         target == GL_TEXTURE_BUFFER || target == GL_TRANSFORM_FEEDBACK_BUFFER ||
                         target == GL_SHADER_STORAGE_BUFFER || target == GL_ATOMIC_COUNTER_BUFFER;
  if (name == 0 || (!serves_draws && !gl_writes)) return;
  const std::lock_guard lock(mutex_);
  Buffer& buffer = buffers_[name];
  buffer.serves_draws = buffer.serves_draws || serves_draws;
  if (gl_writes && !std::exchange(buffer.gl_writes, true)) drop_copy(buffer);
}

void GivenBuffers::define(Name name, int64_t size, const void* data, bool wants_copy, GLbitfield flags) {
  if (name == 0 || size < 0 || size > kLargestBuffer) return;
  const std::lock_guard lock(mutex_);
  Buffer& buffer = buffers_[name];
  // Programs that stream give a buffer the same size again and again.
  std::vector<std::byte> memory = std::move(buffer.bytes);
  drop_copy(buffer);
  buffer = {static_cast<uint64_t>(size), 0, flags, buffer.serves_draws, buffer.gl_writes};
  const uint64_t room = buffer.serves_draws ? kRoom : buffer.size <= kLargestOther ? kRoomForOthers : 0;
  buffer.has_copy = wants_copy && !buffer.gl_writes && copied_bytes_ + buffer.size <= room;
  if (!wants_copy || buffer.gl_writes) return;
  memory.clear();
  if (buffer.has_copy) copied_bytes_ += buffer.size;
  if (buffer.has_copy && memory.capacity() <= 2 * buffer.size) buffer.bytes = std::move(memory);
  if (!buffer.has_copy) buffer.bounds.emplace();
  if (data != nullptr && os::seems_readable(data, size))
    buffer.store(0, {static_cast<const std::byte*>(data), buffer.size});
}

bool GivenBuffers::follows_write(Buffer* buffer, int64_t offset, int64_t size) {
  if (buffer == nullptr || !buffer->is_followed() || !buffer->holds(offset, size)) return false;
  // The mapping would hide what is written.
  if (buffer->is_persistent) drop_copy(*buffer);
  return buffer->is_followed() && buffer->mapped.empty();
}

void GivenBuffers::write(Name name, int64_t offset, int64_t size, const void* data) {
  const std::lock_guard lock(mutex_);
  Buffer* buffer = find(name);
  if (buffer != nullptr && (buffer->flags & GL_DYNAMIC_STORAGE_BIT) != 0 &&
      follows_write(buffer, offset, size) && os::seems_readable(data, size))
    buffer->store(offset, {static_cast<const std::byte*>(data), static_cast<size_t>(size)});
}

void GivenBuffers::copy(Name from, Name to, int64_t from_offset, int64_t to_offset, int64_t size) {
  const std::lock_guard lock(mutex_);
  const Buffer* source = find(from);
  Buffer* buffer = find(to);
  if (source == nullptr || !source->holds(from_offset, size) || !follows_write(buffer, to_offset, size) ||
      (from == to && std::abs(from_offset - to_offset) < size))
    return;
  if (!source->has_copy || source->is_persistent || !source->defined.covers(from_offset, from_offset + size))
    return forget(*buffer, to_offset, size);
  if (!source->mapped.empty()) return;
  buffer->is_disputed = buffer->is_disputed || source->is_disputed;
  buffer->store(to_offset,
                std::vector(source->bytes.begin() + from_offset, source->bytes.begin() + from_offset + size));
}

void GivenBuffers::clear(Name name, int64_t offset, int64_t size, const void* value) {
  const std::lock_guard lock(mutex_);
  Buffer* buffer = find(name);
  if (buffer != nullptr && size < 0) size = static_cast<int64_t>(buffer->size);
  if (!follows_write(buffer, offset, size)) return;
  // Any other value is converted by rules that only the driver has.
  if (value != nullptr) return forget(*buffer, offset, size);
  const std::vector<std::byte> zeros(std::min<int64_t>(size, 1 << 20));
  for (int64_t at = 0; at < size; at += std::ssize(zeros))
    buffer->store(offset + at, std::span(zeros).first(std::min<int64_t>(std::ssize(zeros), size - at)));
}

void GivenBuffers::invalidate(Name name) {
  const std::lock_guard lock(mutex_);
  if (Buffer* buffer = find(name)) buffer->defined.clear();
}

void GivenBuffers::note_told_size(Name name, int64_t size) {
  const std::lock_guard lock(mutex_);
  if (Buffer* buffer = find(name); buffer != nullptr && size > 0)
    buffer->told_size = std::max<uint64_t>(buffer->told_size, std::min(size, kLargestBuffer));
}

void GivenBuffers::map(Name name, uint64_t offset, proto::Bytes memory, GLbitfield access) {
  const std::lock_guard lock(mutex_);
  Buffer* buffer = find(name);
  if (buffer == nullptr || !buffer->is_followed() || offset > buffer->size) return;
  buffer->mapped_at = offset;
  buffer->mapped = memory.first(std::min<uint64_t>(memory.size(), buffer->size - offset));
  buffer->is_persistent = (access & GL_MAP_PERSISTENT_BIT) != 0;
  if ((access & GL_MAP_INVALIDATE_BUFFER_BIT) != 0) buffer->defined.clear();
  if ((access & GL_MAP_INVALIDATE_BUFFER_BIT) != 0 && buffer->bounds) buffer->bounds.emplace();
  if ((access & GL_MAP_INVALIDATE_RANGE_BIT) != 0) return;
  // What the server shows of an unknown part must not come to count as the program's own.
  if (buffer->bounds && !buffer->bounds->allows(offset, buffer->mapped)) buffer->is_disputed = true;
  buffer->defined.for_each_within(offset, offset + buffer->mapped.size(), [&](uint64_t start, uint64_t end) {
    if (std::memcmp(&buffer->bytes[start], &memory[start - offset], end - start) != 0)
      buffer->is_disputed = true;
  });
}

void GivenBuffers::unmap(Name name) {
  const std::lock_guard lock(mutex_);
  Buffer* buffer = find(name);
  if (buffer == nullptr) return;
  buffer->store(buffer->mapped_at, buffer->mapped);
  buffer->mapped = {};
  buffer->is_persistent = false;
}

void GivenBuffers::note_changed_by_server(Name name) {
  const std::lock_guard lock(mutex_);
  if (Buffer* buffer = find(name)) buffer->is_disputed = true;
}

}  // namespace glrelay::client
