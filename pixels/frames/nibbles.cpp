#include "pixels/frames/nibbles.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

namespace glrelay::pixels {
namespace {

// Every 64-bit processor has these vectors, and what is done with them here.
using Lanes = uint8_t __attribute__((vector_size(16)));
using Halves = uint64_t __attribute__((vector_size(16)));
// Sixteen pixels, or their four planes.
using Group = std::array<Lanes, 4>;

constexpr auto kOpaqueBlack = [] {
  std::array<uint32_t, kTileSide> pixels{};
  pixels.fill(0xFF000000);
  return pixels;
}();

Group load_group(const void* bytes) {
  const auto part = [&](size_t number) {
    Lanes lanes;
    std::memcpy(&lanes, static_cast<const uint8_t*>(bytes) + number * sizeof lanes, sizeof lanes);
    return lanes;
  };
  return {part(0), part(1), part(2), part(3)};
}

// Shuffles the 64 bytes as a deck of cards. Four times make planes of pixels, and twice more make pixels again.
Group riffle(const Group& of) {
  const auto low = [](Lanes a, Lanes b) {
    return __builtin_shufflevector(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  };
  const auto high = [](Lanes a, Lanes b) {
    return __builtin_shufflevector(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
  };
  return {low(of[0], of[2]), high(of[0], of[2]), low(of[1], of[3]), high(of[1], of[3])};
}

// A byte for each of blue, green, red and alpha, which is not zero if any pixel's is not.
uint32_t any_of_each(Lanes pixels) {
  const uint64_t two = std::bit_cast<Halves>(pixels)[0] | std::bit_cast<Halves>(pixels)[1];
  return static_cast<uint32_t>(two | two >> 32);
}

// Returns the group's sizes.
[[gnu::always_inline]] inline uint8_t encode_group(const uint32_t* pixels, const uint32_t* above,
                                                   uint8_t*& next) {
  const Group own = load_group(pixels);
  const Group upper = load_group(above);
  const Group deltas = {own[0] - upper[0], own[1] - upper[1], own[2] - upper[2], own[3] - upper[3]};
  const uint32_t differs = any_of_each(deltas[0] | deltas[1] | deltas[2] | deltas[3]);
  if (differs == 0) return 0;
  const uint32_t is_large =
      any_of_each(((deltas[0] + 8) | (deltas[1] + 8) | (deltas[2] + 8) | (deltas[3] + 8)) & 0xF0);
  const Group planes = riffle(riffle(riffle(riffle(deltas))));
  uint32_t sizes = 0;
#pragma GCC unroll 4
  for (uint32_t plane = 0; plane < 4; ++plane) {
    if ((is_large >> 8 * plane & 255) != 0) {
      std::memcpy(std::exchange(next, next + 16), &planes[plane], 16);
      sizes |= 2 << 2 * plane;
    } else if ((differs >> 8 * plane & 255) != 0) {
      const auto biased = std::bit_cast<Halves>(planes[plane] + 8);
      const Halves both = biased | __builtin_shufflevector(biased, biased, 1, 1) << 4;
      std::memcpy(std::exchange(next, next + 8), &both, 8);
      sizes |= 1 << 2 * plane;
    }
  }
  return static_cast<uint8_t>(sizes);
}

[[gnu::always_inline]] inline void decode_group(uint32_t sizes, const uint8_t*& next, const uint32_t* above,
                                                uint32_t* pixels) {
  Group sums = load_group(above);
  if (sizes != 0) {
    Group planes;
#pragma GCC unroll 4
    for (uint32_t plane = 0; plane < 4; ++plane) {
      planes[plane] = Lanes{};
      if ((sizes >> 2 * plane & 2) != 0) {
        std::memcpy(&planes[plane], std::exchange(next, next + 16), 16);
      } else if ((sizes >> 2 * plane & 1) != 0) {
        uint64_t both = 0;
        std::memcpy(&both, std::exchange(next, next + 8), 8);
        planes[plane] = (std::bit_cast<Lanes>(Halves{both, both >> 4}) & 15) - 8;
      }
    }
    const Group deltas = riffle(riffle(planes));
    sums = {sums[0] + deltas[0], sums[1] + deltas[1], sums[2] + deltas[2], sums[3] + deltas[3]};
  }
#pragma GCC unroll 4
  for (size_t part = 0; part < 4; ++part) std::memcpy(pixels + 4 * part, &sums[part], sizeof(Lanes));
}

size_t groups_in(std::span<const Rectangle> rectangles) {
  size_t count = 0;
  for (const Rectangle& area : rectangles) count += size_t{tiles_in(area.width)} * area.height;
  return count;
}

// Calls visit() with each row, its width, and the row above it, or null if that is not in the rectangles'
// order.
template <class Pixel, class Visit>
void for_each_row(BasicImageView<Pixel> image, std::span<const Rectangle> rectangles, Visit visit) {
  for (Rectangle last{}; const Rectangle& area : rectangles) {
    const bool goes_on =
        area.x == last.x && area.width == last.width && area.y == last.y + last.height && last.height != 0;
    for (uint32_t y = area.y; y < area.y + area.height; ++y)
      visit(image.row(y) + area.x, area.width, y != area.y || goes_on ? image.row(y - 1) + area.x : nullptr);
    last = area;
  }
}

// The pixels of a row's last group, and zeros for those that it lacks.
std::array<uint32_t, kTileSide> padded(const uint32_t* pixels, uint32_t count) {
  std::array<uint32_t, kTileSide> group{};
  std::copy_n(pixels, count, group.begin());
  return group;
}

}  // namespace

proto::Bytes encode_nibbles(ImageView image, std::span<const Rectangle> rectangles,
                            std::vector<uint8_t>& memory) {
  const size_t groups = groups_in(rectangles);
  memory.resize(std::max(memory.size(), groups * (1 + sizeof(Group))));
  uint8_t* all_sizes = memory.data();
  uint8_t* end = all_sizes + groups;
  for_each_row(image, rectangles, [&](const uint32_t* row, uint32_t width, const uint32_t* above) {
    uint8_t* sizes = all_sizes;
    uint8_t* next = end;
    const auto upper = [&](uint32_t x) { return above != nullptr ? above + x : kOpaqueBlack.data(); };
    uint32_t x = 0;
    for (; x + kTileSide <= width; x += kTileSide) *sizes++ = encode_group(row + x, upper(x), next);
    if (x < width)
      *sizes++ = encode_group(padded(row + x, width - x).data(), padded(upper(x), width - x).data(), next);
    all_sizes = sizes;
    end = next;
  });
  return std::as_bytes(std::span(memory.data(), end));
}

void decode_nibbles(proto::Bytes bytes, std::span<const Rectangle> rectangles, MutableImageView image) {
  const size_t groups = groups_in(rectangles);
  const auto* all_sizes = reinterpret_cast<const uint8_t*>(bytes.data());
  size_t eighths = 0;
  uint32_t unknown = 0;
  for (const uint32_t sizes : std::span(all_sizes, std::min(groups, bytes.size()))) {
    eighths += (sizes & 3) + (sizes >> 2 & 3) + (sizes >> 4 & 3) + (sizes >> 6);
    unknown |= sizes & sizes >> 1 & 0x55;
  }
  if (unknown != 0 || bytes.size() != groups + 8 * eighths)
    throw proto::ProtocolError("a frame's pixels do not match its rectangles");

  const uint8_t* start = all_sizes + groups;
  for_each_row(image, rectangles, [&](uint32_t* row, uint32_t width, const uint32_t* above) {
    const uint8_t* sizes = all_sizes;
    const uint8_t* next = start;
    const auto upper = [&](uint32_t x) { return above != nullptr ? above + x : kOpaqueBlack.data(); };
    for (uint32_t x = 0; x < width; x += kTileSide) {
      if (x + kTileSide <= width) {
        decode_group(*sizes++, next, upper(x), row + x);
      } else {
        std::array<uint32_t, kTileSide> last = padded(upper(x), width - x);
        decode_group(*sizes++, next, last.data(), last.data());
        std::copy_n(last.begin(), width - x, row + x);
      }
    }
    all_sizes = sizes;
    start = next;
  });
}

}  // namespace glrelay::pixels
