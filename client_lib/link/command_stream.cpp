#include "client_lib/link/command_stream.h"

#include "client_lib/link/guest/calls.h"
#include "os/clock.h"
#include "proto/protocol.h"

namespace glrelay::client {
namespace {

constexpr size_t kMaxDeferred = 8192;

}  // namespace

void CommandStream::begin(proto::Opcode opcode, uint64_t size) {
  const uint64_t padded = proto::round_up(size, 4);
  padding_ = padded - size;
  const bool large = padded + 4 > proto::kMaxSmallCommand;
  if (large || padded + 4 > kCapacity - used_) flush();
  large_ = large;
  const auto code = static_cast<uint32_t>(opcode);
  const std::array<uint32_t, 2> header = {static_cast<uint32_t>(large ? padded + 8 : (padded + 4) | code << 16),
                                          code};
  write(std::as_bytes(std::span(header).first(large ? 2 : 1)));
}

void CommandStream::write(proto::Bytes bytes) {
  if (!large_) {
    std::ranges::copy(bytes, buffer_.data() + used_);
    used_ += bytes.size();
    return;
  }
  while (!bytes.empty()) {
    if (piece_.size() == proto::kChunkBytes) send_piece();
    const size_t size = std::min(bytes.size(), proto::kChunkBytes - piece_.size());
    piece_.append(proto::as_text(bytes.first(size)));
    bytes = bytes.subspan(size);
  }
}

void CommandStream::end() {
  constexpr std::array<std::byte, 4> kZeros{};
  write(std::span(kZeros).first(padding_));
  if (std::exchange(large_, false)) send_piece();
}

void CommandStream::queue_bytes(proto::Opcode opcode, proto::Bytes parameters) {
  if (parameters.size() > proto::kMaxLargeCommand) return raise(GL_OUT_OF_MEMORY);
  begin(opcode, parameters.size());
  write(parameters);
  end();
}

void CommandStream::send_batch(proto::Bytes commands, bool large, bool more) {
  reply_is_current_ = false;
  if (sent_since_mark_) {
    const bool is_kept =
        !large && !is_sending_ahead_ && sent_since_mark_->size() + commands.size() - mark_ <= kMostSinceMark;
    is_kept ? void(*sent_since_mark_ += proto::as_text(commands.subspan(mark_))) : sent_since_mark_.reset();
    mark_ = 0;
  }
  if (is_sending_ahead_) {
    ahead_numbers_.push_back(batches_ + ++ahead_count_);
    if (ahead_numbers_.size() > 1024) ahead_numbers_.pop_front();
  } else {
    ++batches_;
  }
  link_.send_batch(context_, commands, large, more);
}

void CommandStream::send_piece() {
  send_batch(proto::as_bytes(piece_), true, false);
  piece_.clear();
}

void CommandStream::flush(bool more) {
  if (ahead_) {
    const std::vector<std::byte> queued(buffer_.begin(), buffer_.begin() + std::exchange(used_, 0));
    is_sending_ahead_ = true;
    std::exchange(ahead_, nullptr)();
    flush(more || !queued.empty());
    is_sending_ahead_ = false;
    std::ranges::copy(queued, buffer_.begin());
    used_ = queued.size();
  }
  if (used_ != 0) send_batch({buffer_.data(), std::exchange(used_, 0)}, false, more);
}

void CommandStream::mark() {
  sent_since_mark_.emplace();
  mark_ = used_;
}

std::optional<std::string> CommandStream::since_mark() const {
  if (!sent_since_mark_ || ahead_ || used_ - mark_ > kMostSinceMark) return std::nullopt;
  return std::string(*sent_since_mark_) += proto::as_text({buffer_.data() + mark_, used_ - mark_});
}

std::vector<Notice> CommandStream::take_notices() {
  std::vector<Notice> notices = link_.take_notices(context_);
  for (Notice& notice : notices) {
    const uint64_t later = ahead_numbers_.end() - std::ranges::upper_bound(ahead_numbers_, notice.batches);
    notice.batches -= std::min(notice.batches, ahead_count_ - later);
  }
  return notices;
}

proto::Reader CommandStream::wait(std::span<const OnReply> later) {
  // A mailbox allows for one reply that it has not been told of, but only as the last.
  for (size_t i = 0; !later.empty() && i <= later.size(); ++i) link_.expect_reply(context_);
  flush();
  const Cause charged_to = cause;
  // Handlers may queue commands of their own, so they run only once this reply is in hand.
  std::vector<std::pair<OnReply, Reply>> earlier(deferred_.size());
  for (auto& [handler, reply] : earlier) {
    handler = std::move(deferred_.front());
    deferred_.pop_front();
    link_.wait_for_reply(context_, nullptr, reply);
  }
  link_.wait_for_reply(context_, &charged_to, reply_);
  deferred_.assign(later.begin(), later.end());
  ++replies_;
  reply_is_current_ = true;
  if (earlier.empty() && reply_.debug.empty()) return proto::Reader(proto::as_bytes(reply_.data));
  // The debug callback is not supposed to make GL calls, but those that it makes must not overwrite this reply.
  Reply reply = std::move(reply_);
  const uint64_t replies = replies_;
  for (auto& [handler, deferred] : earlier) {
    if (handler) handler(deferred);
    run_debug_callback(deferred.debug);
  }
  run_debug_callback(reply.debug);
  reply_ = std::move(reply);
  reply_is_current_ = reply_is_current_ && replies == replies_;
  return proto::Reader(proto::as_bytes(reply_.data));
}

void CommandStream::run_debug_callback(const std::vector<DebugMessage>& messages) {
  const DebugCallback callback = callback_;
  if (callback.function == nullptr) return;
  const bool synchronous = std::exchange(synchronous_, false);
  for (const DebugMessage& message : messages) {
    const guest::Call may_call_gl(guest::Place::kBetweenCalls);
    callback.function(message.source, message.type, message.id, message.severity,
                      static_cast<GLsizei>(message.text.size()), message.text.c_str(), callback.user);
  }
  synchronous_ = synchronous;
}

void CommandStream::defer(OnReply handler) {
  link_.expect_reply(context_);
  deferred_.push_back(std::move(handler));
  if (deferred_.size() > kMaxDeferred) wait_while([&] { return deferred_.size() > kMaxDeferred / 2; });
}

void CommandStream::take_deferred() {
  Reply reply;
  link_.wait_for_reply(context_, nullptr, reply);
  const OnReply handler = std::move(deferred_.front());
  deferred_.pop_front();
  if (handler) handler(reply);
  run_debug_callback(reply.debug);
}

void CommandStream::poll() {
  while (!deferred_.empty() && link_.has_reply(context_)) take_deferred();
}

std::optional<double> CommandStream::take_while(const std::function<bool()>& condition) {
  poll();
  if (deferred_.empty() || !condition()) return std::nullopt;
  flush();
  const double since = os::now();
  while (!deferred_.empty() && condition()) take_deferred();
  return os::now() - since;
}

void CommandStream::wait_while(const std::function<bool()>& condition) {
  if (const std::optional<double> waited = take_while(condition)) link_.count_wait(cause, *waited);
}

void CommandStream::wait_for_pushed(const std::function<bool()>& condition) {
  if (const std::optional<double> waited = take_while(condition)) link_.count_wait_for_pushed(*waited);
}

void CommandStream::set_debug_callback(DebugCallback callback) {
  deliver_debug_messages();
  callback_ = callback;
  set_debug_synchronous(wants_synchronous_);
  queue(proto::own::DebugMessageCallback{callback.function != nullptr});
}

void CommandStream::set_debug_synchronous(bool wanted) {
  wants_synchronous_ = wanted;
  synchronous_ = wanted && callback_.function != nullptr;
}

void CommandStream::deliver_debug_messages() {
  if (callback_.function != nullptr) ask(proto::own::GetDebugMessages{});
}

}  // namespace glrelay::client
