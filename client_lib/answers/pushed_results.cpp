#include "client_lib/answers/pushed_results.h"

#include <algorithm>
#include <cstring>

#include "proto/wire/byte_runs.h"

namespace glrelay::client {

void PushedResults::update() {
  stream_.poll();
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
    queries_[id] = {stream_.current_batch(), std::nullopt, ++starts_};
  }
}

void PushedResults::restart_listed_queries() {
  const std::lock_guard lock(group_.mutex);
  for (const auto& [list, ids] : group_.listed_queries) {
    for (const GLuint id : ids) restart_query(id, false);
  }
}

void PushedResults::note_finished_query(uint32_t id) {
  if (const auto query = queries_.find(id); query != queries_.end())
    finished_start_ = std::max(finished_start_, query->second.start);
}

void PushedResults::note_fence(uint64_t fence) {
  // An earlier fence then counts for more than it should, which only costs a wait.
  constexpr size_t kMostFences = 64;
  if (starts_ <= finished_start_) return;
  if (starts_at_fences_.size() == kMostFences)
    std::prev(starts_at_fences_.end())->second = starts_;
  else
    starts_at_fences_[fence] = starts_;
}

void PushedResults::note_signaled(uint64_t fence) {
  while (!starts_at_fences_.empty() && starts_at_fences_.begin()->first <= fence)
    finished_start_ = std::max(finished_start_, starts_at_fences_.extract(starts_at_fences_.begin()).mapped());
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

bool PushedResults::ask_ahead(uint32_t id) {
  const auto query = queries_.find(id);
  if (query == queries_.end() || query->second.start <= finished_start_) return false;
  constexpr uint32_t kMaxPolls = 32;
  if (query->second.polls++ != 0) return query->second.polls <= kMaxPolls;
  stream_.queue(proto::Opcode::GetQueryObjectui64v, id, GLenum{GL_QUERY_RESULT}, uint32_t{0});
  stream_.defer([this, id, start = query->second.start](proto::Bytes bytes) {
    const auto same = queries_.find(id);
    if (same == queries_.end() || same->second.start != start) return;
    proto::Reader reply(bytes);
    proto::read_runs(reply, sizeof(uint64_t), [&](uint64_t /*at*/, proto::Bytes run) {
      same->second.result = proto::Reader(run).get<uint64_t>();
    });
  });
  stream_.flush();
  return true;
}

}  // namespace glrelay::client
