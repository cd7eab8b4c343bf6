// Sizes, rates and counts as people type them. Flags, variables and files all read them here. Every number is
// decimal, whatever zeros it starts with.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace glrelay::os {

// Each gives nothing for other text.

std::optional<uint64_t> parse_count(std::string_view text);
// "512MiB", "1.5 GB", "64g", or a number of bytes. Each unit is 1024 times the one before.
std::optional<uint64_t> parse_size(std::string_view text);
// Frames a second: "60", "29.97" or "30000/1001".
std::optional<double> parse_rate(std::string_view text);
// With all the digits that tell 30000/1001 from 29.97.
std::string rate_text(double rate);
inline constexpr const char* kRateForms = "a number from 0.01 to 1000, or a fraction such as 30000/1001";

}  // namespace glrelay::os
