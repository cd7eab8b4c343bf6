// What the client keeps for a set of contexts that share objects. Their threads take turns through the mutex.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <unordered_set>

#include "client_lib/given/given.h"
#include "client_lib/mirror/mappings.h"
#include "client_lib/mirror/name_pool.h"

namespace glrelay::client {

struct ProgramSummary {
  using Locations = std::map<std::string, GLint, std::less<>>;

  Locations uniforms;
  Locations attributes;
};

struct ShareGroup {
  std::mutex mutex;
  // Names that glBindBuffer accepts in a core context.
  std::unordered_set<GLuint> buffers;
  std::unordered_map<GLuint, std::shared_ptr<const ProgramSummary>> programs;
  uint64_t program_changes = 0;
  // Whether each is known to be signalled.
  std::unordered_map<uint64_t, bool> fences;

  NamePool texture_names;
  NamePool buffer_names;
  // Goes up whenever a buffer or a vertex array object is deleted.
  std::atomic<uint64_t> deletions = 0;
  // Some display list changes what decides a draw's vertices.
  std::atomic<bool> lists_change_vertex_state = false;
  // Those that each display list starts.
  std::map<GLuint, std::unordered_set<GLuint>> listed_queries;
  std::atomic<bool> lists_start_queries = false;
  std::atomic<uint64_t> last_fence = 0;
  GivenObjects given;
  Mappings mappings{given.buffers};
};

}  // namespace glrelay::client
