// Decides which calls become sessions, and keeps the sessions.
#pragma once

#include "server/sessions/client_session.h"
#include "server/sessions/silent_calls.h"
#include "server/sessions/worker_pool.h"

namespace glrelay::server {

class Admission {
 public:
  Admission(asio::io_context& io, const Settings& settings, const Access& access, WorkerPool& workers)
      : io_(io), settings_(settings), access_(access), workers_(workers), checks_(io) {}

  void consider(const std::shared_ptr<IncomingCall>& stream);
  // Waits for a call's first message, for as long as a handshake may take.
  void read_first(const std::shared_ptr<IncomingCall>& stream,
                  std::function<void(const grpc::ByteBuffer&)> then);
  void refuse(IncomingCall& stream, grpc::StatusCode code, const std::string& reason);

  // Admits no more clients, and calls `done` when the last has left. Those that are there can still resume.
  void drain(std::function<void()> done);
  void end_all(const std::string& reason);

  bool is_draining() const { return draining_; }
  bool has_room() const { return !draining_ && sessions_.size() + starting_ < settings_.limits.clients; }
  // Called when has_room() may have changed.
  std::function<void()> on_change = [] {};
  ServerView view() const;

 private:
  std::shared_ptr<ClientSession> find(const std::string& session) const;
  void resume(const std::shared_ptr<IncomingCall>& stream, const std::string& owner);
  void greet(const std::shared_ptr<IncomingCall>& stream, const grpc::ByteBuffer& first,
             const std::string& owner);
  void start(const std::shared_ptr<IncomingCall>& stream, const grpc::ByteBuffer& hello, ClientIdentity who,
             std::shared_ptr<WorkerProcess> worker);
  void changed();
  void check_workers();

  asio::io_context& io_;
  const Settings& settings_;
  const Access& access_;
  WorkerPool& workers_;
  asio::steady_timer checks_;
  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::map<uint64_t, std::shared_ptr<ClientSession>> sessions_;
  static constexpr size_t kMaxSilentCalls = 512;
  SilentCalls silent_{io_, kMaxSilentCalls};
  size_t starting_ = 0;
  Totals totals_;
  bool draining_ = false;
  std::function<void()> on_drained_;
};

}  // namespace glrelay::server
