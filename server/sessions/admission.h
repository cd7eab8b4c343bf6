// Decides which calls become sessions, and keeps the sessions.
#pragma once

#include <list>

#include "server/sessions/limit_keeper.h"
#include "server/sessions/silent_calls.h"
#include "server/sessions/worker_pool.h"

namespace glrelay::server {

class Admission {
 public:
  Admission(asio::io_context& io, const Settings& settings, const CurrentAccess& access, WorkerPool& workers)
      : io_(io),
        settings_(settings),
        access_(access),
        workers_(workers),
        keeper_(io, settings.limits, sessions_) {}

  void consider(const std::shared_ptr<IncomingCall>& stream);
  // For the method Leave.
  void let_go(const std::shared_ptr<IncomingCall>& stream);
  // That of the session which has this ticket, or null.
  const os::Descriptor* shared_file_for(const std::string& ticket) const;
  // The tokens and the authorities have been read again.
  void review_access();
  // Waits for a call's first message, for as long as a handshake may take.
  void read_first(const std::shared_ptr<IncomingCall>& stream,
                  std::function<void(const grpc::ByteBuffer&)> then);
  void refuse(IncomingCall& stream, v1::EndCause cause, const std::string& reason);

  // Admits no more clients, and calls `done` when the last has left. Those that are there can still resume.
  void drain(std::function<void()> done);
  void end_all(const std::string& reason);

  bool is_draining() const { return draining_; }
  bool has_room() const { return !draining_ && sessions_.size() + starting_.size() < settings_.limits.clients; }
  // Called when has_room() may have changed.
  std::function<void()> on_change = [] {};
  ServerView view(const Sight& sight) const;

 private:
  // A call that has a place, and waits for its worker.
  struct Starting {
    std::shared_ptr<IncomingCall> stream;
    grpc::ByteBuffer hello;
    // As the client has given it.
    std::string program;
    std::vector<std::string> variables;
    uint32_t device;
    ClientIdentity who;
    bool has_asked_for_worker = false;
  };

  // Refuses the call if it is not admitted.
  std::optional<Tenant> tenant_of(IncomingCall& stream);
  std::shared_ptr<ClientSession> find(const std::string& session) const;
  // Null unless the call shows all that the session's first has.
  std::shared_ptr<ClientSession> owned_by(const IncomingCall& stream) const;
  void resume(const std::shared_ptr<IncomingCall>& stream);
  void greet(const std::shared_ptr<IncomingCall>& stream, const grpc::ByteBuffer& first);
  // Returns why there is none, or nothing.
  std::string find_place(const Tenant& tenant);
  void ask_for_workers();
  void start(Starting call, const std::shared_ptr<WorkerProcess>& worker);
  void changed();

  asio::io_context& io_;
  const Settings& settings_;
  const CurrentAccess& access_;
  WorkerPool& workers_;
  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  Sessions sessions_;
  LimitKeeper keeper_;
  static constexpr size_t kMaxSilentCalls = 512;
  SilentCalls silent_{io_, kMaxSilentCalls};
  std::list<Starting> starting_;
  uint64_t last_id_ = 0;
  // By the tenant's key. Calls with no good token count under the empty one.
  std::map<std::string, Totals> totals_;
  // Of the certificates that have had a session.
  std::map<std::string, Tenant> certified_;
  bool draining_ = false;
  std::function<void()> on_drained_;
};

}  // namespace glrelay::server
