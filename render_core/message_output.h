// Wraps replies and frames in the protocol's messages, in pieces of a bounded size.
#pragma once

#include "proto/relay.pb.h"
#include "render_core/output.h"
#include "render_core/session.h"

namespace glrelay::render {

class MessageOutput final : public Output {
 public:
  explicit MessageOutput(Session::Send send) : send_(std::move(send)) {}

  void send(const v1::ServerMessage& message) const { send_(message); }
  void reply(uint32_t context, proto::Bytes data, bool no_error,
             const std::vector<DebugMessage>& debug) override;
  void frame(uint32_t surface, uint32_t width, uint32_t height, const proto::Patch& patch, bool swap) override;

 private:
  Session::Send send_;
  // Kept, so that their strings keep their memory.
  v1::ServerMessage reply_;
  v1::ServerMessage frame_;
};

}  // namespace glrelay::render
