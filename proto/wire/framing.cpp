#include "proto/wire/framing.h"

namespace glrelay::proto {

std::optional<Command> LargeCommand::add(Bytes piece) {
  if (arrived_ == 0 && piece.size() < 8) throw ProtocolError("a large command's first piece lacks its header");
  Reader header(arrived_ == 0 ? piece : Bytes(memory_.data(), arrived_));
  const auto length = header.get<uint32_t>();
  const auto opcode = header.get<uint32_t>();
  if (length % 4 != 0 || length < arrived_ + piece.size() || opcode > 0xFFFF) {
    throw ProtocolError("a large command's header does not match its pieces");
  }
  if (memory_.size() < length) memory_ = os::Pages(length);
  std::ranges::copy(piece, memory_.data() + arrived_);
  if ((arrived_ += piece.size()) < length) return std::nullopt;
  return Command{static_cast<uint16_t>(opcode), Bytes(memory_.data() + 8, length - 8)};
}

void LargeCommand::reset() {
  // Fresh pages cost several times as much as the copy into them, so they are kept for the next upload.
  constexpr size_t kKeptBytes = size_t{256} << 20;
  arrived_ = 0;
  if (memory_.size() > kKeptBytes) memory_ = {};
}

}  // namespace glrelay::proto
