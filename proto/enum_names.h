// The names of GL's tokens, in the groups that the registry gives to parameters.
#pragma once

#include <algorithm>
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

// Null if the group has no such value.
inline const char* enum_name(std::string_view group, uint32_t value) {
  const std::span<const EnumName> names = enum_group(group);
  const auto found = std::ranges::lower_bound(names, value, {}, &EnumName::value);
  return found != names.end() && found->value == value ? found->name : nullptr;
}

}  // namespace glrelay::proto
