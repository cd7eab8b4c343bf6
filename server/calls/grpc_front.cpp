#include "server/calls/grpc_front.h"

#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <sys/stat.h>

#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <thread>

#include "os/own_user.h"
#include "os/printable.h"
#include "proto/wire/resuming.h"
#include "server/calls/credentials.h"
#include "server/calls/tcp_door.h"

namespace glrelay::server {
namespace {

grpc::StatusCode code_of(v1::EndCause cause) {
  using enum grpc::StatusCode;
  switch (cause) {
    case v1::END_CLIENT_LEFT: return OK;
    case v1::END_NO_ACCESS: return UNAUTHENTICATED;
    case v1::END_NO_PLACE:
    case v1::END_WORKER_TOO_LARGE: return RESOURCE_EXHAUSTED;
    case v1::END_NO_COMMON_VERSION: return FAILED_PRECONDITION;
    case v1::END_BAD_MESSAGE: return INVALID_ARGUMENT;
    case v1::END_WORKER_DIED:
    case v1::END_SHUTDOWN: return ABORTED;
    case v1::END_WORKER_STUCK:
    case v1::END_TOO_LATE: return DEADLINE_EXCEEDED;
    case v1::END_SESSION_GONE: return NOT_FOUND;
    case v1::END_MESSAGES_LOST: return DATA_LOSS;
    case v1::END_NAME_TAKEN: return ALREADY_EXISTS;
    case v1::END_NO_WORKER:
    case v1::END_UNKNOWN: break;
  }
  return INTERNAL;
}

// A completion queue's tag is one of these, on the heap.
using Event = std::function<void(bool)>;

constexpr std::chrono::seconds kLastWriteTime{5};
constexpr int kCallsPerConnection = 128;

class GrpcIncomingCall final : public IncomingCall, public std::enable_shared_from_this<GrpcIncomingCall> {
 public:
  // `ended` is called once the call has closed, or has failed to start.
  GrpcIncomingCall(asio::io_context& io, std::optional<TcpDoor>& door, std::function<void()> ended)
      : give_up_(io), door_(door), ended_(std::move(ended)) {}

  void request(grpc::AsyncGenericService& service, grpc::ServerCompletionQueue& queue, Event started) {
    // This event never comes for a call that never starts, so it holds the stream only from then on.
    closed_event_ = std::make_unique<Event>([this](bool /*ok*/) { closed(); });
    context_.AsyncNotifyWhenDone(closed_event_.get());
    service.RequestCall(&context_, &stream_, &queue, &queue,
                        event([this, started = std::move(started)](bool ok) {
                          if (ok) {
                            std::ignore = closed_event_.release();
                            if (!closed_) while_open_ = shared_from_this();
                          }
                          started(ok);
                          if (!while_open_) ended_();
                        }));
  }

  std::string method() const override { return context_.method(); }
  std::string peer() const override { return context_.peer(); }

  std::string header(const char* name) const override {
    const auto found = context_.client_metadata().find(name);
    return found != context_.client_metadata().end() ? std::string(found->second.begin(), found->second.end())
                                                     : "";
  }

  const Caller& caller() const override {
    if (!caller_) {
      // A Unix socket's file has let it in.
      caller_ = {token_in(header("authorization")), property("x509_pem_cert") + property("x509_pem_cert_chain"),
                 !door_ || os::is_own_user(door_->user_at(peer()))};
    }
    return *caller_;
  }

  void note_session() override {
    if (door_) door_->note_session(peer());
  }

  void add_header(const char* name, const std::string& value) override {
    context_.AddInitialMetadata(name, value);
  }

  void read(std::function<void(const grpc::ByteBuffer*)> done) override {
    if (status_ || closed_) return;
    stream_.Read(&incoming_,
                 event([this, done = std::move(done)](bool ok) { done(ok ? &incoming_ : nullptr); }));
  }

