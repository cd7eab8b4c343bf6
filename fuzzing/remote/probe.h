// One session with a server, in which calls are tried.
#pragma once

#include "client_lib/link/channel/channel.h"
#include "client_lib/link/frames/frame_receiver.h"
#include "fuzzing/remote/trial.h"

namespace glrelay::fuzz {

class Probe {
 public:
  // What has come back for one call.
  struct Answer {
    uint32_t error = 0;
    std::string data;

    bool operator==(const Answer&) const = default;
  };

  // Throws Error if there is no session to be had. Without a word for `patience` seconds, the server counts as
  // stuck.
  Probe(const client::Endpoint& server, const double& patience);

  // These three return false once the session has ended or is stuck.
  bool open(const v1::CreateContext& context);
  // With `one_by_one`, each call that is survived adds an Answer. With `asks_errors`, that has its GL error.
  bool run(std::span<const Call> calls, bool one_by_one = false, bool asks_errors = false);
  bool close();

  // The server has made no such context. The session goes on.
  bool was_refused() const;
  std::vector<Answer> take_answers();
  Image picture() { return frames_.copy(); }
  // Empty for a server that is stuck.
  std::string ending() const;
  v1::EndCause end_cause() const { return channel_.end_cause(); }

 private:
  void send(const std::vector<v1::ClientMessage>& messages);
  void ping(bool ends_answer);
  bool wait();
  void receive(const v1::ServerMessage& message);

  const double& patience_;
  uint32_t format_ = 0;
  uint32_t context_ = 0;
  uint64_t pings_ = 0;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t pongs_ = 0;
  std::string ending_;
  bool was_refused_ = false;
  std::vector<Answer> answers_;
  // The replies since the last pong, but for the latest reply.
  std::string earlier_replies_;
  std::string latest_reply_;
  bool is_reply_whole_ = false;
  bool asks_errors_ = false;

  client::FrameReceiver frames_{nullptr, nullptr};
  const std::shared_ptr<client::Counters> counters_ = client::map_counters();
  client::Channel channel_;
};

}  // namespace glrelay::fuzz
