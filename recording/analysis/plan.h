// What a replay tells its server to leave out and to show.
#pragma once

#include <vector>

#include "proto/relay.pb.h"
#include "proto/steps.h"

namespace glrelay::recording {

inline bool is_numbered(const v1::ClientMessage& message) {
  return message.has_batch() || message.has_swap_buffers();
}

class Plan {
 public:
  struct Stretch {
    proto::Position first;
    proto::Position last;

    bool operator==(const Stretch&) const = default;
  };

  // Both lists are in order.
  Plan(std::vector<Stretch> left_out, std::vector<proto::Position> shown)
      : left_out_(std::move(left_out)), shown_(std::move(shown)) {}

  // Takes each of the session's messages in turn, and writes its part of the plan into it. Returns how many
  // frames it is to show.
  size_t apply(v1::ClientMessage& message);
  // How many numbered messages it has taken.
  uint64_t messages() const { return messages_; }
  const std::vector<Stretch>& left_out() const { return left_out_; }
  bool shows(proto::Position position) const { return std::ranges::binary_search(shown_, position); }

 private:
  std::vector<Stretch> left_out_;
  std::vector<proto::Position> shown_;
  size_t next_left_out_ = 0;
  size_t next_shown_ = 0;
  uint64_t messages_ = 0;
};

}  // namespace glrelay::recording
