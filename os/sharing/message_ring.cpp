#include "os/sharing/message_ring.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>
#include <ctime>

namespace glrelay::os {
namespace {

// In place of a message's size: the next one is at the start of the memory.
constexpr uint32_t kWrap = UINT32_MAX;
// Past this, the ring starts over as soon as it can, so that it stays in the processor's cache.
constexpr size_t kWarmBytes = size_t{128} << 10;

constexpr size_t space_for(size_t size) { return (size + 15) / 8 * 8; }

}  // namespace

void MessageRing::Bell::ring() {
  ++rings;
  if (sleepers != 0) syscall(SYS_futex, &rings, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
}

template <class Condition>
bool MessageRing::Bell::wait(Condition condition) {
  const uint32_t seen = rings;
  if (condition()) return true;
  const timespec patience{0, kPatienceMs * 1'000'000};
  ++sleepers;
  syscall(SYS_futex, &rings, FUTEX_WAIT, seen, &patience, nullptr, 0);
  --sleepers;
  return condition();
}

std::optional<uint64_t> MessageRing::place_for(size_t size) const {
  const uint64_t here = written_;
  const uint64_t offset = here % kCapacity;
  const uint64_t next_lap = here - offset + kCapacity;
  const uint64_t limit = read_ + kCapacity - space_for(size);
  const bool fits_before_end = here + space_for(size) <= next_lap;
  if ((offset >= kWarmBytes || !fits_before_end) && next_lap <= limit) return next_lap;
  return fits_before_end && here <= limit ? std::optional(here) : std::nullopt;
}

void* MessageRing::reserve(size_t size) {
  std::optional<uint64_t> place = place_for(size);
  if (!place) {
    has_message_.ring();
    has_room_.wait([&] { return is_closed_ || (place = place_for(size)); });
  }
  if (!place || is_closed_) return nullptr;
  if (*place != written_) header_at(written_).size = kWrap;
  reserved_ = *place;
  Header& header = header_at(reserved_);
  header.size = size;
  return &header + 1;
}

void MessageRing::send(uint32_t kind, bool more) {
  Header& header = header_at(reserved_);
  header.kind = kind;
  written_ = reserved_ + space_for(header.size);
  if (!more) has_message_.ring();
}

std::optional<MessageRing::Message> MessageRing::receive() {
  uint64_t at = reading_until_;
  if (read_.exchange(at) != at) has_room_.ring();
  has_message_.wait([&] { return is_closed_ || written_ != at; });
  if (written_ == at) return std::nullopt;
  if (header_at(at).size == kWrap) {
    read_ = at += kCapacity - at % kCapacity;
    has_room_.ring();
  }
  const Header& header = header_at(at);
  reading_until_ = at + space_for(header.size);
  return Message{header.kind, {reinterpret_cast<const std::byte*>(&header + 1), header.size}};
}

void MessageRing::close() {
  is_closed_ = true;
  has_message_.ring();
  has_room_.ring();
}

}  // namespace glrelay::os
