#include "proto/wire/framing.h"

namespace glrelay::proto {

std::optional<Command> LargeCommand::add(Bytes piece) {
  bytes_.append(as_text(piece));
  if (bytes_.size() < 8) throw ProtocolError("a large command's first piece lacks its header");
  Reader reader(as_bytes(bytes_));
  const auto length = reader.get<uint32_t>();
  const auto opcode = reader.get<uint32_t>();
  if (length % 4 != 0 || length < bytes_.size() || opcode > 0xFFFF) {
    throw ProtocolError("a large command's header does not match its pieces");
  }
  if (bytes_.size() < length) return std::nullopt;
  return Command{static_cast<uint16_t>(opcode), reader.bytes(length - 8)};
}

void LargeCommand::reset() {
  bytes_.clear();
  if (bytes_.capacity() > (size_t{32} << 20)) bytes_.shrink_to_fit();
}

}  // namespace glrelay::proto
