#include "server/admission.h"

#include <spdlog/spdlog.h>

#include "proto/printable.h"
#include "proto/protocol.h"
#include "proto/relay.pb.h"

namespace glrelay::server {
namespace {

using grpc::StatusCode;

void refuse(Stream& stream, StatusCode code, const std::string& reason) {
  spdlog::info("refused {}: {}", proto::printable(stream.peer()), reason);
  stream.finish({code, reason});
}

std::optional<v1::Hello> read_hello(const grpc::ByteBuffer& bytes) {
  grpc::Slice flat;
  v1::ClientMessage message;
  if (!bytes.DumpToSingleSlice(&flat).ok() ||
      !message.ParseFromArray(flat.begin(), static_cast<int>(flat.size())) || !message.has_hello())
    return std::nullopt;
  return message.hello();
}

void answer_probe(Stream& stream, uint32_t version) {
  v1::ServerMessage message;
  message.mutable_welcome()->set_version(version);
  const grpc::Slice bytes(message.SerializeAsString());
  stream.write(grpc::ByteBuffer(&bytes, 1), [](bool /*written*/) {});
  stream.finish(grpc::Status::OK);
}

}  // namespace

void Admission::consider(const std::shared_ptr<Stream>& stream) {
  if (stream->method() != proto::kSessionMethod)
    return stream->finish({StatusCode::UNIMPLEMENTED, "no such method"});
  const auto deadline = std::make_shared<asio::steady_timer>(io_, settings_.handshake_time);
  deadline->async_wait([stream, deadline](asio::error_code cancelled) {
    if (!cancelled) refuse(*stream, StatusCode::DEADLINE_EXCEEDED, "no Hello came in time");
  });
  stream->read([this, stream, deadline](const grpc::ByteBuffer* first) {
    if (deadline->cancel() == 0) return;
    if (first == nullptr) return refuse(*stream, StatusCode::INVALID_ARGUMENT, "a session starts with Hello");
    greet(stream, *first);
  });
}

void Admission::greet(const std::shared_ptr<Stream>& stream, const grpc::ByteBuffer& first) {
  const std::optional<v1::Hello> hello = read_hello(first);
  if (!hello) return refuse(*stream, StatusCode::INVALID_ARGUMENT, "a session starts with Hello");
  const uint32_t version = std::min(hello->version(), proto::kVersion);
  if (version <
      std::max(hello->min_version() != 0 ? hello->min_version() : hello->version(), proto::kOldestVersion)) {
    return refuse(
        *stream, StatusCode::FAILED_PRECONDITION,
        fmt::format("the client speaks protocol version {}, and this server {}; upgrade the older of the two",
                    hello->version(), proto::kVersion));
  }
  if (hello->probe()) return answer_probe(*stream, version);

  workers_.take([this, stream, first, program = proto::printable(hello->program(), 64)](
                    std::shared_ptr<WorkerProcess> worker, const std::string& failure) {
    if (!worker) return refuse(*stream, StatusCode::INTERNAL, failure);
    const uint64_t id = ++last_id_;
    spdlog::info("client {} is \"{}\" at {}, with worker {}", id, program, proto::printable(stream->peer()),
                 worker->pid());
    const auto session =
        std::make_shared<ClientSession>(id, stream, std::move(worker), [this, id] { sessions_.erase(id); });
    sessions_[id] = session;
    session->start(first);
  });
}

void Admission::end_all(const std::string& reason) {
  for (const auto& [id, session] : std::map(sessions_)) session->end({StatusCode::ABORTED, reason});
}

}  // namespace glrelay::server
