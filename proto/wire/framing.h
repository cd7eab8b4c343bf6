// GLX render command framing: the 4-byte header, the large form, and the tag in front of a pointer's data.
#pragma once

#include <optional>
#include <string>

#include "os/pages.h"
#include "proto/wire/reader.h"

namespace glrelay::proto {

inline constexpr size_t kMaxSmallCommand = 65532;
inline constexpr uint64_t kMaxLargeCommand = 0xFFFFFF00;

// A tag is the number of bytes that follow, or one of these.
inline constexpr uint32_t kNullTag = 0xFFFFFFFF;
inline constexpr uint32_t kOffsetTag = 0xFFFFFFFE;    // A 64-bit offset into the bound buffer follows.
inline constexpr uint32_t kWithheldTag = 0xFFFFFFFD;  // The program's memory was unreadable: use zeros.

struct Command {
  uint16_t opcode;
  Bytes parameters;
};

// Takes the next small command off a batch.
inline Command next_command(Reader& batch) {
  const auto length = batch.get<uint16_t>();
  const auto opcode = batch.get<uint16_t>();
  if (length < 4 || length % 4 != 0 || length - 4U > batch.left()) [[unlikely]] {
    throw ProtocolError("malformed batch: opcode " + std::to_string(opcode) + " has the impossible length " +
                        std::to_string(length));
  }
  return {opcode, batch.bytes(length - 4U)};
}

// A small command, as it lies in a batch.
std::string framed(const Command& command);

template <class Take>
void for_each_command(Bytes commands, Take take) {
  if (commands.size() % 4 != 0) throw ProtocolError("malformed batch: its size is no multiple of 4");
  for (Reader batch(commands); batch.left() > 0;) take(next_command(batch));
}

// Joins the pieces of a command in the large form. Memory grows with what arrives, not with what is claimed.
class LargeCommand {
 public:
  // Returns the command once it is whole; it stays valid until reset().
  std::optional<Command> add(Bytes piece);
  void reset();
  bool unfinished() const { return arrived_ != 0; }

 private:
  os::Pages memory_;
  size_t arrived_ = 0;
};

}  // namespace glrelay::proto
