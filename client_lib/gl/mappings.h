// Mapped buffers. The program gets a copy of the range, and a twin of that copy shows what it has changed.
// No page is ever protected, so read() into a mapping works, and the program's signal handlers are its own.
#pragma once

#include <atomic>
#include <mutex>
#include <unordered_map>

#include "proto/gl_types.h"
#include "proto/pages.h"
#include "proto/wire/map_command.h"

namespace glrelay::client {

class GlContext;

class Mappings {
 public:
  void* map(GlContext& context, proto::MapRequest request, GLuint name);
  void* pointer(GLuint name);
  // Sends the changes within part of a mapping.
  void flush(GlContext& context, GLuint name, int64_t offset, int64_t length);
  // Sends the changes. Says whether the buffer was mapped.
  bool unmap(GlContext& context, GLuint name);
  // The buffer is gone, or has new storage.
  void forget(GLuint name);
  // A command has changed some buffer. Or some buffer has been bound where draws and queries can write it.
  void note_change() { ++changes_; }
  void note_writable() { gl_can_write_ = true; }
  bool any() const { return count_ != 0; }

  // Before a command that may read a persistently mapped buffer.
  void publish(GlContext& context) {
    if (persistent_count_ != 0) publish_persistent(context);
  }
  // After the program has waited for the GL, which may have written to one.
  void fetch(GlContext& context);

 private:
  struct Mapping {
    proto::Pages memory;
    std::byte* copy = nullptr;
    std::byte* twin = nullptr;
    uint64_t length = 0;
    GLbitfield granted = 0;
    GLbitfield access = 0;  // Zero once it is unmapped, and only kept for the next time.

    // What made this mapping, and when.
    proto::MapRequest request{};
    uint64_t changes = 0;

    bool persistent() const { return (access & GL_MAP_PERSISTENT_BIT) != 0; }
  };

  bool can_map_again(GlContext& context, const proto::MapRequest& request, GLuint name);
  void* map_again(GlContext& context, const proto::MapRequest& request, GLuint name);
  void publish_persistent(GlContext& context);
  static void send_changes(GlContext& context, GLuint name, Mapping& mapping, uint64_t offset, uint64_t length);
  void recount();

  std::mutex mutex_;
  std::unordered_map<GLuint, Mapping> mappings_;
  std::atomic<uint64_t> changes_ = 0;
  std::atomic<bool> gl_can_write_ = false;
  std::atomic<size_t> count_ = 0;
  std::atomic<size_t> persistent_count_ = 0;
};

}  // namespace glrelay::client
