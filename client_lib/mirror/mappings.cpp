#include "client_lib/mirror/mappings.h"

#include "proto/wire/byte_runs.h"

namespace glrelay::client {
namespace {

// GL_MIN_MAP_BUFFER_ALIGNMENT is 64 in Mesa, and no more than this anywhere.
constexpr uint64_t kAlignment = 4096;
constexpr uint64_t kKeptBytes = uint64_t{64} << 20;
constexpr size_t kKeptMappings = 256;
constexpr uint64_t kChangesPerCommand = uint64_t{16} << 20;

}  // namespace

void Mappings::recount() {
  uint64_t kept = 0;
  size_t kept_count = 0;
  std::erase_if(mappings_, [&](const auto& entry) {
    return entry.second.access == 0 &&
           ((kept += entry.second.length) > kKeptBytes || ++kept_count > kKeptMappings);
  });
  count_ = mappings_.size();
  persistent_count_ =
      std::ranges::count_if(mappings_, [](const auto& entry) { return entry.second.persistent(); });
}

// The request that last succeeded will succeed again, and if nothing can have written the buffer, the copy that
// was kept is still right.
bool Mappings::can_map_again(const proto::own::MapBufferRange& request, GLuint name) {
  const std::lock_guard lock(mutex_);
  const auto found = mappings_.find(name);
  if (found == mappings_.end() || gl_can_write_) return false;
  const Mapping& kept = found->second;
  return kept.access == 0 && kept.changes == changes_ && kept.request == request &&
         (kept.granted & GL_MAP_PERSISTENT_BIT) == 0;
}

void* Mappings::map_again(CommandStream& stream, const proto::own::MapBufferRange& request, GLuint name) {
  const std::lock_guard lock(mutex_);
  const auto found = mappings_.find(name);
  if (found == mappings_.end()) return nullptr;
  Mapping& kept = found->second;
  if ((kept.granted & proto::kInvalidatingMap) != 0) {
    std::memset(kept.twin, 0, kept.length);
    std::memset(kept.copy, 0, kept.length);
  }
  kept.access = kept.granted;
  stream.queue(proto::own::MapAgain{request});
  return kept.copy;
}

void* Mappings::map(CommandStream& stream, proto::own::MapBufferRange request, GLuint name, bool in_begin_end) {
  const bool predicted = !in_begin_end && can_map_again(request, name);
  // Another thread's mapping may have pushed the kept copy out meanwhile.
  if (void* copy = predicted && !stream.options().check ? map_again(stream, request, name) : nullptr)
    return copy;
  // The lock is not held during the wait, in which the debug callback may run.
  Mapping mapping;
  {
    const std::lock_guard lock(mutex_);
    if (const auto kept = mappings_.find(name); kept != mappings_.end() && kept->second.access == 0) {
      mapping = std::move(mappings_.extract(kept).mapped());
    }
  }
  mapping.request = request;
  mapping.changes = changes_;
  const bool invalidates = request.ranged != 0 && (request.access & proto::kInvalidatingMap) != 0;
  if (mapping.twin != nullptr && !invalidates) request.kept = proto::content_hash(mapping.twin, mapping.length);
  proto::Reader reply = stream.ask(request);
  const bool failed = reply.left() == 0;
  const auto mapped =
      failed ? proto::own::MapBufferRange::Reply{} : reply.get<proto::own::MapBufferRange::Reply>();
  if (predicted && stream.options().check && (failed || mapped.content == proto::MapContent::kFollows))
    throw Error("a buffer would have been mapped locally, but the server has other contents or cannot map it");
  if (failed) return nullptr;

  if (mapped.access_bits == 0 || mapped.content > proto::MapContent::kFollows ||
      (mapped.content == proto::MapContent::kZeros && !invalidates) ||
      (mapped.content == proto::MapContent::kFollows && mapped.length > reply.left()) ||
      (request.ranged != 0 && mapped.length != static_cast<uint64_t>(request.length)) ||
      (mapped.content == proto::MapContent::kKept &&
       (mapping.twin == nullptr || mapped.length != mapping.length))) {
    throw proto::ProtocolError("it is not the mapping that was asked for");
  }
  const uint64_t half = proto::round_up(mapped.length, kAlignment) + kAlignment;
  if (mapping.memory.size() < 2 * half) mapping.memory = os::Pages(2 * half);
  mapping.twin = mapping.memory.data();
  mapping.copy = mapping.twin + half + mapped.offset % kAlignment;
  mapping.length = mapped.length;
  mapping.access = mapping.granted = mapped.access_bits;
  if (mapped.content == proto::MapContent::kFollows) {
    std::memcpy(mapping.twin, reply.bytes(mapped.length).data(), mapped.length);
  } else if (mapped.content != proto::MapContent::kKept) {
    std::memset(mapping.twin, 0, mapped.length);
  }
  void* copy = std::memcpy(mapping.copy, mapping.twin, mapped.length);
  const std::lock_guard lock(mutex_);
  mappings_[mapped.name] = std::move(mapping);
  recount();
  return copy;
}

void* Mappings::pointer(GLuint name) {
  const std::lock_guard lock(mutex_);
  const auto found = mappings_.find(name);
  return found != mappings_.end() && found->second.access != 0 ? found->second.copy : nullptr;
}

void Mappings::send_changes(CommandStream& stream, GLuint name, Mapping& mapping, uint64_t offset,
                            uint64_t length) {
  if ((mapping.access & GL_MAP_WRITE_BIT) == 0) return;
  // The GL may be using the rest of a persistent or unsynchronized mapping, so nothing unchanged is sent.
  const size_t max_gap = mapping.persistent() ? 0 : 32;
  proto::Writer& out = stream.scratch;
  for (uint64_t at = offset; at < offset + length; at += kChangesPerCommand) {
    out.clear();
    out.put(proto::own::WriteMapping{name});
    proto::RunWriter runs(out);
    proto::add_changes(runs, {mapping.copy + at, std::min(kChangesPerCommand, offset + length - at)},
                       mapping.twin + at, at, max_gap);
    if (!runs.empty()) stream.queue_bytes(proto::Opcode::WriteMapping, out.view());
  }
}

void Mappings::flush(CommandStream& stream, GLuint name, int64_t offset, int64_t length) {
  const std::lock_guard lock(mutex_);
  const auto found = mappings_.find(name);
  if (found == mappings_.end() || offset < 0 || length < 0 ||
      static_cast<uint64_t>(offset) + length > found->second.length)
    return;
  send_changes(stream, name, found->second, offset, length);
}

bool Mappings::unmap(CommandStream& stream, GLuint name) {
  const std::lock_guard lock(mutex_);
  const auto found = mappings_.find(name);
  if (found == mappings_.end() || found->second.access == 0) return false;
  send_changes(stream, name, found->second, 0, found->second.length);
  found->second.access = 0;
  recount();
  return true;
}

void Mappings::forget(GLuint name) {
  if (!any()) return;
  const std::lock_guard lock(mutex_);
  if (mappings_.erase(name) != 0) recount();
}

void Mappings::publish_persistent(CommandStream& stream) {
  const std::lock_guard lock(mutex_);
  for (auto& [name, mapping] : mappings_) {
    if (mapping.persistent()) send_changes(stream, name, mapping, 0, mapping.length);
  }
}

void Mappings::fetch(CommandStream& stream) {
  if (persistent_count_ == 0) return;
  publish_persistent(stream);
  stream.queue(proto::own::ReadMappings{});
  proto::Reader reply = stream.wait(stream.cause);
  const std::lock_guard lock(mutex_);
  while (reply.left() >= 4) {
    const auto found = mappings_.find(reply.get<GLuint>());
    Mapping* mapping = found != mappings_.end() && found->second.persistent() ? &found->second : nullptr;
    proto::read_runs(reply, mapping != nullptr ? mapping->length : UINT64_MAX,
                     [&](uint64_t at, proto::Bytes bytes) {
                       if (mapping == nullptr) return;
                       std::memcpy(mapping->copy + at, bytes.data(), bytes.size());
                       std::memcpy(mapping->twin + at, bytes.data(), bytes.size());
                     });
  }
}

}  // namespace glrelay::client
