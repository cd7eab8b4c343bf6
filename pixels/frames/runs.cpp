#include "pixels/frames/runs.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "proto/instruction_sets.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pixels/frames/runs.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace glrelay::pixels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Returns the end of the pixels that it has given. It may write a group's worth past that.
uint32_t* encode_row(const uint32_t* row, uint32_t width, std::byte* masks, uint32_t* given) {
  const hn::CappedTag<uint32_t, kTileSide> tag;
  std::array<uint32_t, kTileSide + 1> edge;
  for (uint32_t x = 0; x < width; x += kTileSide, masks += sizeof(uint16_t)) {
    const uint32_t* group = row + x;
    // At either end of the row, the neighbours are not ours to read.
    if (const uint32_t count = std::min(kTileSide, width - x); x == 0 || count < kTileSide) {
      edge[0] = x == 0 ? ~group[0] : group[-1];
      for (uint32_t i = 0; i < kTileSide; ++i) edge[i + 1] = group[std::min(i, count - 1)];
      group = &edge[1];
    }
    uint32_t mask = 0;
    for (size_t i = 0; i < kTileSide; i += hn::Lanes(tag)) {
      const auto pixels = hn::LoadU(tag, group + i);
      const auto differs = hn::Ne(pixels, hn::LoadU(tag, group + i - 1));
      std::array<uint8_t, 8> bits{};
      hn::StoreMaskBits(tag, differs, bits.data());
      const uint32_t lanes = bits[0] | bits[1] << 8;
      mask |= lanes << i;
      hn::StoreU(hn::Compress(pixels, differs), tag, given);
      given += std::popcount(lanes);
    }
    std::memcpy(masks, &mask, sizeof(uint16_t));
  }
  return given;
}

uint32_t mask_at(const std::byte* masks, uint32_t count) {
  uint16_t mask = 0;
  std::memcpy(&mask, masks, sizeof mask);
  return mask & ((1U << count) - 1);
}

size_t count_given(const std::byte* masks, uint32_t width) {
  size_t count = 0;
  for (uint32_t x = 0; x < width; x += kTileSide, masks += sizeof(uint16_t))
    count += std::popcount(mask_at(masks, std::min(kTileSide, width - x)));
  return count;
}

// For each mask of four pixels: which bytes they are, of those from the first of them on.
constexpr auto kSpreads = [] {
  std::array<std::array<uint8_t, 16>, 16> spreads{};
  for (uint32_t mask = 0; mask < 16; ++mask) {
    for (uint32_t byte = 0; byte < 16; ++byte)
      spreads[mask][byte] = 4 * std::popcount(mask & ((2U << byte / 4) - 2)) + byte % 4;
  }
  return spreads;
}();

// `last` is the pixel that has been given last. Returns the new one.
const std::byte* decode_row(const std::byte* masks, const std::byte* last,
                            [[maybe_unused]] const std::byte* end, uint32_t* row, uint32_t width) {
  uint32_t x = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::Full128<uint8_t> tag;
  for (; x + kTileSide <= width && end - last >= 4 * (kTileSide + 4);
       x += kTileSide, masks += sizeof(uint16_t)) {
    const uint32_t mask = mask_at(masks, kTileSide);
    for (uint32_t i = 0; i < kTileSide; i += 4) {
      const std::byte* first = last + sizeof(uint32_t) * std::popcount(mask & ((2U << i) - 1));
      const auto given = hn::LoadU(tag, reinterpret_cast<const uint8_t*>(first));
      hn::StoreU(hn::TableLookupBytes(given, hn::LoadU(tag, kSpreads[mask >> i & 15].data())), tag,
                 reinterpret_cast<uint8_t*>(row + x + i));
    }
    last += sizeof(uint32_t) * std::popcount(mask);
  }
#endif
  for (; x < width; x += kTileSide, masks += sizeof(uint16_t)) {
    const uint32_t count = std::min(kTileSide, width - x);
    const uint32_t mask = mask_at(masks, count);
    for (uint32_t i = 0; i < count; ++i)
      std::memcpy(row + x + i, last += sizeof(uint32_t) * (mask >> i & 1), sizeof(uint32_t));
  }
  return last;
}

}  // namespace glrelay::pixels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace glrelay::pixels {
namespace {

size_t mask_bytes(uint32_t width) { return sizeof(uint16_t) * tiles_in(width); }

size_t mask_words(std::span<const Rectangle> rectangles) {
  size_t bytes = 0;
  for (const Rectangle& area : rectangles) bytes += mask_bytes(area.width) * area.height;
  return (bytes + 3) / 4;
}

}  // namespace

proto::Bytes encode_runs(ImageView image, std::span<const Rectangle> rectangles,
                         std::vector<uint32_t>& memory) {
  static const auto encode = GLRELAY_BEST_VERSION(encode_row);
  const size_t words = mask_words(rectangles);
  if (words == 0) return {};
  const size_t most = words + check_inside(rectangles, image.width, image.height) + kTileSide;
  if (memory.size() < most) memory.resize(most);
  memory[words - 1] = 0;
  auto* masks = reinterpret_cast<std::byte*>(memory.data());
  uint32_t* given = &memory[words];
  for (const Rectangle& area : rectangles) {
    for (uint32_t y = area.y; y < area.y + area.height; ++y, masks += mask_bytes(area.width))
      given = encode(image.row(y) + area.x, area.width, masks, given);
  }
  return std::as_bytes(std::span(memory.data(), given));
}

void decode_runs(proto::Bytes runs, std::span<const Rectangle> rectangles, MutableImageView image) {
  static const auto count = GLRELAY_BEST_VERSION(count_given);
  static const auto decode = GLRELAY_BEST_VERSION(decode_row);
  const size_t words = mask_words(rectangles);
  const auto damaged = [] { return proto::ProtocolError("a frame's pixels do not match its rectangles"); };
  if (words == 0 || runs.size() < 4 * words || (runs[0] & std::byte{1}) == std::byte{0}) throw damaged();
  size_t given = 0;
  const std::byte* masks = runs.data();
  for (const Rectangle& area : rectangles) {
    for (uint32_t y = 0; y < area.height; ++y, masks += mask_bytes(area.width))
      given += count(masks, area.width);
  }
  if (runs.size() != 4 * (words + given)) throw damaged();
  masks = runs.data();
  const std::byte* last = runs.data() + 4 * (words - 1);
  for (const Rectangle& area : rectangles) {
    for (uint32_t y = area.y; y < area.y + area.height; ++y, masks += mask_bytes(area.width))
      last = decode(masks, last, runs.data() + runs.size(), image.row(y) + area.x, area.width);
  }
}

}  // namespace glrelay::pixels
#endif
