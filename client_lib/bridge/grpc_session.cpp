#include "client_lib/bridge/grpc_session.h"

#include <condition_variable>
#include <future>
#include <mutex>

#include "client_lib/bridge/grpc_call.h"
#include "os/random.h"
#include "proto/relay.pb.h"

namespace glrelay::client {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

// A sender waits while this much is unconfirmed. An honest server never lets it come to that.
constexpr uint64_t kMaxKeptBytes = uint64_t{64} << 20;
constexpr uint64_t kBytesPerReceipt = uint64_t{1} << 20;
constexpr uint64_t kLongestGraceMs = uint64_t{7} * 24 * 3'600'000;
// Before each further try when a server is full or draining. Together they outlast a balancer's health check.
constexpr std::array kBusyPauses = {milliseconds(20), milliseconds(100), milliseconds(300), milliseconds(700),
                                    milliseconds(1400)};

class ResumingSession final : public GrpcSession {
 public:
  ResumingSession(const TransportOptions& options, std::function<void()> on_outage)
      : settings_(options), on_outage_(std::move(on_outage)), waits_for_place_(*options.tries_once == '\0') {
    // gRPC allocates and frees buffers for every frame. Once glibc has freed one large block, it stops handing
    // such memory back to the kernel, and frames stop causing page faults.
    void* volatile large = std::malloc(2 * proto::kMaxMessageBytes);
    std::free(large);
  }

  void start() override {
    const std::lock_guard writing(write_mutex_);
    open(false);
  }

  std::optional<size_t> receive() override {
    for (;;) {
      grpc::ByteBuffer buffer;
      slices_.clear();
      if (!call_->read(buffer) || (buffer.Length() > 0 && !buffer.Dump(&slices_).ok())) {
        if (reconnect()) continue;
        return std::nullopt;
      }
      if (resending_.valid() && resending_.wait_for(milliseconds(0)) == std::future_status::ready)
        resending_.get();
      proto::Receipt receipt{};
      if (buffer.Length() == receipt.size()) copy_received(receipt.data());
      const std::lock_guard lock(mutex_);
      if (!grace_)
        grace_ = milliseconds(std::min(call_->number(proto::kGraceHeader).value_or(0), kLongestGraceMs));
      if (const std::optional<uint64_t> count = proto::read_receipt(receipt)) {
        kept_.confirm(*count);
        changed_.notify_all();
        continue;
      }
      arrivals_.add(buffer.Length());
      return buffer.Length();
    }
  }

  void copy_received(void* memory) override {
    auto* next = static_cast<uint8_t*>(memory);
    for (const grpc::Slice& slice : slices_) next = std::copy(slice.begin(), slice.end(), next);
  }

  Ending finish() override {
    if (resending_.valid()) resending_.wait();
    return {reached_server_, reason_.c_str(), cause_};
  }

