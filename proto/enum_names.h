// The names of GL's tokens, in the groups that the registry gives to parameters.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace glrelay::proto {

struct EnumName {
  uint32_t value;
  const char* name;
};

// Sorted by value; empty for an unknown group. The group "" has every token that needs no group to be
// understood.
std::span<const EnumName> enum_group(std::string_view group);

}  // namespace glrelay::proto
