// What a session's commands have read and written, and from that, what a replay can leave out.
//
// It goes backwards from the end, and keeps the pixels of each image that something later needs. A step is
// needed if it writes any of those. Then what it replaces is not needed from earlier steps, and what it reads
// is.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "recording/analysis/plan.h"

namespace glrelay::recording {

class Trace {
 public:
  Trace() = default;
  // Its entries point into it.
  Trace(const Trace&) = delete;
  Trace(Trace&&) = default;
  Trace& operator=(const Trace&) = delete;
  Trace& operator=(Trace&&) = default;
  ~Trace() = default;

  // Effects of an earlier message take the place of all since. They come from a server that has taken over.
  void add(const v1::Effects& effects);
  // The number of the last message whose effects are known.
  uint64_t known_messages() const;

  // Null if the command has given no error, as far as is known.
  const v1::Fault* fault_at(proto::Position position) const;
  // In order, for the messages from `first` to `last`.
  void for_each_step(uint64_t first, uint64_t last,
                     const std::function<void(uint64_t message, const v1::Step&)>& take) const;

  // For a replay that shows the frames at these positions, which are in order, and then ends.
  Plan plan_frames(std::vector<proto::Position> shown) const;
  // For one after whose first `messages` the session goes on, so that every image has to be right.
  Plan plan_catching_up(uint64_t messages, std::vector<proto::Position> shown) const;

 private:
  struct Entry {
    uint64_t message;
    const v1::Effects* effects;
  };

  Plan plan(uint64_t messages, std::vector<proto::Position> shown, bool goes_on) const;

  // Most frames do what an earlier one did, so each list of steps is kept once, by its hash.
  std::map<std::pair<uint64_t, uint64_t>, v1::Effects> distinct_;
  std::vector<Entry> entries_;
  std::map<proto::Position, v1::Fault> faults_;
  uint64_t last_message_ = 0;
  bool is_last_whole_ = true;
};

}  // namespace glrelay::recording