  void write(const grpc::ByteBuffer& message, std::function<void(bool)> done) override {
    if (status_ || closed_) return;
    writing_ = true;
    stream_.Write(message, event([this, done = std::move(done)](bool ok) {
                    writing_ = false;
                    if (status_) return send_status();
                    done(ok);
                  }));
  }

  void end(const Farewell& why) override {
    if (!status_ && !closed_) context_.AddTrailingMetadata(proto::kCauseTrailer, std::to_string(why.cause));
    finish({code_of(why.cause), why.reason});
  }

  void finish(const grpc::Status& status) override {
    if (status_) return;
    status_ = status;
    if (closed_) return;
    context_.AddTrailingMetadata(proto::kFinalTrailer, "1");
    if (!writing_) send_status();
    give_up_.expires_after(kLastWriteTime);
    give_up_.async_wait([self = shared_from_this()](asio::error_code cancelled) {
      if (!cancelled) self->cancel();
    });
  }

  void cancel() override {
    if (!closed_) context_.TryCancel();
  }

  void when_closed(std::function<void()> handler) override {
    if (closed_) return handler();
    on_closed_ = std::move(handler);
  }

 private:
  std::string property(const char* name) const {
    const auto auth = context_.auth_context();
    const auto found = auth ? auth->FindPropertyValues(name) : std::vector<grpc::string_ref>();
    return found.empty() ? "" : std::string(found[0].begin(), found[0].end());
  }

  Event* event(Event handler) {
    return new Event([self = shared_from_this(), handler = std::move(handler)](bool ok) { handler(ok); });
  }

  void send_status() {
    if (!closed_) stream_.Finish(*status_, event([](bool /*ok*/) {}));
  }

  void closed() {
    const auto self = std::move(while_open_);
    closed_ = true;
    give_up_.cancel();
    if (on_closed_) std::exchange(on_closed_, nullptr)();
    if (self) ended_();
  }

  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter stream_{&context_};
  grpc::ByteBuffer incoming_;
  asio::steady_timer give_up_;
  std::optional<TcpDoor>& door_;
  const std::function<void()> ended_;
  std::unique_ptr<Event> closed_event_;
  std::shared_ptr<GrpcIncomingCall> while_open_;
  std::function<void()> on_closed_;
  mutable std::optional<Caller> caller_;
  std::optional<grpc::Status> status_;
  bool writing_ = false;
  bool closed_ = false;
};

void set_limits(grpc::ServerBuilder& builder, const Limits& limits) {
  const int handshake_ms = 1000 * static_cast<int>(limits.handshake_time);
  builder.SetMaxReceiveMessageSize(static_cast<int>(limits.message));
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, handshake_ms);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_IDLE_MS, handshake_ms);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, kCallsPerConnection);
  // gRPC narrows its windows as its buffers near this, and past it drops connections.
  builder.SetResourceQuota(grpc::ResourceQuota().Resize((limits.clients + uint64_t{16}) *
                                                        std::max(limits.queue, 8 * limits.message)));
  // A compressed message would be unpacked before its size is checked.
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
}

}  // namespace

