// One gRPC call on a connection of its own. Messages are opaque here, so the library has no generated code and
// registers nothing with a protobuf that the program may be using.
#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/support/sync_stream.h>

#include <charconv>

#include "client_lib/transport/transport.h"
#include "proto/protocol.h"
#include "proto/wire/resuming.h"

namespace glrelay::client {

struct CallSettings {
  explicit CallSettings(const TransportOptions& options)
      : target(options.target), method(options.method), token(options.token) {
    const std::string authorities = options.authorities;
    credentials = authorities.empty() ? grpc::InsecureChannelCredentials()
                                      : grpc::SslCredentials({authorities == "system" ? "" : authorities,
                                                              options.key, options.certificate});
    if (*options.server_name != '\0') arguments.SetSslTargetNameOverride(options.server_name);
    arguments.SetMaxReceiveMessageSize(proto::kMaxMessageBytes);
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
    arguments.SetInt(GRPC_ARG_ENABLE_CHANNELZ, 0);
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    // A window that is wide from the start: growing into it takes several round trips.
    arguments.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, proto::kMaxMessageBytes);
    arguments.SetInt(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, proto::kMaxMessageBytes);
    // Without these, a server that vanishes with no reset would leave the program waiting for ever.
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10000);
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20000);
    arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  }

  std::string target;
  std::string method;
  std::string token;
  std::shared_ptr<grpc::ChannelCredentials> credentials;
  grpc::ChannelArguments arguments;
};

struct GrpcCall {
  explicit GrpcCall(const CallSettings& settings)
      : method(settings.method),
        channel(grpc::CreateCustomChannel(settings.target, settings.credentials, settings.arguments)) {
    if (!settings.token.empty()) context.AddMetadata("authorization", "Bearer " + settings.token);
  }

  // Returns once the connection has been made, or has failed.
  void start() {
    stream.reset(grpc::internal::ClientReaderWriterFactory<grpc::ByteBuffer, grpc::ByteBuffer>::Create(
        channel.get(), {method.c_str(), grpc::internal::RpcMethod::BIDI_STREAMING}, &context));
  }

  bool write(const grpc::Slice& message, bool more) const {
    grpc::WriteOptions options;
    if (more) options.set_buffer_hint();
    return stream->Write(grpc::ByteBuffer(&message, 1), options);
  }

  // Once the server's metadata has come.
  std::optional<uint64_t> number(const char* name) const {
    const auto found = context.GetServerInitialMetadata().find(name);
    uint64_t value = 0;
    if (found == context.GetServerInitialMetadata().end() ||
        std::from_chars(found->second.begin(), found->second.end(), value).ec != std::errc())
      return std::nullopt;
    return value;
  }

  // Whether the status tells of the network or of a proxy, and not of the session.
  bool was_dropped(const grpc::Status& status) const {
    using enum grpc::StatusCode;
    const grpc::StatusCode code = status.error_code();
    return !context.GetServerTrailingMetadata().contains(proto::kFinalTrailer) &&
           (code == UNAVAILABLE || code == CANCELLED || code == INTERNAL || code == UNKNOWN);
  }

  std::string method;
  std::shared_ptr<grpc::Channel> channel;
  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>> stream;
};

}  // namespace glrelay::client
