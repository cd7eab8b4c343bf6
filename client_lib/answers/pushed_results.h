// What the server has told a context unasked: finished queries and fences, and errors that it did not wait for.
#pragma once

#include <map>
#include <unordered_map>

#include "client_lib/answers/model/share_group.h"

namespace glrelay::client {

class PushedResults {
 public:
  PushedResults(ShareGroup& group, CommandStream& stream) : group_(group), stream_(stream) {}

  // The query has been started or deleted by the command just queued.
  void restart_query(uint32_t id, bool deleted);
  // A display list may have started any that one holds.
  void restart_listed_queries();
  std::optional<uint64_t> query_result(uint32_t id);
  // The program has been told that the query has finished, and so have those that it started earlier.
  void note_finished_query(uint32_t id);
  // Asks for the result of a query that has ended, without waiting. False if the program cannot be told that it
  // is not there yet: it has seen the query finish, or it has asked so often that it must be spinning.
  bool ask_ahead(uint32_t id);
  // The program has been told that all its commands so far have finished.
  void note_finish() { finished_start_ = starts_; }
  // A fence has been made, and the program has been told that it is signalled.
  void note_fence(uint64_t fence);
  void note_signaled(uint64_t fence);
  bool is_signaled(uint64_t fence);
  uint32_t take_error();
  // Takes in what has arrived.
  void update();

 private:
  struct Query {
    uint64_t started_in_batch;
    std::optional<uint64_t> result;
    // Tells this start of the query from others.
    uint64_t start;
    uint32_t polls = 0;
  };

  ShareGroup& group_;
  CommandStream& stream_;
  std::unordered_map<uint32_t, Query> queries_;
  uint32_t error_ = 0;
  uint64_t starts_ = 0;
  uint64_t finished_start_ = 0;
  // The last start before each fence that came after a new one.
  std::map<uint64_t, uint64_t> starts_at_fences_;
};

}  // namespace glrelay::client
