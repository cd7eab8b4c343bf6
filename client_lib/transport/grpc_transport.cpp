// The gRPC side of Transport. Messages are opaque here, so the library has no generated code and registers
// nothing with a protobuf that the program may be using.
#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/support/sync_stream.h>

#include "client_lib/transport/transport.h"
#include "proto/protocol.h"

namespace glrelay::client {
namespace {

class GrpcTransport final : public Transport {
 public:
  explicit GrpcTransport(const TransportOptions& options) {
    // gRPC allocates and frees buffers for every frame. Once glibc has freed one large block, it stops handing
    // such memory back to the kernel, and frames stop causing page faults.
    void* volatile large = std::malloc(2 * proto::kMaxMessageBytes);
    std::free(large);
    grpc::ChannelArguments arguments;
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
    channel_ = grpc::CreateCustomChannel(options.target, grpc::InsecureChannelCredentials(), arguments);
  }

  void start() override {
    stream_.reset(grpc::internal::ClientReaderWriterFactory<grpc::ByteBuffer, grpc::ByteBuffer>::Create(
        channel_.get(), {proto::kSessionMethod, grpc::internal::RpcMethod::BIDI_STREAMING}, &context_));
  }

  bool receive(const void** data, size_t* size) override {
    grpc::ByteBuffer buffer;
    if (!stream_->Read(&buffer) || !buffer.Dump(&slices_).ok()) return false;
    received_.clear();
    for (const grpc::Slice& slice : slices_) received_.insert(received_.end(), slice.begin(), slice.end());
    slices_.clear();
    *data = received_.data();
    *size = received_.size();
    return true;
  }

  Ending finish() override {
    const grpc::Status status = stream_->Finish();
    reason_ = status.error_message();
    if (status.error_code() == grpc::StatusCode::UNIMPLEMENTED)
      reason_ = "it speaks gRPC, but is no glrelay server";
    return {status.error_code() != grpc::StatusCode::UNAVAILABLE, reason_.c_str()};
  }

  void* reserve(size_t size) override {
    outgoing_ = grpc::Slice(grpc_slice_malloc_large(size), grpc::Slice::STEAL_REF);
    return const_cast<uint8_t*>(outgoing_.begin());
  }

  bool send(bool more) override {
    grpc::WriteOptions options;
    if (more) options.set_buffer_hint();
    return stream_->Write(grpc::ByteBuffer(&outgoing_, 1), options);
  }

  void cancel() override { context_.TryCancel(); }
  void destroy() override { delete this; }

 private:
  std::shared_ptr<grpc::Channel> channel_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>> stream_;
  std::vector<grpc::Slice> slices_;
  std::vector<uint8_t> received_;
  grpc::Slice outgoing_;
  std::string reason_;
};

}  // namespace
}  // namespace glrelay::client

glrelay::client::Transport* glrelay_open_transport(const glrelay::client::TransportOptions* options) {
  return new glrelay::client::GrpcTransport(*options);
}
