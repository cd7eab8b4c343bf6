// Prints a client's messages, one line for each GL command and for each message that is not a batch.
#pragma once

#include <functional>
#include <map>

#include "proto/relay.pb.h"
#include "proto/wire/framing.h"

namespace glrelay::recording {

struct PrintedCall;

class SessionPrinter {
 public:
  SessionPrinter(bool json, std::function<void(const std::string&)> print)
      : json_(json), print_(std::move(print)) {}

  // Both take anything: what is malformed is printed as such.
  void message(const v1::ClientMessage& message);
  void commands(uint32_t context, proto::Bytes commands);

 private:
  void batch(const v1::Batch& batch);
  void print(const PrintedCall& call, uint32_t context = 0);

  bool json_;
  std::function<void(const std::string&)> print_;
  uint64_t swaps_ = 0;
  std::map<uint32_t, proto::LargeCommand> large_;
  std::string unpacked_;
};

}  // namespace glrelay::recording
