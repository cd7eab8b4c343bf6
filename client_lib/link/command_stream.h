// A context's queue of commands, which leaves in batches.
#pragma once

#include <array>
#include <deque>
#include <functional>

#include "client_lib/link/link.h"
#include "proto/gl_types.h"
#include "proto/opcodes.h"
#include "proto/wire/framing.h"
#include "proto/wire/own_commands.h"
#include "proto/wire/writer.h"

namespace glrelay::client {

inline uint64_t address_of(const void* pointer) { return reinterpret_cast<uint64_t>(pointer); }

class CommandStream {
 public:
  CommandStream(Link& link, uint32_t context) : link_(link), context_(context) {}

  // A command of constant size. This is the path of nearly every GL call.
  template <class... T>
  void put(proto::Opcode opcode, const T&... values) {
    queue(opcode, values...);
    if (synchronous_) [[unlikely]] {
      deliver_debug_messages();
    }
  }

  template <proto::own::Command T>
  void put(const T& command) {
    queue(command);
    end_call();
  }

  // Sends a command that has a reply, and waits for that.
  template <proto::own::Command T>
  proto::Reader ask(const T& command) {
    queue(command);
    return wait();
  }

  template <proto::own::Command T>
  void queue(const T& command) {
    if constexpr (std::is_empty_v<T>) {
      queue(T::kOpcode);
    } else {
      queue(T::kOpcode, command);
    }
  }

  template <class... T>
  void queue(proto::Opcode opcode, const T&... values) {
    constexpr size_t kSize = [] {
      size_t size = 4;
      ((size = proto::round_up(size, proto::kWireAlignment<T>) + sizeof(T)), ...);
      return proto::round_up(size, 4);
    }();
    if (kCapacity - used_ < kSize) [[unlikely]] {
      flush();
    }
    std::byte* command = buffer_.data() + used_;
    used_ += kSize;
    std::memset(command + kSize - 4, 0, 4);
    const uint32_t header = kSize | uint32_t{static_cast<uint16_t>(opcode)} << 16;
    std::memcpy(command, &header, 4);
    [[maybe_unused]] size_t at = 4;
    ((at = proto::round_up(at, proto::kWireAlignment<T>), std::memcpy(command + at, &values, sizeof(T)),
      at += sizeof(T)),
     ...);
  }

  // A command of any size: begin(), exactly `size` bytes through write(), then end().
  void begin(proto::Opcode opcode, uint64_t size);
  void write(proto::Bytes bytes);
  void end();
  void queue_bytes(proto::Opcode opcode, proto::Bytes parameters);
  // After a GL call that has no reply and was not sent with put().
  void end_call() {
    if (synchronous_) deliver_debug_messages();
  }

  void flush(bool more = false);
  using OnReply = std::function<void(Reply&)>;
  // Sends the queue and waits for the last command's reply, which lasts until the next one. With `later`, a
  // ReadAhead follows that command, and these get its replies as if they had been deferred.
  proto::Reader wait(std::span<const OnReply> later = {});
  // The reply that wait() has returned.
  const Reply& reply() const { return reply_; }
  // The last command has a reply that nobody waits for. The handler gets it in a later poll() or wait.
  void defer(OnReply handler = nullptr);
  // Takes the deferred replies that have arrived.
  void poll();
  // Takes deferred replies while the condition holds, waiting for them if it has to.
  void wait_while(const std::function<bool()>& condition);
  // The same for replies whose questions have left already, so that this is no round trip.
  void wait_for_pushed(const std::function<bool()>& condition);
  // The reply to the last command queued, if it has been waited for; otherwise null.
  const Reply* last_reply() const { return used_ == 0 && reply_is_current_ ? &reply_ : nullptr; }
  // How many replies have been waited for.
  uint64_t replies() const { return replies_; }

  // When the queue next leaves, the commands that `write` queues will go ahead of it.
  void send_ahead(std::function<void()> write) { ahead_ = std::move(write); }
  bool has_ahead() const { return ahead_ != nullptr; }

  // The number, from 1, of the batch that holds the last command queued. What is sent ahead is not counted.
  uint64_t current_batch() const { return batches_ + (used_ != 0 ? 1 : 0); }
  // Changes whenever a command is queued, and otherwise only when the queue leaves.
  uint64_t position() const { return batches_ * kCapacity + used_; }
  // How many batches have left, with those that were sent ahead.
  uint64_t batches_sent() const { return batches_ + ahead_count_; }
  // The commands that have been queued since the mark. Nothing if they are many.
  void mark();
  std::optional<std::string> since_mark() const;
  std::vector<Notice> take_notices();
  void raise(GLenum error) { put(proto::own::RaiseError{error}); }

  // The last reply said that no error is waiting, and nothing has been queued since.
  bool free_of_errors() const { return last_reply() != nullptr && reply_.no_error; }

  struct DebugCallback {
    GLDEBUGPROC function = nullptr;
    const void* user = nullptr;
  };
  const DebugCallback& debug_callback() const { return callback_; }
  void set_debug_callback(DebugCallback callback);
  void set_debug_synchronous(bool wanted);
  void deliver_debug_messages();

  Link& link() const { return link_; }
  const Options& options() const { return link_.options(); }

  // The parameters of the command that is being built.
  proto::Writer scratch;
  // The GL call that is running, which any round trip on its behalf is charged to.
  Cause cause;

 private:
  static constexpr size_t kCapacity = size_t{128} << 10;
  static constexpr size_t kMostSinceMark = 4096;

  void send_piece();
  void send_batch(proto::Bytes commands, bool large, bool more);
  void take_deferred();
  // Returns the seconds, if it has had to wait.
  std::optional<double> take_while(const std::function<bool()>& condition);
  void run_debug_callback(const std::vector<DebugMessage>& messages);

  Link& link_;
  uint32_t context_;
  size_t used_ = 0;
  uint64_t batches_ = 0;
  bool synchronous_ = false;
  bool wants_synchronous_ = false;
  bool reply_is_current_ = false;
  bool large_ = false;
  size_t padding_ = 0;
  std::string piece_;
  Reply reply_;
  uint64_t replies_ = 0;
  std::deque<OnReply> deferred_;
  // What has left since the mark, and where the rest starts in the buffer.
  std::optional<std::string> sent_since_mark_;
  size_t mark_ = 0;
  std::function<void()> ahead_;
  bool is_sending_ahead_ = false;
  // How many batches have been sent ahead, and the latest ones' numbers as the server counts.
  uint64_t ahead_count_ = 0;
  std::deque<uint64_t> ahead_numbers_;
  DebugCallback callback_;
  std::array<std::byte, kCapacity> buffer_;
};

}  // namespace glrelay::client
