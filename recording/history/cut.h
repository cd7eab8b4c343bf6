// Drops the commands that nothing needs from the first messages of a session.
#pragma once

#include <functional>
#include <set>

#include "recording/analysis/trace.h"
#include "recording/history/ledger.h"

namespace glrelay::recording {

class Cut {
 public:
  // Gives a session's messages in order, until that returns false.
  using Reading = std::function<void(const std::function<bool(v1::ClientMessage&)>&)>;
  using Send = std::function<void(v1::ClientMessage&)>;

  // It drops nothing.
  explicit Cut(uint64_t messages = 0) : messages_(messages) { remains_.all_from = 0; }
  // For the numbered messages up to `messages`, of a session that had the feature "faults". With `goes_on`, all
  // the state and the objects that there are after those stay.
  Cut(const Reading& read, const Trace& trace, const Plan& plan, uint64_t messages, bool goes_on);

  // Takes each of the session's messages in turn, with its plan in it, and sends what is left.
  void apply(v1::ClientMessage& message, const Send& send);
  bool is_over() const { return taken_ >= messages_; }
  uint64_t messages_taken() const { return taken_; }
  uint64_t messages_sent() const { return sent_; }
  // These two are about the last numbered message, from the time that it is sent or dropped. The second gives a
  // command's new number, or that of the next one that is left.
  bool has(uint32_t command) const { return command < is_left_.size() && is_left_[command]; }
  uint32_t renumbered(uint32_t command) const;
  // See Follower.
  const std::map<uint16_t, uint64_t>& obstacles() const { return obstacles_; }

 private:
  // Says whether anything is left.
  bool cut(v1::Batch& batch);
  void send_bindings(const Send& send);

  uint64_t messages_;
  Remains remains_;
  std::map<uint16_t, uint64_t> obstacles_;

  uint64_t taken_ = 0;
  uint64_t sent_ = 0;
  Serial serial_ = 0;
  size_t next_substitute_ = 0;
  std::vector<bool> is_left_;
  std::vector<uint32_t> new_numbers_;
  std::string unpacked_;
  // By context: the last Bind, and whether it has yet to be sent.
  std::map<uint32_t, std::pair<v1::Bind, bool>> bindings_;
  // The contexts and surfaces that have met in a batch.
  std::set<std::pair<uint32_t, uint32_t>> met_;
};

}  // namespace glrelay::recording
