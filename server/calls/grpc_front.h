// The gRPC server. It deals in opaque messages, and hands every event to the I/O thread, where all of the
// server's logic runs.
#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <asio/io_context.hpp>
#include <functional>
#include <optional>

#include "proto/relay.pb.h"
#include "server/calls/access.h"
#include "server/calls/unix_door.h"

namespace glrelay::server {

// Why a session ends, or is refused.
struct Farewell {
  v1::EndCause cause;
  std::string reason = {};
};

// One call. One read and one write may be under way at a time.
class IncomingCall {
 public:
  virtual ~IncomingCall() = default;

  virtual std::string method() const = 0;
  virtual std::string peer() const = 0;
  // Empty if the call has none.
  virtual std::string header(const char* name) const = 0;
  virtual const Caller& caller() const = 0;

  // Its connection no longer counts among the unauthenticated ones.
  virtual void note_session() = 0;

  // It leaves with the first message.
  virtual void add_header(const char* name, const std::string& value) = 0;

  // `done` gets null when the client has no more to send.
  virtual void read(std::function<void(const grpc::ByteBuffer*)> done) = 0;
  virtual void write(const grpc::ByteBuffer& message, std::function<void(bool)> done) = 0;
  // After the write that is under way, unless the client leaves that unread. Later reads and writes do nothing.
  virtual void finish(const grpc::Status& status) = 0;
  // The same, with the status that goes with the cause.
  virtual void end(const Farewell& why) = 0;
  // Does not wait for anything.
  virtual void cancel() = 0;
  // The call is over, for whatever reason. The stream drops the handler after it.
  virtual void when_closed(std::function<void()> handler) = 0;
};

template <class Message>
grpc::ByteBuffer serialized(const Message& message) {
  const grpc::Slice bytes(message.SerializeAsString());
  return {&bytes, 1};
}

template <class Message>
bool parse(const grpc::ByteBuffer& bytes, Message& message) {
  grpc::Slice flat;
  return bytes.Length() == 0 ||
         (bytes.DumpToSingleSlice(&flat).ok() && message.ParseFromArray(flat.begin(), flat.size()));
}

// Writes one message and ends the call.
inline void answer(IncomingCall& stream, const grpc::ByteBuffer& message) {
  stream.write(message, [](bool /*written*/) {});
  stream.finish(grpc::Status::OK);
}

class GrpcFront {
 public:
  // Throws std::runtime_error if it cannot listen.
  GrpcFront(asio::io_context& io, const Settings& settings, const CurrentAccess& access,
            std::function<void(std::shared_ptr<IncomingCall>)> on_call, const UnixDoor::FileFor& file_for);
  ~GrpcFront();

  // With the real port, if 0 was asked for.
  const proto::Address& address() const;
  // Takes no new calls, and cancels those that have not ended within a second. Then calls `done`.
  void stop(std::function<void()> done);

 private:
  class Server;
  std::unique_ptr<Server> server_;
};

}  // namespace glrelay::server
