// The sizes that the program has given a share group's buffers, and copies of those that may hold indices or
// the parameters of a draw. The copies say which vertices of the program's own arrays such a draw uses. Where a
// copy does not fit, bounds do.
#pragma once

#include <mutex>
#include <unordered_map>
#include <vector>

#include "client_lib/memory/sizes/byte_ranges.h"
#include "client_lib/memory/sizes/index_bounds.h"
#include "proto/gl_types.h"
#include "proto/wire/reader.h"

namespace glrelay::client {

class GivenBuffers {
 public:
  // A buffer's name, or for an ATI object buffer, object(id).
  using Name = uint64_t;
  static Name object(GLuint id) { return uint64_t{1} << 32 | id; }

  enum class Contents {
    kCopied,
    // The GL itself may have written them, or there was no room for a copy.
    kUnknown,
    // The program has put none there.
    kMissing,
  };

  // Appends to `out`.
  Contents read(Name name, uint64_t offset, uint64_t size, std::vector<std::byte>& out);
  // For contents that are unknown: see IndexBounds.
  std::optional<proto::IndexRange> bounds(Name name, uint64_t offset, uint64_t count, uint32_t index_bytes,
                                          std::optional<uint32_t> restart);
  // How much a program that maps all of the buffer may take to be there.
  uint64_t mappable_bytes(Name name);
  bool exists(Name name);

  void add(GLsizei count, const GLuint* names);
  void remove(Name name);
  // The buffer is bound to this target, or serves as it would there.
  void note_use(Name name, GLenum target);
  // Only a context that can have client arrays `wants_copy`.
  void define(Name name, int64_t size, const void* data, bool wants_copy,
              GLbitfield flags = GL_DYNAMIC_STORAGE_BIT);
  void write(Name name, int64_t offset, int64_t size, const void* data);
  void copy(Name from, Name to, int64_t from_offset, int64_t to_offset, int64_t size);
  // Of this part, or with a negative size of all.
  void clear(Name name, int64_t offset, int64_t size, const void* value);
  void invalidate(Name name);
  void note_told_size(Name name, int64_t size);

  // The program writes to `memory` until unmap(). What it starts with has come from the server.
  void map(Name name, uint64_t offset, proto::Bytes memory, GLbitfield access);
  void unmap(Name name);
  // The server has changed a persistent mapping.
  void note_changed_by_server(Name name);

 private:
  struct Buffer {
    uint64_t size = 0;
    uint64_t told_size = 0;
    GLbitfield flags = 0;
    bool serves_draws = false;
    bool gl_writes = false;
    bool has_copy = false;
    // The server has shown the program other contents than it had given.
    bool is_disputed = false;
    // Up to the last that has been written.
    std::vector<std::byte> bytes = {};
    ByteRanges defined = {};
    // In place of the copy.
    std::optional<IndexBounds> bounds = {};
    uint64_t mapped_at = 0;
    proto::Bytes mapped = {};
    bool is_persistent = false;

    bool is_followed() const { return has_copy || bounds; }
    bool holds(int64_t offset, int64_t length) const {
      return offset >= 0 && length >= 0 && static_cast<uint64_t>(offset) + length <= size;
    }
    void store(uint64_t offset, proto::Bytes data);
  };

  Buffer* find(Name name);
  void drop_copy(Buffer& buffer);
  // The copy, if there is one, gives way to bounds, in which this part is unknown.
  void forget(Buffer& buffer, uint64_t offset, uint64_t size);
  // Whether a command that writes this part succeeds, and the copy or the bounds can follow it.
  bool follows_write(Buffer* buffer, int64_t offset, int64_t size);

  std::mutex mutex_;
  std::unordered_map<Name, Buffer> buffers_;
  uint64_t copied_bytes_ = 0;
};

}  // namespace glrelay::client
