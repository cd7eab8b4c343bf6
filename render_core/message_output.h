// Wraps replies and frames in the protocol's messages, in pieces of a bounded size.
#pragma once

#include <mutex>

#include "proto/relay.pb.h"
#include "render_core/driver/output.h"
#include "render_core/session.h"

namespace glrelay::render {

class MessageOutput final : public Output {
 public:
  explicit MessageOutput(Session::Send send) : send_(std::move(send)) {}

  void send(const v1::ServerMessage& message);
  void pong(uint64_t token);
  void reply(const ReplyHeader& header, proto::Bytes data, const std::vector<DebugMessage>& debug) override;
  void notice(const Notice& notice) override;
  void verdicts(uint32_t context, const Verdicts& verdicts) override;
  void frame(const FrameHeader& header, const proto::Patch& patch) override;

  // The client has asked for the feature "predict".
  bool client_predicts = false;

 private:
  std::mutex mutex_;
  Session::Send send_;
  std::string head_;
  // Kept, so that their strings keep their memory.
  v1::ServerMessage reply_;
  v1::Frame frame_;
};

}  // namespace glrelay::render
