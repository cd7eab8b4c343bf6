// What the generator knows about commands and extensions, for code that treats them all alike.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace glrelay::proto {

enum class Layout : uint8_t { kGenerated, kRaw, kDraw };

// How a parameter travels: in place, or as a tagged pointer behind all of those.
enum class Carried : uint8_t { kInline, kInput, kText, kTexts, kOutput };

enum class ValueType : uint8_t {
  kI8,
  kU8,
  kI16,
  kU16,
  kI32,
  kU32,
  kI64,
  kU64,
  kF32,
  kF64,
  kEnum,
  kBits,
  kByte
};

struct FieldInfo {
  const char* name;
  Carried carried;
  ValueType type;
  uint8_t count = 0;       // Of a fixed array; 0 for anything else.
  const char* group = "";  // See enum_names.h.
};

struct CommandInfo {
  uint16_t opcode;
  Layout layout;
  const char* name;
  std::span<const FieldInfo> fields;
};

// Sorted by opcode.
std::span<const CommandInfo> all_commands();
const CommandInfo* find_command(uint32_t opcode);

// The glGet names of limits and the like. Not every one exists in every context.
std::span<const uint32_t> constant_names();

// With its GL_ prefix.
bool is_relayed_extension(std::string_view name);

}  // namespace glrelay::proto
