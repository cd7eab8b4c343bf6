// What the client keeps for a set of contexts that share objects. Their threads take turns through the mutex.
#pragma once

#include <atomic>
#include <mutex>
#include <unordered_set>

#include "client_lib/gl/mappings.h"

namespace glrelay::client {

struct ShareGroup {
  std::mutex mutex;
  // Names that glBindBuffer accepts in a core context.
  std::unordered_set<GLuint> buffers;
  // Goes up whenever a buffer or a vertex array object is deleted.
  std::atomic<uint64_t> deletions = 0;
  // Some display list changes what decides a draw's vertices.
  std::atomic<bool> lists_change_vertex_state = false;
  std::atomic<uint64_t> last_fence = 0;
  Mappings mappings;
};

}  // namespace glrelay::client