  void send(std::span<const std::byte> message, bool more) override {
    grpc::Slice copy(message.data(), message.size());
    {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return kept_.bytes() < kMaxKeptBytes || ended_ || cancelled_; });
      if (ended_ || cancelled_) return;
      kept_.add(std::move(copy));
    }
    write_unsent(more);
  }

  void leave() override {
    // A server that has stopped reading must not keep the bridge from ending.
    std::future<void> told = std::async(std::launch::async, [this] {
      const std::lock_guard writing(write_mutex_);
      if (writable_ && is_resumable()) call_->write({proto::kLeaving.data(), proto::kLeaving.size()}, false);
      if (writable_) call_->wait_until_written();
    });
    if (told.wait_for(std::chrono::seconds(1)) == std::future_status::timeout) cancel();
  }

  void abandon() override {
    const std::future<void> told = std::async(std::launch::async, [this] { leave(); });
    std::unique_lock lock(mutex_);
    if (ended_ || grace_.value_or(milliseconds(0)) == milliseconds(0)) return;
    const std::shared_ptr<grpc::Channel> connection = call_->connection();
    lock.unlock();
    // The session's connection may be clogged, and a new one may lead to another server of a pool.
    const std::future<void> called = std::async(std::launch::async, [&] { call_leave(connection); });
    call_leave(nullptr);
  }

  void cancel() override {
    const std::lock_guard lock(mutex_);
    cancelled_ = true;
    if (call_) call_->context.TryCancel();
    changed_.notify_all();
  }

 private:
  void call_leave(const std::shared_ptr<grpc::Channel>& connection) {
    CallSettings settings = settings_;
    settings.method = proto::kLeaveMethod;
    GrpcCall call(settings, connection);
    call.context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(2));
    {
      const std::lock_guard lock(mutex_);
      identify(call, true);
    }
    call.start();
    call.finish();
  }

  bool is_resumable() {
    const std::lock_guard lock(mutex_);
    return grace_ > milliseconds(0);
  }

  // The receiving thread never writes: a write can wait for the server, which can be waiting for that thread.
  void write_unsent(bool more) {
    const std::lock_guard writing(write_mutex_);
    while (writable_) {
      std::unique_lock lock(mutex_);
      const std::optional<grpc::Slice> message = kept_.take_unsent();
      if (!message) return;
      if (grace_ == milliseconds(0)) kept_.shrink_to(0);
      std::optional<proto::Receipt> receipt;
      if (grace_ > milliseconds(0) && arrivals_.is_due()) receipt = arrivals_.report();
      lock.unlock();
      writable_ =
          (!receipt || call_->write({receipt->data(), receipt->size()}, true)) && call_->write(*message, more);
    }
  }

  // With the lock held.
  void identify(GrpcCall& call, bool resumes) {
    call.context.AddMetadata(proto::kSessionHeader, session_);
    call.context.AddMetadata(proto::kKeyHeader, key_);
    if (resumes) call.context.AddMetadata(proto::kReceivedHeader, std::to_string(arrivals_.count()));
  }

  // With the write lock held.
  void open(bool resumes) {
    auto call = std::make_unique<GrpcCall>(settings_);
    {
      const std::lock_guard lock(mutex_);
      if (!resumes) session_ = os::random_key();
      identify(*call, resumes);
      if (cancelled_) call->context.TryCancel();
      call_.swap(call);
    }
    call_->start();
    writable_ = true;
  }

  grpc::Status close() {
    writable_ = false;
    return call_->finish();
  }

  // False if the transport has been cancelled.
  bool pause(Clock::duration time) {
    std::unique_lock lock(mutex_);
    return !changed_.wait_for(lock, time, [&] { return cancelled_; });
  }

  void end(const grpc::Status& status, bool dropped) {
    reason_ = status.error_code() == grpc::StatusCode::UNIMPLEMENTED
                  ? "it speaks gRPC, but is no glrelay server that knows this request"
                  : status.error_message();
    reached_server_ = !dropped;
    cause_ = call_->cause();
    const std::lock_guard lock(mutex_);
    ended_ = true;
    changed_.notify_all();
  }

  // Gives up on the call when the time comes, unless the server has answered by then.
  bool resume_once(Clock::time_point deadline) {
    std::promise<void> answered;
    const std::future<void> timer = std::async(std::launch::async, [&, done = answered.get_future()] {
      if (done.wait_until(deadline) == std::future_status::timeout) cancel();
    });
    open(true);
    call_->wait_for_headers();
    answered.set_value();
    const std::optional<uint64_t> count = call_->number(proto::kReceivedHeader);
    const std::lock_guard lock(mutex_);
    if (count && kept_.rewind(*count)) return true;
    // A server that has answered has to be left; a call that has failed has its status already.
    if (count) call_->context.TryCancel();
    return false;
  }

  // After a read has failed. False if the session is over.
  bool reconnect() {
    std::unique_lock writing(write_mutex_);
    grpc::Status status = close();
    bool dropped = call_->was_dropped(status);
    if (waits_for_place_ && !grace_ && status.error_code() == grpc::StatusCode::RESOURCE_EXHAUSTED &&
        refusals_ < kBusyPauses.size() && pause(kBusyPauses[refusals_++])) {
      open(false);
      const std::lock_guard lock(mutex_);
      kept_.rewind(0);
    } else {
      const Clock::time_point deadline = Clock::now() + grace_.value_or(milliseconds(0));
      for (milliseconds wait(0);; wait = std::min(2 * wait + milliseconds(10), milliseconds(1000))) {
        if (!dropped || call_->is_server_gone() || Clock::now() + wait >= deadline || !pause(wait))
          return end(status, dropped), false;
        if (resume_once(deadline)) break;
        const grpc::Status latest = close();
        dropped = call_->was_dropped(latest);
        if (latest.error_code() != grpc::StatusCode::CANCELLED) status = latest;
        if (dropped && on_outage_) on_outage_();
      }
    }
    // The last resend may be waiting for the lock, and would then write while this thread waits for it.
    resending_ = std::async(std::launch::async, [this, last = std::move(resending_)]() mutable {
      if (last.valid()) last.get();
      write_unsent(false);
    });
    return true;
  }

  const CallSettings settings_;
  const std::function<void()> on_outage_;
  const bool waits_for_place_;
  const std::string key_ = os::random_key();
  std::string session_;

  // Held for a write, and while the call is being replaced. It is taken before `mutex_`.
  std::mutex write_mutex_;
  bool writable_ = false;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::unique_ptr<GrpcCall> call_;
  proto::KeptMessages<grpc::Slice> kept_;
  proto::Arrivals arrivals_{kBytesPerReceipt};
  // Known once the server has sent anything. Zero if it does not resume sessions.
  std::optional<milliseconds> grace_;
  bool cancelled_ = false;
  bool ended_ = false;

  // The receiving thread's.
  std::vector<grpc::Slice> slices_;
  size_t refusals_ = 0;
  bool reached_server_ = false;
  std::string reason_;
  v1::EndCause cause_ = v1::END_UNKNOWN;
  std::future<void> resending_;
};

}  // namespace

std::unique_ptr<GrpcSession> GrpcSession::open(const TransportOptions& options,
                                               std::function<void()> on_outage) {
  return std::make_unique<ResumingSession>(options, std::move(on_outage));
}

}  // namespace glrelay::client
