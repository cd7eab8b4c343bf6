// Decides which calls become sessions, and keeps the sessions.
#pragma once

#include "server/client_session.h"
#include "server/worker_pool.h"

namespace glrelay::server {

class Admission {
 public:
  Admission(asio::io_context& io, const Settings& settings, WorkerPool& workers)
      : io_(io), settings_(settings), workers_(workers) {}

  void consider(const std::shared_ptr<Stream>& stream);
  void end_all(const std::string& reason);

 private:
  void greet(const std::shared_ptr<Stream>& stream, const grpc::ByteBuffer& first);

  asio::io_context& io_;
  const Settings& settings_;
  WorkerPool& workers_;
  std::map<uint64_t, std::shared_ptr<ClientSession>> sessions_;
  uint64_t last_id_ = 0;
};

}  // namespace glrelay::server
