#include "server/grpc_front.h"

#include <grpc/support/log.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <spdlog/spdlog.h>

#include <asio/local/stream_protocol.hpp>
#include <asio/post.hpp>
#include <thread>

#include "proto/printable.h"
#include "proto/protocol.h"

namespace glrelay::server {
namespace {

// A completion queue's tag is one of these, on the heap.
using Event = std::function<void(bool)>;

class GrpcStream final : public Stream, public std::enable_shared_from_this<GrpcStream> {
 public:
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
                        }));
  }

  std::string method() const override { return context_.method(); }
  std::string peer() const override { return context_.peer(); }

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

  void finish(const grpc::Status& status) override {
    if (status_) return;
    status_ = status;
    if (!writing_) send_status();
  }

  void cancel() override { context_.TryCancel(); }

  void when_closed(std::function<void()> handler) override {
    if (closed_) return handler();
    on_closed_ = std::move(handler);
  }

 private:
  Event* event(Event handler) {
    return new Event([self = shared_from_this(), handler = std::move(handler)](bool ok) { handler(ok); });
  }

  void send_status() {
    if (!closed_) stream_.Finish(*status_, event([](bool /*ok*/) {}));
  }

  void closed() {
    const auto self = std::move(while_open_);
    closed_ = true;
    if (on_closed_) std::exchange(on_closed_, nullptr)();
  }

  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter stream_{&context_};
  grpc::ByteBuffer incoming_;
  std::unique_ptr<Event> closed_event_;
  std::shared_ptr<GrpcStream> while_open_;
  std::function<void()> on_closed_;
  std::optional<grpc::Status> status_;
  bool writing_ = false;
  bool closed_ = false;
};

// gRPC would replace a live server's socket without a word.
void check_socket_is_free(asio::io_context& io, const std::string& path) {
  asio::error_code error;
  asio::local::stream_protocol::socket(io).connect(path, error);
  if (!error)
    throw std::runtime_error("cannot listen on unix:" + proto::printable(path) +
                             " (another server is using it)");
}

}  // namespace

class GrpcFront::Server {
 public:
  Server(asio::io_context& io, const Settings& settings, std::function<void(std::shared_ptr<Stream>)> on_call)
      : address(settings.listen), io_(io), on_call_(std::move(on_call)) {
    gpr_set_log_function(
        [](gpr_log_func_args* entry) { spdlog::debug("gRPC: {}", proto::printable(entry->message, 2000)); });
    if (!address.path.empty()) check_socket_is_free(io, address.path);
    grpc::ServerBuilder builder;
    builder.AddListeningPort(address.text(), grpc::InsecureServerCredentials(), &address.port);
    builder.RegisterAsyncGenericService(&service_);
    builder.SetMaxReceiveMessageSize(proto::kMaxMessageBytes);
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES,
                               static_cast<int>(proto::kMaxMessageBytes));
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, static_cast<int>(proto::kMaxMessageBytes));
    builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 20000);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5000);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
    queue_ = builder.AddCompletionQueue();
    server_ = builder.BuildAndStart();
    if (!server_) {
      throw std::runtime_error("cannot listen on " + proto::printable(settings.listen.text()) +
                               "; is it in use, or not this machine's?");
    }
    accept();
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
    stopper_ = std::thread([this, done = std::move(done)] {
      server_->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(1));
      asio::post(io_, done);
    });
  }

  proto::Address address;

 private:
  void accept() {
    const auto stream = std::make_shared<GrpcStream>();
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
  std::function<void(std::shared_ptr<Stream>)> on_call_;
  grpc::AsyncGenericService service_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::unique_ptr<grpc::Server> server_;
  bool stopping_ = false;
  std::thread poller_;
  std::thread stopper_;
};

GrpcFront::GrpcFront(asio::io_context& io, const Settings& settings,
                     std::function<void(std::shared_ptr<Stream>)> on_call)
    : server_(std::make_unique<Server>(io, settings, std::move(on_call))) {}

GrpcFront::~GrpcFront() = default;

const proto::Address& GrpcFront::address() const { return server_->address; }
void GrpcFront::stop(std::function<void()> done) { server_->stop(std::move(done)); }

}  // namespace glrelay::server
