#include "server/client_session.h"

#include <spdlog/spdlog.h>

#include "proto/printable.h"
#include "proto/relay.pb.h"
#include "server/process.h"

namespace glrelay::server {
namespace {

// A worker sets one field of the message, and a message starts with that field's number.
bool is_failure(const grpc::Slice& message) {
  return message.size() > 0 && *message.begin() >> 3 == v1::ServerMessage::kFailureFieldNumber;
}

std::string failure_reason(const grpc::Slice& bytes) {
  v1::ServerMessage message;
  message.ParseFromArray(bytes.begin(), static_cast<int>(bytes.size()));
  return proto::printable(message.failure().reason());
}

}  // namespace

void ClientSession::start(const grpc::ByteBuffer& hello) {
  to_worker(hello);
  from_worker();
  stream_->when_closed([self = shared_from_this()] { self->end(grpc::Status::OK); });
}

void ClientSession::to_worker(const grpc::ByteBuffer& message) {
  worker_->write(message, [self = shared_from_this()](bool written) {
    if (!written) return;  // Reading from the worker will tell why.
    self->stream_->read([self](const grpc::ByteBuffer* next) {
      if (next == nullptr) return self->worker_->end_input();
      self->to_worker(*next);
    });
  });
}

void ClientSession::from_worker() {
  worker_->read([self = shared_from_this()](const std::optional<grpc::Slice>& message) {
    if (message && is_failure(*message))
      return self->end({grpc::StatusCode::INVALID_ARGUMENT, failure_reason(*message)});
    if (message) {
      return self->stream_->write(grpc::ByteBuffer(&*message, 1), [self](bool written) {
        if (written) self->from_worker();
      });
    }
    self->worker_->kill();
    self->worker_->when_exited([self](int status) {
      self->end(status == 0 ? grpc::Status::OK
                            : grpc::Status(grpc::StatusCode::ABORTED,
                                           "the client's worker " + describe_status(status)));
    });
  });
}

void ClientSession::end(const grpc::Status& status) {
  if (!on_end_) return;
  if (status.ok()) {
    spdlog::info("client {} has left", id_);
  } else {
    spdlog::info("client {} is dropped: {}", id_, status.error_message());
  }
  worker_->kill();
  stream_->finish(status);
  std::exchange(on_end_, nullptr)();
}

}  // namespace glrelay::server
