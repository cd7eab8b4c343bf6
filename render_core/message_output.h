// Wraps replies and frames in the protocol's messages, in pieces of a bounded size. A frame's pixels go to the
// client, or to the server's own screen.
#pragma once

#include <atomic>
#include <mutex>
#include <set>

#include "proto/relay.pb.h"
#include "render_core/driver/output.h"
#include "render_core/session.h"
#include "render_core/surfaces/sharing/reply_places.h"

namespace glrelay::render {

class MessageOutput final : public Output {
 public:
  MessageOutput(Session::Send send, Screen* screen) : send_(std::move(send)), screen_(screen) {}

  void send(const v1::ServerMessage& message);
  void pong(uint64_t token);
  void reply(const ReplyHeader& header, proto::Bytes data, const std::vector<DebugMessage>& debug) override;
  std::byte* lend_for_reply(uint64_t size, uint64_t reach) override;
  void note_read_back(const std::function<pixels::SharedPicture()>& picture) override;
  void notice(const Notice& notice) override;
  void verdicts(uint32_t context, const Verdicts& verdicts) override;
  void frame(const FrameHeader& header, const pixels::Patch& patch) override;

  uint64_t screen_id() const { return screen_ != nullptr ? screen_->id() : 0; }
  bool screen_shares_memory() const { return screen_ != nullptr && screen_->shares_memory(); }
  // Says whether there is a screen, and it takes the window.
  bool show_on_screen(uint32_t surface, uint32_t window);
  bool is_on_screen(uint32_t surface);
  void leave_screen(uint32_t surface);

  // The client has asked for the feature "predict".
  bool client_predicts = false;
  // What the running batch allows for its large replies. The places are null if it allows none.
  pixels::ArrayPacking packing = pixels::ArrayPacking::kNone;
  ReplyPlaces* reply_places = nullptr;
  Session::OnReadBack on_read_back;

 private:
  // Adds bytes to a message without copying them, as the last field of its `kind`. It lasts while `head` does.
  static OutgoingMessage with_tail(int kind, const proto::Message& message, int field, proto::Bytes tail,
                                   std::string& head);
  // It lasts until the next call.
  OutgoingMessage wrap(const FrameHeader& header, const pixels::Patch& patch, bool is_shown);

  std::mutex mutex_;
  Session::Send send_;
  Screen* const screen_;
  std::set<uint32_t> on_screen_;
  std::shared_ptr<const SharedPlaces::Place> lent_;
  std::atomic<uint64_t> frames_ = 0;
  std::string head_;
  // Kept, so that their strings keep their memory.
  v1::Reply reply_;
  std::string reply_head_;
  std::vector<pixels::ArrayPacker> packers_;
  v1::Frame frame_;
  std::string frame_head_;
};

}  // namespace glrelay::render
