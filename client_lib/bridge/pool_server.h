// One of the servers that a session with failover uses in its life.
#pragma once

#include <atomic>

#include "client_lib/bridge/grpc_session.h"
#include "client_lib/bridge/journal.h"
#include "proto/wire/batch_history.h"

namespace glrelay::client {

// The program's own pings have the time for their token.
enum OwnPing : uint64_t { kCaughtUp = 1, kAnsweredAll, kRejoined };

class PoolServer {
 public:
  PoolServer(const TransportOptions& options, std::function<void()> on_outage)
      : session(GrpcSession::open(options, std::move(on_outage))) {}

  // For one that is to take over from the server whose Welcome was `first`. Returns why it cannot, or nothing.
  std::string greet(const v1::ClientMessage& hello, const v1::Welcome& first);
  // Its driver, unless that is the first one's.
  std::string other_driver(const v1::Welcome& first) const;
  // Sends the journal, with a ping after its Rejoin and another after the settled messages. Throws
  // recording::RecordingError.
  void catch_up(const JournalContents& journal, const Deliveries::Handover& handover);
  // For a batch that the program has packed with a history that only its first server has.
  void pack_again(v1::Batch& batch);

  // Each server numbers its pixel formats in its own way. Says whether the message has changed.
  bool translate(v1::ClientMessage& message) const;
  void send(const v1::ClientMessage& message, bool more) {
    session->send(proto::as_bytes(message.SerializeAsString()), more);
  }
  void ping(uint64_t token, bool settles = false);
  bool receive(std::string& bytes);
  void close(bool says_goodbye);

  const std::unique_ptr<GrpcSession> session;
  v1::ServerMessage welcome;
  // The program's link is narrow, so the journal is packed too.
  bool packs = false;

 private:
  // By the first server's numbers. Empty for that server itself.
  std::vector<uint32_t> formats_;
  std::optional<proto::BatchPacker> packer_;
  std::atomic<bool> has_ended_ = false;
};

}  // namespace glrelay::client
