#include "client_lib/stream/command_stream.h"

#include "proto/protocol.h"

namespace glrelay::client {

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

void CommandStream::send_piece() {
  reply_is_current_ = false;
  ++batches_;
  link_.send_batch(context_, proto::as_bytes(piece_), true, false);
  piece_.clear();
}

void CommandStream::flush(bool more) {
  if (used_ == 0) return;
  reply_is_current_ = false;
  ++batches_;
  link_.send_batch(context_, {buffer_.data(), std::exchange(used_, 0)}, false, more);
}

proto::Reader CommandStream::wait(proto::Opcode charged_to) {
  flush();
  link_.wait_for_reply(context_, static_cast<uint16_t>(charged_to), reply_);
  reply_is_current_ = true;
  if (!reply_.debug.empty() && callback_.function != nullptr) {
    // The callback is not supposed to make GL calls, but those that it makes must not overwrite this reply.
    Reply reply = std::move(reply_);
    const bool synchronous = std::exchange(synchronous_, false);
    const DebugCallback callback = callback_;
    for (const DebugMessage& message : reply.debug) {
      callback.function(message.source, message.type, message.id, message.severity,
                        static_cast<GLsizei>(message.text.size()), message.text.c_str(), callback.user);
    }
    synchronous_ = synchronous;
    reply_ = std::move(reply);
    reply_is_current_ = false;
  }
  return proto::Reader(proto::as_bytes(reply_.data));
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
