#include "client_lib/memory/mappings.h"

#include <array>
#include <cstring>

#include "proto/wire/byte_runs.h"

namespace glrelay::client {
namespace {

using Request = Mappings::Request;
using proto::MapContent;

// GL_MIN_MAP_BUFFER_ALIGNMENT is 64 in Mesa, and no more than this anywhere.
constexpr uint64_t kAlignment = 4096;
constexpr uint64_t kKeptBytes = uint64_t{256} << 20;
constexpr size_t kKeptShadows = 1024;
// A buffer that the program has never read may be meant for GL alone.
constexpr size_t kMostPushesOnTrustEach = 2;
constexpr size_t kMostPushesOnTrust = 16;
constexpr size_t kMostUnreadPushes = 64;
constexpr uint64_t kChangesPerCommand = uint64_t{16} << 20;

struct Range {
  uint64_t offset;
  uint64_t length;
  GLbitfield access;

  uint64_t end() const { return offset + length; }
};

// Empty if the request is invalid, or is for all of a buffer of unknown size.
Range range_of(const Request& request, uint64_t size) {
  if (request.ranged == 0) {
    return {0, size,
            (request.access != GL_WRITE_ONLY ? GL_MAP_READ_BIT : 0U) |
                (request.access != GL_READ_ONLY ? GL_MAP_WRITE_BIT : 0U)};
  }
  const Range range{static_cast<uint64_t>(request.offset), static_cast<uint64_t>(request.length),
                    request.access};
  return range.offset <= size && range.length <= size - range.offset ? range : Range{};
}

// Persistent mappings are often large and mostly unused. Pages that are never written stay the kernel's shared
// zeros, which take no memory and are quick to compare.
void assign(std::byte* to, proto::Bytes from, GLbitfield access) {
  if ((access & GL_MAP_PERSISTENT_BIT) == 0) return void(std::ranges::copy(from, to));
  for (size_t at = 0; at < from.size(); at += kAlignment) {
    const size_t size = std::min(kAlignment, from.size() - at);
    if (std::memcmp(to + at, from.data() + at, size) != 0) std::memcpy(to + at, from.data() + at, size);
  }
}

void clear(std::byte* to, uint64_t length, GLbitfield access) {
  if ((access & GL_MAP_PERSISTENT_BIT) == 0) return void(std::memset(to, 0, length));
  static constexpr std::array<std::byte, kAlignment> kZeros{};
  for (uint64_t at = 0; at < length; at += kAlignment)
    assign(to + at, {kZeros.data(), std::min(kAlignment, length - at)}, access);
}

}  // namespace

void Mappings::forget_contents(Buffer& buffer) {
  buffer.known.clear();
  buffer.pushes_on_their_way = 0;
  buffer.epoch = ++uses_;
}

void Mappings::make_room() {
  uint64_t bytes = 0;
  std::vector<Buffer*> idle;
  for (auto& [name, buffer] : buffers_) {
    if (buffer.access == 0 && buffer.shadow.size() != 0) idle.push_back(&buffer);
  }
  std::ranges::sort(idle, std::greater(), &Buffer::last_use);
  for (size_t i = 0; i < idle.size(); ++i) {
    if ((bytes += idle[i]->shadow.size()) <= kKeptBytes && i < kKeptShadows) continue;
    idle[i]->shadow = {};
    idle[i]->copy_memory = {};
    forget_contents(*idle[i]);
  }
}

Mappings::Buffer& Mappings::prepare(GLuint name, const MapForesight& foresight, uint64_t end) {
  any_ = true;
  Buffer& buffer = buffers_[name];
  buffer.name = name;
  buffer.last_use = ++uses_;
  if (std::exchange(buffer.storage, foresight.storage) != foresight.storage) buffer.written_end = 0;
  if (std::exchange(buffer.contents, foresight.contents) != foresight.contents || foresight.gl_writes)
    forget_contents(buffer);
  if (buffer.access == 0 && (buffer.shadow.data() == nullptr || buffer.shadow.size() < end)) {
    make_room();
    buffer.shadow = os::Pages(std::max(end, foresight.size));
    forget_contents(buffer);
  }
  return buffer;
}

// A program that maps a whole buffer is not told how much it has got, and so gets room for what it has given.
void* Mappings::open(Buffer& buffer, uint64_t offset, uint64_t length, GLbitfield access,
                     const MapForesight& foresight, uint64_t least_room) {
  if ((access & GL_MAP_INVALIDATE_BUFFER_BIT) != 0) buffer.known.clear();
  buffer.known.add(offset, offset + length);
  const uint64_t room = std::max(length, least_room);
  if (buffer.copy_memory.size() < room + kAlignment) buffer.copy_memory = os::Pages(room + kAlignment);
  buffer.copy = buffer.copy_memory.data() + offset % kAlignment;
  buffer.offset = offset;
  buffer.length = length;
  buffer.access = access;
  buffer.flushes = Flushes::kNone;
  buffer.is_read = buffer.is_read || (access & GL_MAP_READ_BIT) != 0;
  buffer.is_watched = buffer.persistent() && ((access & GL_MAP_READ_BIT) != 0 || foresight.gl_writes);
  ++(buffer.persistent() ? persistent_count_ : exclusive_count_);
  watched_count_ += buffer.is_watched ? 1 : 0;
  assign(buffer.copy, {buffer.twin(), length}, access);
  given_.map(buffer.name, offset, {buffer.copy, length}, access);
  return buffer.copy;
}

void Mappings::close(Buffer& buffer) {
  if (buffer.access == 0) return;
  given_.unmap(buffer.name);
  --(buffer.persistent() ? persistent_count_ : exclusive_count_);
  watched_count_ -= std::exchange(buffer.is_watched, false) ? 1 : 0;
  uint64_t end = buffer.offset + buffer.length;
  while (end > std::max(buffer.offset, buffer.written_end) && buffer.shadow.data()[end - 1] == std::byte{0})
    --end;
  buffer.written_end = std::max(buffer.written_end, end);
  buffer.access = 0;
}

// Null if the contents are not known here.
void* Mappings::map_locally(CommandStream& stream, const Request& request, GLuint name,
                            const MapForesight& foresight) {
  const Range range = range_of(request, foresight.size);
  std::unique_lock lock(mutex_);
  Buffer& buffer = prepare(name, foresight, range.end());
  if (buffer.access != 0) return nullptr;
  const bool invalidates = (range.access & proto::kInvalidatingMap) != 0;
  const bool persistent = (range.access & GL_MAP_PERSISTENT_BIT) != 0;
  const bool is_blank = !foresight.gl_writes && (range.access & GL_MAP_WRITE_BIT) != 0 &&
                        range.offset >= std::max(foresight.defined_end, buffer.written_end);
  const bool is_known = !persistent && buffer.known.covers(range.offset, range.end());
  if (!invalidates && !is_blank && !is_known) return nullptr;
  stream.queue(proto::own::MapAgain{request});
  if (invalidates || !is_known) {
    // Both ends start from zeros, so that only what the program writes has to travel.
    clear(buffer.shadow.data() + range.offset, range.length, range.access);
    if (persistent || !invalidates) stream.queue(proto::own::ClearMapping{name});
  }
  // The mapping has to exist before changes to it can go ahead of a batch.
  if (persistent) stream.flush();
  return open(buffer, range.offset, range.length, range.access, foresight,
              request.ranged == 0 ? given_.mappable_bytes(name) : 0);
}

void* Mappings::map_by_asking(CommandStream& stream, Request request, GLuint name,
                              const MapForesight& foresight, bool checks) {
  const Range wanted = range_of(request, foresight.size);
  const bool invalidates = request.ranged != 0 && (request.access & proto::kInvalidatingMap) != 0;
  std::vector<std::byte> kept;
  bool is_known = false;
  if (name != 0 && wanted.length != 0 && !invalidates) {
    // What the shadow holds is often still right, and a new buffer often holds zeros.
    const std::lock_guard lock(mutex_);
    const Buffer& buffer = prepare(name, foresight, wanted.end());
    if (buffer.access == 0)
      kept.assign(buffer.shadow.data() + wanted.offset, buffer.shadow.data() + wanted.end());
    request.kept = proto::content_hash(kept.data(), kept.size());
    is_known = buffer.known.covers(wanted.offset, wanted.end());
  }
  // The lock is not held during the wait, in which the debug callback may run.
  stream.link().expect_large_reply();
  proto::Reader reply = stream.ask(request);
  const bool failed = reply.left() == 0;
  const auto mapped = failed ? Request::Reply{} : reply.get<Request::Reply>();
  if (checks && (failed || (is_known && mapped.content == MapContent::kFollows)))
    throw Error("a buffer would have been mapped locally, but the server has other contents or cannot map it");
  if (failed) return nullptr;
  const bool is_in_range = request.ranged != 0 ? mapped.offset == static_cast<uint64_t>(request.offset) &&
                                                     mapped.length == static_cast<uint64_t>(request.length) &&
                                                     request.offset >= 0 && request.length >= 0
                                               : mapped.offset == 0;
  const GLbitfield access = range_of(request, UINT64_MAX).access;
  if (mapped.access_bits == 0 || access == 0 || mapped.content > MapContent::kFollows || !is_in_range ||
      (mapped.content == MapContent::kZeros && !invalidates) ||
      (mapped.content == MapContent::kKept && mapped.length != kept.size())) {
    throw proto::ProtocolError("it is not the mapping that was asked for");
  }
  const proto::Bytes contents =
      mapped.content == MapContent::kFollows ? stream.reply().contents(reply, mapped.length) : kept;
  const std::lock_guard lock(mutex_);
  // That would take another buffer's mapping from under the program.
  if (mapped.name != name && buffers_[mapped.name].copy_memory.data() != nullptr)
    throw proto::ProtocolError("it is not the mapping that was asked for");
  close(buffers_[mapped.name]);
  Buffer& buffer = prepare(mapped.name, foresight, mapped.offset + mapped.length);
  std::byte* twin = buffer.shadow.data() + mapped.offset;
  if (mapped.content == MapContent::kZeros) {
    clear(twin, mapped.length, access);
  } else {
    assign(twin, contents, access);
  }
  return open(buffer, mapped.offset, mapped.length, access, foresight,
              request.ranged == 0 ? given_.mappable_bytes(name) : 0);
}

void* Mappings::map(CommandStream& stream, Request request, GLuint name, const MapForesight& foresight) {
  const GLbitfield access = range_of(request, UINT64_MAX).access;
  await_pushes(stream, name, (access & proto::kInvalidatingMap) == 0, (access & GL_MAP_READ_BIT) != 0);
  const bool foreseen = foresight.succeeds && range_of(request, foresight.size).length != 0;
  const bool checks = stream.options().check;
  if (void* copy = foreseen && !checks ? map_locally(stream, request, name, foresight) : nullptr) return copy;
  return map_by_asking(stream, request, name, foresight, foreseen && checks);
}

std::optional<Mappings::Push> Mappings::expect_push(GLuint name, const MapForesight& foresight) {
  const std::lock_guard lock(mutex_);
  any_ = true;
  const Buffer& known = buffers_[name];
  const bool is_wanted =
      known.is_read ? known.unread_pushes < kMostUnreadPushes
                    : known.unread_pushes < kMostPushesOnTrustEach && pushes_on_trust_ < kMostPushesOnTrust;
  if (known.access != 0 || !is_wanted) return std::nullopt;
  Buffer& buffer = prepare(name, foresight, foresight.size);
  pushes_on_trust_ += buffer.is_read ? 0 : 1;
  ++buffer.unread_pushes;
  const bool is_first = buffer.pushes_on_their_way++ == 0;
  return Push{name, buffer.epoch, is_first && !buffer.known.covers(0, foresight.size)};
}

void Mappings::take_push(const Push& push, const Reply& reply) {
  const std::lock_guard lock(mutex_);
  const auto found = buffers_.find(push.name);
  if (found == buffers_.end() || found->second.epoch != push.epoch) return;
  Buffer& buffer = found->second;
  proto::Reader rest(reply);
  if (rest.left() == 0) return forget_contents(buffer);
  const auto [offset, length] = rest.get<proto::own::PushPacked::Reply>();
  const proto::Bytes contents = reply.contents(rest, length);
  if (offset > buffer.shadow.size() || length > buffer.shadow.size() - offset) return forget_contents(buffer);
  std::ranges::copy(contents, buffer.shadow.data() + offset);
  buffer.known.add(offset, offset + length);
  --buffer.pushes_on_their_way;
}

bool Mappings::await_pushes(CommandStream& stream, GLuint name, bool waits, bool reads) {
  const auto is_on_its_way = [&] {
    const std::lock_guard lock(mutex_);
    const auto found = buffers_.find(name);
    return found != buffers_.end() && found->second.pushes_on_their_way != 0;
  };
  if (waits) stream.wait_for_pushed(is_on_its_way);
  const std::lock_guard lock(mutex_);
  const auto found = buffers_.find(name);
  if (found == buffers_.end()) return false;
  Buffer& buffer = found->second;
  // It may be on its way to another context.
  if (buffer.pushes_on_their_way != 0) forget_contents(buffer);
  if (reads && !buffer.is_read && buffer.unread_pushes != 0) pushes_on_trust_ = 0;
  if (reads) buffer.is_read = true, buffer.unread_pushes = 0;
  return true;
}

bool Mappings::read(CommandStream& stream, GLuint name, const MapForesight& foresight, int64_t offset,
                    std::span<std::byte> data) {
  if (!any() || !await_pushes(stream, name, true, true) || !foresight.succeeds || offset < 0) return false;
  const std::lock_guard lock(mutex_);
  const Buffer& buffer = prepare(name, foresight, foresight.size);
  if (buffer.access != 0 || data.size() > foresight.size ||
      static_cast<uint64_t>(offset) > foresight.size - data.size() ||
      !buffer.known.covers(offset, offset + data.size()))
    return false;
  std::ranges::copy_n(buffer.shadow.data() + offset, std::ssize(data), data.begin());
  return true;
}

bool Mappings::follow_write(GLuint name, uint64_t contents, uint64_t offset, proto::Bytes bytes) {
  if (!any()) return false;
  const std::lock_guard lock(mutex_);
  const auto found = buffers_.find(name);
  if (found == buffers_.end()) return false;
  Buffer& buffer = found->second;
  if (buffer.access != 0 || buffer.pushes_on_their_way != 0 || buffer.contents != contents ||
      offset + bytes.size() > buffer.shadow.size())
    return false;
  std::ranges::copy(bytes, buffer.shadow.data() + offset);
  buffer.known.add(offset, offset + bytes.size());
  return true;
}

void Mappings::watch(GLuint name) {
  if (!any_persistent()) return;
  const std::lock_guard lock(mutex_);
  for (auto& [its_name, buffer] : buffers_) {
    if ((name == 0 || name == its_name) && buffer.persistent() && !std::exchange(buffer.is_watched, true))
      ++watched_count_;
  }
}

void* Mappings::pointer(GLuint name) {
  const std::lock_guard lock(mutex_);
  const auto found = buffers_.find(name);
  return found != buffers_.end() && found->second.access != 0 ? found->second.copy : nullptr;
}

std::pair<GLbitfield, uint64_t> Mappings::mapping(GLuint name) {
  if (!any_persistent() && !any_exclusive()) return {};
  const std::lock_guard lock(mutex_);
  const auto found = buffers_.find(name);
  if (found == buffers_.end() || found->second.access == 0) return {};
  return {found->second.access, found->second.length};
}

void Mappings::send_changes(CommandStream& stream, GLuint name, Buffer& buffer, uint64_t offset,
                            uint64_t length) {
  if ((buffer.access & GL_MAP_WRITE_BIT) == 0) return;
  // The GL may have written what lies between the changes, so there nothing unchanged is sent.
  const size_t max_gap = buffer.is_watched ? 0 : 32;
  proto::Writer out;
  for (uint64_t at = offset; at < offset + length; at += kChangesPerCommand) {
    out.clear();
    out.put(proto::own::WriteMapping{name});
    proto::RunWriter runs(out);
    proto::add_changes(runs, {buffer.copy + at, std::min(kChangesPerCommand, offset + length - at)},
                       buffer.twin() + at, at, max_gap);
    if (!runs.empty()) stream.queue_bytes(proto::Opcode::WriteMapping, out.view());
  }
}

void Mappings::flush(CommandStream& stream, GLuint name, int64_t offset, int64_t length) {
  const std::lock_guard lock(mutex_);
  const auto found = buffers_.find(name);
  if (found == buffers_.end() || offset < 0 || length < 0 ||
      static_cast<uint64_t>(offset) + length > found->second.length)
    return;
  Buffer& buffer = found->second;
  const Flushes flushes = length == 0 ? Flushes::kSomeEmpty : std::max(buffer.flushes, Flushes::kRanges);
  if ((buffer.access & GL_MAP_COHERENT_BIT) != 0 && flushes != buffer.flushes) {
    // What is queued counts on the way in which the changes have been sent so far.
    if (stream.has_ahead()) stream.flush();
    buffer.flushes = flushes;
  }
  // What is queued here would come after the changes that go ahead, and must not undo them.
  if (buffer.changes_unannounced()) return publish(stream);
  send_changes(stream, name, buffer, offset, length);
}

bool Mappings::unmap(CommandStream& stream, GLuint name) {
  const std::lock_guard lock(mutex_);
  const auto found = buffers_.find(name);
  if (found == buffers_.end() || found->second.access == 0) return false;
  if (found->second.persistent()) stream.flush();
  send_changes(stream, name, found->second, 0, found->second.length);
  close(found->second);
  return true;
}

void Mappings::forget(CommandStream& stream, GLuint name) {
  if (!any()) return;
  const std::lock_guard lock(mutex_);
  const auto found = buffers_.find(name);
  if (found == buffers_.end()) return;
  if (found->second.persistent()) stream.flush();
  close(found->second);
  buffers_.erase(found);
}

// The GL may read a mapping at any time until the program has waited. So it is enough to compare them once,
// when the queue leaves, and to send the changes ahead of it. But drivers that draw at once let a program get
// away with rewriting what it has just drawn, so the first few megabytes of each frame are compared on the
// spot.
void Mappings::publish_persistent(CommandStream& stream) {
  constexpr uint64_t kComparedOnTheSpot = uint64_t{4} << 20;
  const std::lock_guard lock(mutex_);
  for (const auto& [name, buffer] : buffers_)
    compared_bytes_ += buffer.changes_unannounced() ? buffer.length : 0;
  if (compared_bytes_ <= kComparedOnTheSpot) return send_persistent(stream);
  // Earlier changes in the queue must not undo those that go ahead.
  stream.flush();
  stream.send_ahead([this, &stream] { send_persistent(stream); });
}

void Mappings::send_persistent(CommandStream& stream) {
  const std::lock_guard lock(mutex_);
  for (auto& [name, buffer] : buffers_) {
    if (buffer.changes_unannounced()) send_changes(stream, name, buffer, 0, buffer.length);
  }
}

void Mappings::fetch(CommandStream& stream) {
  if (!any_watched()) return;
  publish(stream);
  proto::Reader reply = stream.ask(proto::own::ReadMappings{});
  const std::lock_guard lock(mutex_);
  while (reply.left() >= 4) {
    const auto found = buffers_.find(reply.get<GLuint>());
    Buffer* buffer = found != buffers_.end() && found->second.persistent() ? &found->second : nullptr;
    proto::read_runs(reply, buffer != nullptr ? buffer->length : UINT64_MAX,
                     [&](uint64_t at, proto::Bytes bytes) {
                       if (buffer == nullptr) return;
                       given_.note_changed_by_server(buffer->name);
                       std::memcpy(buffer->copy + at, bytes.data(), bytes.size());
                       std::memcpy(buffer->twin() + at, bytes.data(), bytes.size());
                     });
  }
}

}  // namespace glrelay::client
