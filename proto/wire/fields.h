// The parameters of any command in the order in which they travel. The lists that follow the fields of a draw,
// or of one of glrelay's own commands, are not among them.
#pragma once

#include <vector>

#include "proto/command_table.h"

namespace glrelay::proto {

std::vector<FieldInfo> fields_on_wire(const CommandInfo& command);

constexpr size_t value_bytes(ValueType type) {
  using enum ValueType;
  if (type == kI8 || type == kU8 || type == kByte) return 1;
  if (type == kI16 || type == kU16) return 2;
  return type == kI64 || type == kU64 || type == kF64 ? 8 : 4;
}

}  // namespace glrelay::proto
