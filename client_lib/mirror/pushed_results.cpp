#include "client_lib/mirror/pushed_results.h"

namespace glrelay::client {

void PushedResults::update() {
  for (const Notice& notice : stream_.take_notices()) {
    if (error_ == GL_NO_ERROR) error_ = notice.error;
    for (const auto& [id, result] : notice.query_results) {
      // The result may be from before the query was started again.
      const auto query = queries_.find(id);
      if (query != queries_.end() && query->second.started_in_batch <= notice.batches)
        query->second.result = result;
    }
    const std::lock_guard lock(group_.mutex);
    for (const uint64_t id : notice.signaled_fences) {
      if (const auto fence = group_.fences.find(id); fence != group_.fences.end()) fence->second = true;
    }
  }
}

void PushedResults::restart_query(uint32_t id, bool deleted) {
  if (deleted) {
    queries_.erase(id);
  } else {
    queries_[id] = {stream_.current_batch(), std::nullopt};
  }
}

std::optional<uint64_t> PushedResults::query_result(uint32_t id) {
  update();
  const auto query = queries_.find(id);
  return query != queries_.end() ? query->second.result : std::nullopt;
}

bool PushedResults::is_signaled(uint64_t fence) {
  update();
  const std::lock_guard lock(group_.mutex);
  const auto found = group_.fences.find(fence);
  return found != group_.fences.end() && found->second;
}

uint32_t PushedResults::take_error() {
  update();
  return std::exchange(error_, GL_NO_ERROR);
}

}  // namespace glrelay::client