class GrpcFront::Server {
 public:
  Server(asio::io_context& io, const Settings& settings, const CurrentAccess& access,
         std::function<void(std::shared_ptr<IncomingCall>)> on_call, const UnixDoor::FileFor& file_for)
      : address(settings.listen),
        io_(io),
        on_call_(std::move(on_call)),
        credentials_(make_credentials(access)) {
    grpc::ServerBuilder builder;
    if (address.path.empty()) {
      address.port = door_.emplace(io, address, settings.limits).port();
    } else {
      const mode_t usual_mask = umask(0);
      umask(usual_mask);
      unix_door_.emplace(io, address.path,
                         access.get()->goes_by_user()  ? 0077
                         : settings.access.is_insecure ? 0
                                                       : usual_mask,
                         settings.limits, file_for);
    }
    acceptor_ = builder.experimental().AddExternalConnectionAcceptor(
        grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD, credentials_);
    builder.RegisterAsyncGenericService(&service_);
    set_limits(builder, settings.limits);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES,
                               static_cast<int>(proto::kMaxMessageBytes));
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, static_cast<int>(proto::kMaxMessageBytes));
    builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
    // Half of the time passes before the ping, and half after it.
    const uint32_t silence = settings.limits.silence_time;
    for (const char* half : {GRPC_ARG_KEEPALIVE_TIME_MS, GRPC_ARG_KEEPALIVE_TIMEOUT_MS, proto::kPingTimeout,
                             proto::kSettingsTimeout})
      builder.AddChannelArgument(half, silence != 0 ? static_cast<int>(500 * silence) : INT_MAX);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5000);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
    queue_ = builder.AddCompletionQueue();
    server_ = builder.BuildAndStart();
    if (!server_) {
      throw std::runtime_error("cannot listen on " + os::printable(settings.listen.text()) +
                               "; is it in use, or not this machine's?");
    }
    accept();
    const auto hand_over = [this](int listener, int connection) {
      grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters parameters{
          listener, connection, {}};
      acceptor_->HandleNewConnection(&parameters);
    };
    if (door_) door_->open(hand_over);
    if (unix_door_) unix_door_->open(hand_over);
    poller_ = std::thread([this] { poll(); });
  }

  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  ~Server() {
    if (stopper_.joinable()) stopper_.join();
    server_->Shutdown(std::chrono::system_clock::now());
    queue_->Shutdown();
    poller_.join();
  }

  void stop(std::function<void()> done) {
    if (std::exchange(stopping_, true)) return;
    if (door_) door_->close();
    if (unix_door_) unix_door_->close();
    stopped_ = std::move(done);
    stopper_ = std::thread([this] {
      server_->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(1));
      asio::post(io_, [this] { release(); });
    });
  }

  proto::Address address;

 private:
  void release() {
    if (--holds_ == 0) stopped_();
  }

  void accept() {
    ++holds_;
    const auto stream = std::make_shared<GrpcIncomingCall>(io_, door_, [this] { release(); });
    stream->request(service_, *queue_, [this, stream](bool ok) {
      if (!ok) return;
      if (!stopping_) accept();
      on_call_(stream);
    });
  }

  void poll() {
    void* tag = nullptr;
    for (bool ok = false; queue_->Next(&tag, &ok);) {
      asio::post(io_, [event = std::unique_ptr<Event>(static_cast<Event*>(tag)), ok] { (*event)(ok); });
    }
  }

  asio::io_context& io_;
  std::function<void(std::shared_ptr<IncomingCall>)> on_call_;
  const std::shared_ptr<grpc::ServerCredentials> credentials_;
  // There is one of the two. Only those can reach a Unix socket whom its file lets in.
  std::optional<TcpDoor> door_;
  std::optional<UnixDoor> unix_door_;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor_;
  grpc::AsyncGenericService service_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::unique_ptr<grpc::Server> server_;
  bool stopping_ = false;
  // One until gRPC has shut down, and one for each call. A call is freed only by its last event, which may come
  // later.
  size_t holds_ = 1;
  std::function<void()> stopped_;
  std::thread poller_;
  std::thread stopper_;
};

GrpcFront::GrpcFront(asio::io_context& io, const Settings& settings, const CurrentAccess& access,
                     std::function<void(std::shared_ptr<IncomingCall>)> on_call,
                     const UnixDoor::FileFor& file_for)
    : server_(std::make_unique<Server>(io, settings, access, std::move(on_call), file_for)) {}

GrpcFront::~GrpcFront() = default;

const proto::Address& GrpcFront::address() const { return server_->address; }
void GrpcFront::stop(std::function<void()> done) { server_->stop(std::move(done)); }

}  // namespace glrelay::server
