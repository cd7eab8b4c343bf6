// The stream of messages under a Link: connects, says Hello, and runs the thread that receives.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "client_lib/link/channel/messages.h"
#include "client_lib/link/channel/recorder.h"
#include "client_lib/link/stats/counters.h"
#include "client_lib/link/transport/endpoint.h"
#include "proto/protocol.h"

namespace glrelay::client {

class Channel {
 public:
  struct Handlers {
    // Both run on the channel's thread, and only after the Welcome. Throwing from the first ends the session.
    std::function<void(const v1::ServerMessage&, const Arrival&)> on_message;
    std::function<void(const std::string& reason)> on_end;
  };

  // Returns once the server has said Welcome. Throws Error. With a recorder, every later message is recorded.
  Channel(Endpoint endpoint, Counters& counters, const v1::ClientMessage& hello, Handlers handlers,
          Recorder* recorder = nullptr);
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel();

  const Endpoint& endpoint() const { return endpoint_; }
  const ServerInfo& server() const { return server_; }
  const v1::Welcome& welcome() const { return welcome_.welcome(); }
  // Why the server has ended the session, from the time that `on_end` runs.
  v1::EndCause end_cause() const { return end_cause_; }
  // Blocks while the server is not keeping up. Does nothing once the stream has ended. Throws what the recorder
  // throws.
  void send(const v1::ClientMessage& message, bool more = false);
  // The server will not wait for this client to resume.
  void leave();
  void cancel();

 private:
  // Throws Error if the stream has ended without one.
  bool wait_for_welcome(std::chrono::milliseconds time);
  void run(const v1::ClientMessage& hello);
  std::string receive_until_end(const v1::ClientMessage& hello);

  Endpoint endpoint_;
  Counters& counters_;
  Handlers handlers_;
  Recorder* recorder_;
  TransportPointer transport_;
  v1::ServerMessage welcome_;
  ServerInfo server_;
  // It also keeps the messages of all threads in the same order in the recording as on the wire.
  std::mutex send_mutex_;

  std::mutex mutex_;
  std::condition_variable changed_;
  bool welcomed_ = false;
  bool reached_server_ = false;
  std::string refusal_;
  std::atomic<v1::EndCause> end_cause_ = v1::END_UNKNOWN;
  std::atomic<bool> cancelled_ = false;
  std::thread thread_;
};

}  // namespace glrelay::client
