#include "proto/vertices/index_range.h"

#include <algorithm>
#include <cstring>
#include <limits>

#include "proto/instruction_sets.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "proto/vertices/index_range.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace glrelay::proto::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T, bool kSkips>
IndexRange scan(const uint8_t* bytes, size_t count, T restart) {
  constexpr T kTop = std::numeric_limits<T>::max();
  const hn::ScalableTag<T> tag;
  const size_t lanes = hn::Lanes(tag);
  const auto skipped = hn::Set(tag, restart);
  const auto top = hn::Set(tag, kTop);
  IndexRange range;
  size_t at = 0;
  if (count >= 4 * lanes) {
    // Two pairs of accumulators, so that one load does not wait for the last one's result.
    auto low0 = top, low1 = top, high0 = hn::Zero(tag), high1 = hn::Zero(tag);
    const auto take = [&](size_t from, auto& low, auto& high) HWY_ATTR {
      const auto values = hn::LoadU(tag, reinterpret_cast<const T*>(bytes) + from);
      if constexpr (kSkips) {
        const auto is_restart = hn::Eq(values, skipped);
        low = hn::Min(low, hn::IfThenElse(is_restart, top, values));
        high = hn::Max(high, hn::IfThenZeroElse(is_restart, values));
      } else {
        low = hn::Min(low, values);
        high = hn::Max(high, values);
      }
    };
    // Four quarters side by side: from main memory, one stream alone leaves most of the bandwidth unused.
    const size_t quarter = count / (4 * lanes) * lanes;
    for (size_t step = 0; step < quarter; step += lanes) {
      take(step, low0, high0);
      take(step + quarter, low1, high1);
      take(step + 2 * quarter, low0, high0);
      take(step + 3 * quarter, low1, high1);
    }
    for (at = 4 * quarter; at + lanes <= count; at += lanes) take(at, low0, high0);
    HWY_ALIGN T lows[hn::MaxLanes(tag)];
    HWY_ALIGN T highs[hn::MaxLanes(tag)];
    hn::Store(hn::Min(low0, low1), tag, lows);
    hn::Store(hn::Max(high0, high1), tag, highs);
    T low = kTop, high = 0;
    for (size_t lane = 0; lane < lanes; ++lane) {
      low = std::min(low, lows[lane]);
      high = std::max(high, highs[lane]);
    }
    if (low <= high) range = {low, high};
  }
  for (; at < count; ++at) {
    T value;
    std::memcpy(&value, bytes + at * sizeof(T), sizeof(T));
    if (kSkips && value == restart) continue;
    range = {std::min<uint32_t>(range.min, value), std::max<uint32_t>(range.max, value)};
  }
  return range;
}

template <class T>
IndexRange scan_as(const uint8_t* bytes, size_t count, std::optional<uint32_t> restart) {
  if (restart && *restart <= std::numeric_limits<T>::max()) {
    return scan<T, true>(bytes, count, static_cast<T>(*restart));
  }
  return scan<T, false>(bytes, count, 0);
}

IndexRange scan_indices(const uint8_t* bytes, size_t count, uint32_t size, std::optional<uint32_t> restart) {
  if (size == 1) return scan_as<uint8_t>(bytes, count, restart);
  return size == 2 ? scan_as<uint16_t>(bytes, count, restart) : scan_as<uint32_t>(bytes, count, restart);
}

}  // namespace glrelay::proto::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace glrelay::proto {

IndexRange index_range(const void* indices, size_t count, uint32_t index_bytes,
                       std::optional<uint32_t> restart) {
  static const auto scan = GLRELAY_BEST_VERSION(scan_indices);
  return scan(static_cast<const uint8_t*>(indices), count, index_bytes, restart);
}

}  // namespace glrelay::proto
#endif
