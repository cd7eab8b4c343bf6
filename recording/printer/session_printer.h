// Prints a client's messages, one line for each GL command and for each message that is not a batch.
#pragma once

#include <functional>
#include <map>

#include "proto/relay.pb.h"
#include "proto/steps.h"
#include "proto/wire/framing.h"
#include "recording/printer/uniform_names.h"

namespace glrelay::recording {

struct PrintedCall;

class SessionPrinter {
 public:
  SessionPrinter(bool json, std::function<void(const std::string&)> print)
      : json_(json), print_(std::move(print)) {}

  // From now on, it prints only what comes after the first position, up to the second.
  void limit(proto::Position after, proto::Position last) { after_ = after, last_ = last; }
  bool is_past_limit() const { return position_ >= last_; }
  // For whoever wants more of a command than its line.
  std::function<void(proto::Position, const proto::Command&, const std::function<std::string()>& line)>
      on_command;

  // Both take anything: what is malformed is printed as such.
  void message(const v1::ClientMessage& message);
  void commands(uint32_t context, proto::Bytes commands);

 private:
  void batch(const v1::Batch& batch);
  void command(uint32_t context, const proto::Command& command);
  bool is_within_limit() const {
    return position_ >= after_ && position_ <= last_ && (position_ > after_ || after_ == 0);
  }
  std::string line_of(const PrintedCall& call, uint32_t context) const;
  void print(const PrintedCall& call, uint32_t context = 0);

  bool json_;
  std::function<void(const std::string&)> print_;
  uint64_t swaps_ = 0;
  uint64_t messages_ = 0;
  proto::Position position_ = 0;
  proto::Position after_ = 0;
  proto::Position last_ = UINT64_MAX;
  UniformNames uniforms_;
  std::map<uint32_t, proto::LargeCommand> large_;
  std::string unpacked_;
};

}  // namespace glrelay::recording
