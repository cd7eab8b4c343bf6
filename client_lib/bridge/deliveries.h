// What the program has been given of a session's answers. A server that takes over gives them all again, and
// only those that are new may reach the program.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "proto/relay.pb.h"
#include "proto/steps.h"

namespace glrelay::client {

// What the program had been given at the end of one message.
struct Milestone {
  v1::Rejoin rejoin;
  uint64_t answers = 0;
  // By context.
  std::map<uint32_t, uint64_t> outcomes = {};
  // The last frame of each surface until then, and its place in a journal that starts there.
  std::map<proto::Position, proto::Position> pictures = {};
};

class Deliveries {
 public:
  enum Verdict { kDrop, kPass, kPassChanged };

  // What the next server has to be told.
  struct Handover {
    // Every answer to these first messages has been delivered, so they need only be replayed.
    uint64_t settled_messages;
    // The frames that the program's surfaces show. The server's encoder starts from them.
    std::vector<proto::Position> pictures;
    std::vector<v1::Ping> unanswered_pings;
  };

  void note_sent(const v1::ClientMessage& message);
  Verdict take(v1::ServerMessage& message);
  // Right after the last Effects of a message. Nothing if a session could not rejoin there.
  std::optional<Milestone> milestone() const;
  uint64_t settled_messages() const;
  std::vector<proto::Position> pictures() const;
  // From here on, the messages are the next server's. If that is given only what is left of the messages up to
  // `start`, none of its answers count until note_rejoined().
  Handover hand_over(std::optional<Milestone> start = std::nullopt);
  void note_rejoined();
  // It has answered the settled messages.
  void note_caught_up() { is_catching_up_ = false; }
  bool is_catching_up() const { return is_catching_up_; }

 private:
  // Of whole answers, and of the next one's pieces.
  using Count = std::pair<uint64_t, uint64_t>;

  struct ContextCounts {
    uint64_t outcomes_delivered = 0;
    uint64_t outcomes_seen = 0;
    // The batches that last reported an error: on any server, and on an earlier one.
    uint64_t last_error_batch = 0;
    uint64_t last_old_error_batch = 0;
    v1::ContextCounts reported = {};
  };

  Verdict take_answer(bool more);
  Verdict take_frame(v1::Frame& frame);
  Verdict take_notice(v1::Notice& notice);
  void take_effects(const v1::Effects& effects);

  Count delivered_;
  Count seen_;
  std::map<uint32_t, ContextCounts> contexts_;
  std::deque<v1::Ping> pings_;
  proto::Position last_frame_ = 0;
  std::map<uint32_t, proto::Position> pictures_;
  uint64_t finished_messages_ = 0;
  std::deque<proto::Position> latest_frame_steps_;
  bool is_catching_up_ = false;
  std::optional<Milestone> start_;
  // The last message whose effects any server has reported.
  uint64_t furthest_message_ = 0;
};

}  // namespace glrelay::client
