// Mapped buffers. The program gets a copy of the range, and a twin of that copy shows what it has changed.
// No page is ever protected, so read() into a mapping works, and the program's signal handlers are its own.
#pragma once

#include <atomic>
#include <mutex>
#include <unordered_map>

#include "client_lib/stream/command_stream.h"
#include "os/pages.h"
#include "proto/gl_types.h"
#include "proto/wire/own_commands.h"

namespace glrelay::client {

class Mappings {
 public:
  // Between glBegin and glEnd it fails, and the server has to raise the error.
  void* map(CommandStream& stream, proto::own::MapBufferRange request, GLuint name, bool in_begin_end);
  void* pointer(GLuint name);
  // Sends the changes within part of a mapping.
  void flush(CommandStream& stream, GLuint name, int64_t offset, int64_t length);
  // Sends the changes. Says whether the buffer was mapped.
  bool unmap(CommandStream& stream, GLuint name);
  // The buffer is gone, or has new storage.
  void forget(GLuint name);
  // A command has changed some buffer. Or some buffer has been bound where draws and queries can write it.
  void note_change() { ++changes_; }
  void note_writable() { gl_can_write_ = true; }
  bool any() const { return count_ != 0; }

  // Before a command that may read a persistently mapped buffer.
  void publish(CommandStream& stream) {
    if (persistent_count_ != 0) publish_persistent(stream);
  }
  // After the program has waited for the GL, which may have written to one.
  void fetch(CommandStream& stream);

 private:
  struct Mapping {
    os::Pages memory;
    std::byte* copy = nullptr;
    std::byte* twin = nullptr;
    uint64_t length = 0;
    GLbitfield granted = 0;
    GLbitfield access = 0;  // Zero once it is unmapped, and only kept for the next time.

    // What made this mapping, and when.
    proto::own::MapBufferRange request{};
    uint64_t changes = 0;

    bool persistent() const { return (access & GL_MAP_PERSISTENT_BIT) != 0; }
  };

  bool can_map_again(const proto::own::MapBufferRange& request, GLuint name);
  void* map_again(CommandStream& stream, const proto::own::MapBufferRange& request, GLuint name);
  void publish_persistent(CommandStream& stream);
  static void send_changes(CommandStream& stream, GLuint name, Mapping& mapping, uint64_t offset,
                           uint64_t length);
  void recount();

  std::mutex mutex_;
  std::unordered_map<GLuint, Mapping> mappings_;
  std::atomic<uint64_t> changes_ = 0;
  std::atomic<bool> gl_can_write_ = false;
  std::atomic<size_t> count_ = 0;
  std::atomic<size_t> persistent_count_ = 0;
};

}  // namespace glrelay::client
