// Mapped buffers. The program gets a copy of the range, and a twin of that copy shows what it has changed.
// No page is ever protected, so read() into a mapping works, and the program's signal handlers are its own.
#pragma once

#include <atomic>
#include <mutex>
#include <unordered_map>

#include "client_lib/link/command_stream.h"
#include "client_lib/memory/sizes/buffers.h"
#include "client_lib/memory/sizes/byte_ranges.h"
#include "os/pages.h"
#include "proto/gl_types.h"
#include "proto/wire/own_commands.h"

namespace glrelay::client {

// What is known of a buffer when the program maps it.
struct MapForesight {
  bool succeeds = false;
  // These change when the buffer gets new storage, and when a command changes its contents.
  uint64_t storage = 0;
  uint64_t contents = 0;
  uint64_t size = 0;
  // No command has written at or beyond this offset, so the contents there are undefined.
  uint64_t defined_end = UINT64_MAX;
  // Draws or queries may write the buffer at any time.
  bool gl_writes = true;
};

class Mappings {
 public:
  using Request = proto::own::MapBufferRange;

  explicit Mappings(GivenBuffers& given) : given_(given) {}

  void* map(CommandStream& stream, Request request, GLuint name, const MapForesight& foresight);
  void* pointer(GLuint name);
  // The access bits and the length of the buffer's mapping, or zeros.
  std::pair<GLbitfield, uint64_t> mapping(GLuint name);
  // Sends the changes within part of a mapping.
  void flush(CommandStream& stream, GLuint name, int64_t offset, int64_t length);
  // Sends the changes. Says whether the buffer was mapped.
  bool unmap(CommandStream& stream, GLuint name);
  // The buffer is gone, or new storage has ended its mapping.
  void forget(CommandStream& stream, GLuint name);

  // A command that is sure to succeed writes these bytes. False if the copy of `contents` cannot follow it.
  bool follow_write(GLuint name, uint64_t contents, uint64_t offset, proto::Bytes bytes);
  // The GL may write the buffer, or with 0 any buffer, while it is persistently mapped.
  void watch(GLuint name);
  // A read has gone into the buffer, and the server can push what it has written there.
  struct Push {
    GLuint name;
    uint64_t epoch;
    // Some of the buffer's other contents are not known either.
    bool wants_rest;
  };
  // Nothing if the program does not seem to want it. Otherwise the caller asks for it.
  std::optional<Push> expect_push(GLuint name, const MapForesight& foresight);
  void take_push(const Push& push, const Reply& reply);
  // For glGetBufferSubData: copies a range to `data`, if its contents are known or on their way.
  bool read(CommandStream& stream, GLuint name, const MapForesight& foresight, int64_t offset,
            std::span<std::byte> data);
  bool any() const { return any_; }
  bool any_persistent() const { return persistent_count_ != 0; }
  // A mapping that is not persistent makes the commands that use its buffer fail.
  bool any_exclusive() const { return exclusive_count_ != 0; }
  // The program could see what the GL writes to some persistent mapping.
  bool any_watched() const { return watched_count_ != 0; }

  // Before a command that may read a persistently mapped buffer.
  void publish(CommandStream& stream) {
    if (any_persistent() && !stream.has_ahead()) publish_persistent(stream);
  }
  // At a swap or a glFinish.
  void note_frame() { compared_bytes_ = 0; }
  // After the program has waited for the GL, which may have written to one.
  void fetch(CommandStream& stream);

 private:
  // What the program has flushed of a coherent mapping.
  enum class Flushes { kNone, kRanges, kSomeEmpty };

  struct Buffer {
    GLuint name = 0;
    // The buffer's contents as far as they are known. The part that is mapped is the twin.
    os::Pages shadow;
    ByteRanges known;
    uint64_t storage = 0;
    uint64_t contents = 0;
    // Mappings have left only zeros at and beyond this offset.
    uint64_t written_end = 0;
    uint64_t last_use = 0;
    // What is known does not count while a push is on its way. One from an earlier epoch is ignored.
    size_t pushes_on_their_way = 0;
    uint64_t epoch = 0;
    size_t unread_pushes = 0;
    bool is_read = false;

    os::Pages copy_memory;
    std::byte* copy = nullptr;
    uint64_t offset = 0;
    uint64_t length = 0;
    GLbitfield access = 0;  // Zero while it is not mapped.
    bool is_watched = false;
    Flushes flushes = Flushes::kNone;

    bool persistent() const { return (access & GL_MAP_PERSISTENT_BIT) != 0; }
    // Drivers see a write to a coherent mapping even if it should have been flushed, and programs rely on that.
    // Wine flushes an empty range when Direct3D has locked a whole buffer.
    bool changes_unannounced() const {
      return persistent() && ((access & GL_MAP_FLUSH_EXPLICIT_BIT) == 0 ||
                              ((access & GL_MAP_COHERENT_BIT) != 0 && flushes != Flushes::kRanges));
    }
    std::byte* twin() const { return shadow.data() + offset; }
  };

  Buffer& prepare(GLuint name, const MapForesight& foresight, uint64_t end);
  void* map_locally(CommandStream& stream, const Request& request, GLuint name, const MapForesight& foresight);
  void* map_by_asking(CommandStream& stream, Request request, GLuint name, const MapForesight& foresight,
                      bool checks);
  void* open(Buffer& buffer, uint64_t offset, uint64_t length, GLbitfield access, const MapForesight& foresight,
             uint64_t least_room);
  void close(Buffer& buffer);
  // Before the buffer's contents are used. Returns whether anything has been mapped, or pushed, of it.
  bool await_pushes(CommandStream& stream, GLuint name, bool waits, bool reads);
  void forget_contents(Buffer& buffer);
  void publish_persistent(CommandStream& stream);
  void send_persistent(CommandStream& stream);
  static void send_changes(CommandStream& stream, GLuint name, Buffer& buffer, uint64_t offset,
                           uint64_t length);
  void make_room();

  GivenBuffers& given_;
  // Queuing one mapping's changes can make the queue leave, and the others' go ahead of it.
  std::recursive_mutex mutex_;
  std::unordered_map<GLuint, Buffer> buffers_;
  uint64_t uses_ = 0;
  std::atomic<uint64_t> compared_bytes_ = 0;
  std::atomic<bool> any_ = false;
  std::atomic<size_t> persistent_count_ = 0;
  std::atomic<size_t> exclusive_count_ = 0;
  std::atomic<size_t> watched_count_ = 0;
  // To buffers that the program has never read, since it last read such a one.
  size_t pushes_on_trust_ = 0;
};

}  // namespace glrelay::client
