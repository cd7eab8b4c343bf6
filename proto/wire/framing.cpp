#include "proto/wire/framing.h"

#include "proto/wire/writer.h"

namespace glrelay::proto {

std::string framed(const Command& command) {
  Writer out;
  out.put(static_cast<uint16_t>(4 + round_up(command.parameters.size(), 4)), command.opcode);
  out.bytes(command.parameters);
  out.pad();
  return std::string(as_text(out.view()));
}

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
