// Whole messages from one process to another, through memory that both have mapped. Neither needs a descriptor.
// One thread at a time writes, and one reads. The two processes trust each other.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace glrelay::os {

// Zeroed memory is an empty ring.
class MessageRing {
 public:
  static constexpr size_t kLargestMessage = (size_t{4} << 20) + 64;

  struct Message {
    uint32_t kind;
    std::span<const std::byte> bytes;
  };

  // Both wait for at most this long, and then return nothing, so that the caller can look around.
  static constexpr long kPatienceMs = 250;
  // Memory for the next message.
  void* reserve(size_t size);
  // The next message, whose bytes last until the next call.
  std::optional<Message> receive();

  // Whether another is waiting behind that one.
  bool has_next() const { return written_ != reading_until_; }

  // Sends what reserve() has returned. With `more`, another message follows at once, and wakes the reader.
  void send(uint32_t kind, bool more = false);
  // From then on nothing waits, and reserve() returns nothing.
  void close();
  bool is_closed() const { return is_closed_; }

 private:
  // Lets a process sleep until another has changed something.
  struct alignas(64) Bell {
    void ring();
    template <class Condition>
    bool wait(Condition condition);

    std::atomic<uint32_t> rings;
    std::atomic<uint32_t> sleepers;
  };

  struct Header {
    uint32_t size;
    uint32_t kind;
  };

  // A message is never split, so one of the largest has to fit on one side of any position.
  static constexpr size_t kCapacity = 2 * (kLargestMessage + 4096);

  Header& header_at(uint64_t position) { return *reinterpret_cast<Header*>(&bytes_[position % kCapacity]); }
  std::optional<uint64_t> place_for(size_t size) const;

  Bell has_message_;
  // Positions count bytes from the first message on.
  std::atomic<uint64_t> written_;
  uint64_t reserved_;
  Bell has_room_;
  std::atomic<uint64_t> read_;
  uint64_t reading_until_;
  std::atomic<bool> is_closed_;
  alignas(64) std::array<std::byte, kCapacity> bytes_;
};

}  // namespace glrelay::os
