#include "render_core/commands/results.h"

#include "proto/wire/byte_runs.h"
#include "render_core/driver/client_address.h"

namespace glrelay::render {
namespace {

constexpr int kFirstFill = 0xA5;
constexpr int kSecondFill = 0x5A;

bool is_filled(const std::byte* bytes, size_t size, int fill) {
  return size == 0 || (bytes[0] == std::byte(fill) && std::memcmp(bytes, bytes + 1, size - 1) == 0);
}

// The first and the last pixel.
std::array<std::byte*, 2> corners(const Result& image) {
  return {image.data + image.layout.offset, image.data + image.layout.end() - image.item_size};
}

bool is_wholly_written(const Result& result) {
  if (result.size == 0 || result.kind == Result::kFilled) return true;
  if (result.kind == Result::kImage) {
    return std::ranges::none_of(corners(result),
                                [&](std::byte* at) { return is_filled(at, result.item_size, kFirstFill); });
  }
  for (uint64_t at = 0; at < result.size; at += result.item_size) {
    if (is_filled(result.data + at, result.item_size, kFirstFill)) return false;
  }
  return true;
}

void translate_pointer(const Result& result) {
  uint64_t value = 0;
  if (is_filled(result.data, sizeof value, kFirstFill) || is_filled(result.data, sizeof value, kSecondFill))
    return;
  std::memcpy(&value, result.data, sizeof value);
  value = result.kind == Result::kAddress ? unpoison(value) : static_cast<uint64_t>(value != 0);
  std::memcpy(result.data, &value, sizeof value);
}

}  // namespace

void Results::add(const Result& result) {
  results_.at(count_++) = result;
  drained_ = drained_ || result.kind == Result::kDrained;
  if (result.size == 0 || result.kind == Result::kFilled) return;
  if (result.kind != Result::kImage) return void(std::memset(result.data, kFirstFill, result.size));
  for (std::byte* corner : corners(result)) std::memset(corner, kFirstFill, result.item_size);
}

bool Results::inspect(bool failed) {
  called_ = true;
  if (stage_ == Stage::kSecond) return false;
  if (stage_ == Stage::kFirst) {
    failed_ = failed;
    if (failed || drained_ || std::ranges::all_of(all(), is_wholly_written)) return false;
    // An image is the only output of its command.
    if (Result& image = results_[0]; image.kind == Result::kImage) {
      image.kind = Result::kProbed;
      image.item_size = 1;
      std::memset(image.data, kFirstFill, image.size);
      stage_ = Stage::kRefilled;
      return true;
    }
  }
  for (Result& result : all()) {
    result.earlier = scratch_.take(result.size);
    std::memcpy(result.earlier, result.data, result.size);
    std::memset(result.data, kSecondFill, result.size);
  }
  stage_ = Stage::kSecond;
  return true;
}

void Results::write_probed(const Result& result, proto::Writer& reply) const {
  const auto untouched = [&](uint64_t at, uint64_t size) {
    if (result.earlier == nullptr) return is_filled(result.data + at, size, kFirstFill);
    return is_filled(result.data + at, size, kSecondFill) && is_filled(result.earlier + at, size, kFirstFill);
  };
  const uint64_t item = result.item_size;
  uint64_t end = result.size;
  for (const uint64_t step : {1024 * item, item}) {
    while (end >= step && untouched(end - step, step)) end -= step;
  }
  proto::RunWriter runs(reply, result.is_lent);
  for (uint64_t start = 0, at = 0; at <= end; at += item) {
    if (at < end && (drained_ || !untouched(at, item))) continue;
    if (at > start) runs.add(start, {result.data + start, at - start});
    start = at + item;
  }
}

void Results::write(proto::Writer& reply) {
  for (const Result& result : all()) {
    if (result.kind == Result::kAddress || result.kind == Result::kMapping) translate_pointer(result);
    if (called_ && result.kind != Result::kFilled && result.kind != Result::kImage) {
      write_probed(result, reply);
      continue;
    }
    proto::RunWriter runs(reply, result.is_lent);
    if (!called_ || failed_) continue;
    result.layout.for_each_row([&](uint64_t at, uint64_t size) { runs.add(at, {result.data + at, size}); });
  }
}

}  // namespace glrelay::render
