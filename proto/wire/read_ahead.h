// Which commands a ReadAhead may hold. docs/protocol.md has the rules.
#pragma once

#include "proto/opcodes.h"

namespace glrelay::proto {

// It copies pixels or a buffer's contents to its one output, and changes nothing.
constexpr bool is_read(Opcode opcode) {
  using enum Opcode;
  return opcode == ReadPixels || opcode == ReadnPixels || opcode == GetTexImage || opcode == GetnTexImage ||
         opcode == GetnTexImageARB || opcode == GetTextureImage || opcode == GetTextureSubImage ||
         opcode == GetBufferSubData || opcode == GetNamedBufferSubData;
}

constexpr bool binds_read_source(Opcode opcode) {
  using enum Opcode;
  return opcode == BindFramebuffer || opcode == BindFramebufferEXT || opcode == BindTexture ||
         opcode == BindBuffer;
}

// It chooses what a read gives, and the server can undo it.
constexpr bool prepares_read(Opcode opcode) {
  using enum Opcode;
  return binds_read_source(opcode) || opcode == ActiveTexture || opcode == ReadBuffer || opcode == PixelStorei;
}

}  // namespace glrelay::proto
