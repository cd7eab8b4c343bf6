#include "os/amounts.h"

#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <string>

namespace glrelay::os {
namespace {

// Takes it off the text. Negative if there is none.
double take_number(std::string_view& text) {
  double number = -1;
  if (text.find_first_of("0123456789.") != 0) return number;
  text.remove_prefix(
      std::from_chars(text.data(), text.data() + text.size(), number, std::chars_format::fixed).ptr -
      text.data());
  return number;
}

}  // namespace

std::optional<uint64_t> parse_count(std::string_view text) {
  uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(count) : std::nullopt;
}

std::optional<uint64_t> parse_size(std::string_view text) {
  const double number = take_number(text);
  std::string unit;
  for (const unsigned char letter : text)
    unit.append(letter != ' ' ? 1 : 0, static_cast<char>(std::toupper(letter)));
  const size_t power = unit.empty() ? 0 : std::string_view("BKMGTP").find(unit[0]);
  if (number < 0 || power == std::string_view::npos ||
      (unit.size() > 1 && (power == 0 || (unit.substr(1) != "B" && unit.substr(1) != "IB"))))
    return std::nullopt;
  const double bytes = std::ldexp(number, 10 * static_cast<int>(power));
  return bytes < 0x1p63 ? std::optional(static_cast<uint64_t>(bytes)) : std::nullopt;
}

std::optional<double> parse_rate(std::string_view text) {
  double rate = take_number(text);
  if (rate > 0 && text.starts_with('/')) {
    text.remove_prefix(1);
    const double seconds = take_number(text);
    rate = seconds > 0 ? rate / seconds : 0;
  }
  return text.empty() && rate >= 0.01 && rate <= 1000 ? std::optional(rate) : std::nullopt;
}

std::string rate_text(double rate) {
  std::array<char, 32> text{};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), rate, std::chars_format::fixed).ptr};
}

}  // namespace glrelay::os
