// The two measures that Effects messages use: where a command is in a session, and an area of an image.
#pragma once

#include <algorithm>
#include <cstdint>

namespace glrelay::proto {

using Position = uint64_t;

inline constexpr int kCommandBits = 20;
inline constexpr uint32_t kLastCommand = (1U << kCommandBits) - 1;

constexpr Position position_of(uint64_t message, uint32_t command = 0) {
  return message << kCommandBits | std::min(command, kLastCommand);
}
constexpr uint64_t message_at(Position position) { return position >> kCommandBits; }
constexpr uint32_t command_at(Position position) { return position & kLastCommand; }

// The right and the top edge are outside. By default it is all of any image.
struct Area {
  int64_t left = 0;
  int64_t bottom = 0;
  int64_t right = INT32_MAX;
  int64_t top = INT32_MAX;

  static constexpr Area sized(int64_t x, int64_t y, int64_t width, int64_t height) {
    return {x, y, x + width, y + height};
  }
  constexpr int64_t width() const { return right - left; }
  constexpr int64_t height() const { return top - bottom; }
  constexpr bool empty() const { return left >= right || bottom >= top; }
  constexpr bool contains(const Area& other) const { return (*this & other) == other; }
  constexpr Area operator&(const Area& other) const {
    return {std::max(left, other.left), std::max(bottom, other.bottom), std::min(right, other.right),
            std::min(top, other.top)};
  }
  constexpr bool operator==(const Area&) const = default;
};

}  // namespace glrelay::proto
