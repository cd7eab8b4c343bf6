// One gRPC call. Messages are opaque here, so there is no generated gRPC code.
#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/create_channel_posix.h>
#include <grpcpp/generic/generic_stub.h>

#include <charconv>
#include <condition_variable>
#include <mutex>

#include "client_lib/bridge/own_servers.h"
#include "client_lib/bridge/resolve.h"
#include "client_lib/link/transport/transport.h"
#include "os/local_sockets.h"
#include "proto/protocol.h"
#include "proto/wire/resuming.h"

namespace glrelay::client {

struct CallSettings {
  explicit CallSettings(const TransportOptions& options)
      : target(options.target),
        method(options.method),
        token(options.token),
        has_tls(*options.authorities != '\0') {
    const std::string authorities = options.authorities;
    credentials = authorities.empty() ? grpc::InsecureChannelCredentials()
                                      : grpc::SslCredentials({authorities == "system" ? "" : authorities,
                                                              options.key, options.certificate});
    // gRPC is given addresses, so it has to be told the host's name.
    const std::string name = *options.server_name != '\0' ? options.server_name : authority_of(target);
    if (!authorities.empty() && !name.empty()) arguments.SetSslTargetNameOverride(name);
    if (!name.empty()) arguments.SetString(GRPC_ARG_DEFAULT_AUTHORITY, name);
    arguments.SetMaxReceiveMessageSize(proto::kMaxMessageBytes);
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
    arguments.SetInt(GRPC_ARG_ENABLE_CHANNELZ, 0);
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    // A window that is wide from the start: growing into it takes several round trips.
    arguments.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, proto::kMaxMessageBytes);
    arguments.SetInt(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, proto::kMaxMessageBytes);
    // Without these, a server that vanishes with no reset would leave the program waiting for ever. A Unix
    // socket closes by itself, and may lead through an ssh connection that is silent for hours.
    const bool is_local = target.starts_with("unix:");
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, is_local ? INT_MAX : 10000);
    for (const char* limit : {GRPC_ARG_KEEPALIVE_TIMEOUT_MS, proto::kPingTimeout, proto::kSettingsTimeout})
      arguments.SetInt(limit, is_local ? INT_MAX : 20000);
    arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  }

  // Sets `is_gone` if the server is gone for good. The connection then fails at once.
  std::shared_ptr<grpc::Channel> connect(bool& is_gone) const {
    std::optional<os::Descriptor> own = has_tls ? std::nullopt : connect_for_grpc(target);
    if (!own) return grpc::CreateCustomChannel(resolve(target), credentials, arguments);
    is_gone = !*own;
    if (is_gone) own = os::make_socket_pair().first;
    return grpc::CreateCustomInsecureChannelFromFd("glrelay", own->release(), arguments);
  }

  std::string target;
  std::string method;
  std::string token;
  bool has_tls;
  std::shared_ptr<grpc::ChannelCredentials> credentials;
  grpc::ChannelArguments arguments;
};

// One thread may read while another writes. Each step blocks, though gRPC's are asynchronous.
class GrpcCall {
 public:
  // Without a connection to share, it makes one.
  explicit GrpcCall(const CallSettings& settings, const std::shared_ptr<grpc::Channel>& shared = nullptr)
      : method_(settings.method),
        connection_(shared ? shared : settings.connect(is_server_gone_)),
        stub_(connection_) {
    if (!settings.token.empty()) context.AddMetadata("authorization", "Bearer " + settings.token);
  }
  GrpcCall(const GrpcCall&) = delete;
  GrpcCall& operator=(const GrpcCall&) = delete;

  ~GrpcCall() {
    context.TryCancel();
    queue_.Shutdown();
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
    }
  }

  const std::shared_ptr<grpc::Channel>& connection() const { return connection_; }
  bool is_server_gone() const { return is_server_gone_; }

  // Returns once the connection has been made, or has failed.
  void start() {
    stream_ = stub_.PrepareCall(&context, method_, &queue_);
    stream_->StartCall(begin(writing_));
    wait_for(writing_);
  }

  // Waits only for the write before, and returns false if that has failed.
  bool write(const grpc::Slice& message, bool more) {
    if (!wait_until_written()) return false;
    grpc::WriteOptions options;
    if (more) options.set_buffer_hint();
    stream_->Write(grpc::ByteBuffer(&message, 1), options, begin(writing_));
    return true;
  }

  bool wait_until_written() { return wait_for(writing_); }

  bool read(grpc::ByteBuffer& message) {
    stream_->Read(&message, begin(reading_));
    return wait_for(reading_);
  }

  void wait_for_headers() {
    stream_->ReadInitialMetadata(begin(reading_));
    wait_for(reading_);
  }

  grpc::Status finish() {
    grpc::Status status;
    stream_->Finish(&status, begin(reading_));
    wait_for(reading_);
    return is_server_gone_
               ? grpc::Status(grpc::StatusCode::UNAVAILABLE, "it has ended, or is out of this process's reach")
               : status;
  }

  // Once the server's metadata has come.
  std::optional<uint64_t> number(const char* name) const {
    return number_in(context.GetServerInitialMetadata(), name);
  }
  // Once the call has finished.
  v1::EndCause cause() const {
    const uint64_t number = number_in(context.GetServerTrailingMetadata(), proto::kCauseTrailer).value_or(0);
    return static_cast<v1::EndCause>(std::min<uint64_t>(number, INT32_MAX));
  }

  // Whether the status tells of the network or of a proxy, and not of the session.
  bool was_dropped(const grpc::Status& status) const {
    using enum grpc::StatusCode;
    const grpc::StatusCode code = status.error_code();
    return !context.GetServerTrailingMetadata().contains(proto::kFinalTrailer) &&
           (code == UNAVAILABLE || code == CANCELLED || code == INTERNAL || code == UNKNOWN);
  }

 private:
  // Empty while it is under way, and then whether it has succeeded.
  using Step = std::optional<bool>;

  static std::optional<uint64_t> number_in(const std::multimap<grpc::string_ref, grpc::string_ref>& metadata,
                                           const char* name) {
    const auto found = metadata.find(name);
    uint64_t value = 0;
    if (found == metadata.end() ||
        std::from_chars(found->second.begin(), found->second.end(), value).ec != std::errc())
      return std::nullopt;
    return value;
  }

  Step* begin(Step& step) {
    const std::lock_guard lock(mutex_);
    step.reset();
    return &step;
  }

  // Whichever thread waits first takes the events of both from the queue.
  bool wait_for(const Step& step) {
    std::unique_lock lock(mutex_);
    while (!step) {
      if (std::exchange(is_polled_, true)) {
        changed_.wait(lock);
        continue;
      }
      lock.unlock();
      void* tag = nullptr;
      bool ok = false;
      queue_.Next(&tag, &ok);
      lock.lock();
      *static_cast<Step*>(tag) = ok;
      is_polled_ = false;
      changed_.notify_all();
    }
    return *step;
  }

  bool is_server_gone_ = false;
  std::string method_;
  std::shared_ptr<grpc::Channel> connection_;
  grpc::GenericStub stub_;
  grpc::CompletionQueue queue_;

 public:
  // The call lives in it, and has to go before the queue and after the stream.
  grpc::ClientContext context;

 private:
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Step reading_;
  Step writing_ = false;
  bool is_polled_ = false;
};

}  // namespace glrelay::client
