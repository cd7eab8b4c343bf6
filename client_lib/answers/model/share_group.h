// What the client keeps for a set of contexts that share objects. Their threads take turns through the mutex.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <unordered_set>

#include "client_lib/memory/given.h"
#include "client_lib/memory/mappings.h"

namespace glrelay::client {

struct ShareGroup {
  std::mutex mutex;
  // Whether each is known to be signalled.
  std::unordered_map<uint64_t, bool> fences;

  // Those that each display list starts.
  std::map<GLuint, std::unordered_set<GLuint>> listed_queries;
  std::atomic<bool> lists_start_queries = false;
  std::atomic<uint64_t> last_fence = 0;
  GivenObjects given;
  Mappings mappings{given.buffers};
};

}  // namespace glrelay::client
