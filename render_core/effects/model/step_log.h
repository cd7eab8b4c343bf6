// Collects the steps of the running message, joins those that write the same, and sends them as Effects.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "proto/steps.h"

namespace glrelay::v1 {

class ServerMessage;

}  // namespace glrelay::v1

namespace glrelay::render {

using proto::Area;

// These follow the messages of the same names in relay.proto.
enum class Use : uint8_t { kRead, kWrite, kReplace };

struct Access {
  uint64_t image;
  Use use;
  Area area;

  bool operator==(const Access&) const = default;
};

struct Step {
  std::vector<Access> accesses = {};
  bool always = false;
  bool reads_everything = false;
  bool is_frame = false;
  std::optional<Area> picture = {};

  // An empty area, or an access that the step has already, adds nothing.
  void add(Access access);
};

class StepLog {
 public:
  using Send = std::function<void(v1::ServerMessage&)>;

  explicit StepLog(Send send) : send_(std::move(send)) {}

  // The steps of a message that is replayed are dropped.
  void begin_message(uint64_t number, bool is_replayed);
  void begin_command(uint32_t number);
  void end_message();

  // A replay leaves out all that it can between a step's first and last command. So a command that could be
  // left out, and that adds no step, has to cut the run.
  void add(const Step& step);
  void cut() { may_join_ = false; }
  // Adds to the last step. It must have been added in this message, after a cut.
  void amend(const Step& more);
  // The same: the step writes nothing outside this area.
  void narrow(Area area);
  // For accesses that happen whatever a replay leaves out. Between messages, they count as the next command's.
  void add_unconditional(const Step& step);

  proto::Position position() const { return proto::position_of(message_, command_); }
  bool is_replayed() const { return is_replayed_; }

 private:
  struct Run {
    uint32_t first;
    uint32_t last;
    Step step;
  };

  void send(bool more);

  Send send_;
  uint64_t message_ = 0;
  uint32_t command_ = 0;
  bool is_replayed_ = false;
  bool may_join_ = false;
  std::vector<Run> runs_;
  size_t accesses_ = 0;
  std::vector<Access> unconditional_;
};

}  // namespace glrelay::render
