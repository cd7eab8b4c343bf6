// One client: carries messages between its stream and its worker. Each direction takes the next message only
// when the last has been passed on, so a slow side holds the other back and nothing queues here.
#pragma once

#include "server/grpc_front.h"
#include "server/worker_process.h"

namespace glrelay::server {

class ClientSession : public std::enable_shared_from_this<ClientSession> {
 public:
  ClientSession(uint64_t id, std::shared_ptr<Stream> stream, std::shared_ptr<WorkerProcess> worker,
                std::function<void()> on_end)
      : id_(id), stream_(std::move(stream)), worker_(std::move(worker)), on_end_(std::move(on_end)) {}

  void start(const grpc::ByteBuffer& hello);
  // Tells the client why, unless the status is OK.
  void end(const grpc::Status& status);

 private:
  void to_worker(const grpc::ByteBuffer& message);
  void from_worker();

  uint64_t id_;
  std::shared_ptr<Stream> stream_;
  std::shared_ptr<WorkerProcess> worker_;
  std::function<void()> on_end_;
};

}  // namespace glrelay::server
