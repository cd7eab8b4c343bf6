// What both ends need to carry a session over to a new connection: the names of its metadata, the two messages
// that are the transport's own, and a list of what the other end may not have yet. See docs/protocol.md.
#pragma once

#include <array>
#include <deque>
#include <optional>

#include "proto/wire/reader.h"

namespace glrelay::proto {

inline constexpr const char* kSessionHeader = "glrelay-session";
inline constexpr const char* kKeyHeader = "glrelay-key";
inline constexpr const char* kReceivedHeader = "glrelay-received";
inline constexpr const char* kGraceHeader = "glrelay-grace-ms";
// On a status that the server itself has given, and that no new connection would change.
inline constexpr const char* kFinalTrailer = "glrelay-final";

// Later versions of gRPC drop a silent connection by these two arguments as well, which are in milliseconds.
inline constexpr const char* kPingTimeout = "grpc.http2.ping_timeout_ms";
inline constexpr const char* kSettingsTimeout = "grpc.http2.settings_timeout";
// Beside it, when a session ends or is refused: the number of an EndCause.
inline constexpr const char* kCauseTrailer = "glrelay-cause";

// The field `received` of either message is written out here, so that a transport parses no message.
using Receipt = std::array<uint8_t, 9>;
inline constexpr uint8_t kReceivedTag = 11 << 3 | 1;
inline constexpr std::array<uint8_t, 2> kLeaving = {12 << 3, 1};

inline Receipt make_receipt(uint64_t received) {
  Receipt receipt{kReceivedTag};
  std::memcpy(&receipt[1], &received, sizeof received);
  return receipt;
}

inline std::optional<uint64_t> read_receipt(std::span<const uint8_t> message) {
  if (message.size() != sizeof(Receipt) || message[0] != kReceivedTag) return std::nullopt;
  uint64_t received = 0;
  std::memcpy(&received, &message[1], sizeof received);
  return received;
}

// Counts the messages that have arrived, and says when the sender should hear of it.
class Arrivals {
 public:
  explicit Arrivals(uint64_t bytes_per_receipt) : bytes_per_receipt_(bytes_per_receipt) {}

  void add(size_t size) {
    ++count_;
    unreported_ += size + kKeepingCost;
  }
  uint64_t count() const { return count_; }
  bool is_due() const { return unreported_ >= bytes_per_receipt_; }
  Receipt report() {
    unreported_ = 0;
    return make_receipt(count_);
  }

  // What keeping a message takes beyond its bytes.
  static constexpr size_t kKeepingCost = 256;

 private:
  uint64_t bytes_per_receipt_;
  uint64_t count_ = 0;
  uint64_t unreported_ = 0;
};

// Messages, numbered from 0, from the oldest that the other end may lack.
template <class Message>
class KeptMessages {
 public:
  void add(Message message) {
    bytes_ += message.size() + Arrivals::kKeepingCost;
    messages_.push_back(std::move(message));
  }

  // The next that this connection has not carried.
  std::optional<Message> take_unsent() {
    if (sent_ == first_ + messages_.size()) return std::nullopt;
    return messages_[sent_++ - first_];
  }

  // Forgets the first `count`, as far as they have been sent.
  void confirm(uint64_t count) {
    while (first_ < std::min(count, sent_)) drop_oldest();
  }
  void shrink_to(uint64_t bytes) {
    while (bytes_ > bytes && first_ < sent_) drop_oldest();
  }

  // For a new connection, whose other end has the first `count`. False if that cannot be made good.
  bool rewind(uint64_t count) {
    if (count < first_ || count > first_ + messages_.size()) return false;
    sent_ = count;
    confirm(count);
    return true;
  }

  uint64_t bytes() const { return bytes_; }

 private:
  void drop_oldest() {
    bytes_ -= messages_.front().size() + Arrivals::kKeepingCost;
    messages_.pop_front();
    ++first_;
  }

  std::deque<Message> messages_;
  uint64_t first_ = 0;
  uint64_t sent_ = 0;
  uint64_t bytes_ = 0;
};

}  // namespace glrelay::proto
