#include "tests/fuzz/client/lying_server.h"

#include <condition_variable>
#include <deque>

#include "client_lib/link/transport/transport.h"
#include "render_core/session.h"

namespace glrelay::fuzz {
namespace {

class LyingServer final : public client::Transport {
 public:
  void start() override {}

  std::optional<client::Received> receive() override {
    std::unique_lock lock(mutex_);
    // A lie can leave the client waiting for an answer that will not come, as a silent server would.
    arrived_.wait_for(lock, std::chrono::milliseconds(liar_.change ? 300 : 600'000),
                      [&] { return !waiting_.empty() || ended_; });
    if (waiting_.empty()) return std::nullopt;
    current_.assign(waiting_.front().begin(), waiting_.front().end());
    waiting_.pop_front();
    return client::Received{std::as_bytes(std::span(current_)),
                            {os::now(), static_cast<uint32_t>(current_.size())}};
  }

  client::Ending finish() override { return {true, "the input has ended"}; }

  void* reserve(size_t size) override {
    outgoing_.resize(size);
    return outgoing_.data();
  }

  void send(bool /*more*/) override {
    v1::ClientMessage message;
    if (!message.ParseFromString(outgoing_)) std::abort();
    if (liar_.look) liar_.look(message);
    try {
      if (!std::exchange(refused_, true)) {
        session_.handle(message);
        session_.finish();
        refused_ = false;
      }
    } catch (const std::exception&) {
      cancel();
    }
  }

  void cancel() override {
    const std::lock_guard lock(mutex_);
    ended_ = true;
    arrived_.notify_all();
  }

 private:
  void pass_on(std::string bytes) {
    const bool is_last = liar_.change && !liar_.change(bytes);
    const std::lock_guard lock(mutex_);
    if (!ended_) waiting_.push_back(std::move(bytes));
    ended_ = ended_ || is_last;
    arrived_.notify_all();
  }

  const Liar liar_ = liar;
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::deque<std::string> waiting_;
  bool ended_ = false;
  std::vector<char> current_;
  std::string outgoing_;
  bool refused_ = false;
  render::Session session_{
      *liar_.backend, {.surface_size = 70, .memory = 1 << 20}, [this](const render::OutgoingMessage& out) {
        pass_on(std::string(proto::as_text(out.head)) += proto::as_text(out.tail));
      }};
};

}  // namespace
}  // namespace glrelay::fuzz

glrelay::client::TransportPointer glrelay::client::open_transport(const TransportOptions& /*options*/) {
  return TransportPointer(new fuzz::LyingServer);
}
