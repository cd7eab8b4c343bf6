// One client: carries messages between its stream and its worker. Each direction takes the next message only
// when the last has been passed on, so a slow side holds the other back and nothing queues here.
//
// A session that can be resumed outlives its stream, and keeps what it has sent until the client confirms it.
#pragma once

#include <asio/steady_timer.hpp>

#include "proto/wire/resuming.h"
#include "server/calls/grpc_front.h"
#include "server/sessions/usage.h"
#include "server/sessions/worker_process.h"

namespace glrelay::server {

struct ClientIdentity {
  uint64_t id;
  std::string program;
  // What the client calls its session. Empty if it cannot resume.
  std::string session;
  // Its key, its token and its certificate: all that a new connection has to show again.
  std::string owner;
  // It has asked to be told when the server drains.
  bool can_move = false;
  // What it has shown, and whom that makes it.
  Caller caller;
  Tenant tenant;
  std::string task = {};
  uint64_t task_frames = 0;
};

class ClientSession : public std::enable_shared_from_this<ClientSession> {
 public:
  ClientSession(asio::io_context& io, const Limits& limits, ClientIdentity who,
                std::shared_ptr<WorkerProcess> worker, Totals& totals, std::function<void()> on_end);

  void start(const std::shared_ptr<IncomingCall>& stream, const grpc::ByteBuffer& hello);
  // `received` is how many of the server's messages the client has.
  void resume(const std::shared_ptr<IncomingCall>& stream, uint64_t received);
  void end(const Farewell& why);
  void announce_drain();
  // Called often: ends a worker that has passed its limits. Returns its memory, unless it is ending.
  uint64_t check_worker();
  // Ends the worker, for this limit.
  void break_off(const std::string& limit);
  void set_tenant(const Tenant& tenant) { who_.tenant = tenant; }

  const ClientIdentity& who() const { return who_; }
  WorkerProcess& worker() const { return *worker_; }
  // Zero while it has a connection.
  double away_for() const;
  ClientView view() const;

 private:
  bool can_resume() const { return !who_.session.empty() && !leaving_; }
  void attach(const std::shared_ptr<IncomingCall>& stream);
  void detach();
  void read_client();
  bool is_transport_message(const grpc::ByteBuffer& message);
  void to_worker(const grpc::ByteBuffer& message);
  void write_client();
  void from_worker(const std::optional<WorkerMessage>& message);
  void note_wrong_claim(uint32_t opcode);
  Farewell why_worker_ended(int status) const;

  const Limits& limits_;
  ClientIdentity who_;
  std::string peer_;
  std::shared_ptr<WorkerProcess> worker_;
  std::function<void()> on_end_;
  Usage usage_;
  // Null while the client is away.
  std::shared_ptr<IncomingCall> stream_;
  double away_since_ = 0;
  asio::steady_timer grace_;
  proto::Arrivals arrivals_;
  proto::KeptMessages<grpc::Slice> kept_;
  // The limit for which the worker has been killed.
  std::string broken_limit_;
  bool owes_receipt_ = false;
  bool has_claimed_wrongly_ = false;
  bool leaving_ = false;
  bool writing_client_ = false;
  bool writing_worker_ = false;
  bool reading_worker_ = false;
};

}  // namespace glrelay::server
