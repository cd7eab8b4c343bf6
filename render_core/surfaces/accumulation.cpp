#include "render_core/surfaces/accumulation.h"

#include <algorithm>
#include <cmath>

namespace glrelay::render {
namespace {

constexpr float kOne = 32767;
// Where each channel is in a picture's pixel.
constexpr std::array<int, 4> kShifts = {16, 8, 0, 24};

// GL leaves a result past the buffer's range undefined. It wraps here, and is never undefined for C++.
int16_t truncated(float value) {
  return static_cast<int16_t>(std::fabs(value) < 2e9F ? static_cast<int32_t>(value) : 0);
}

float decoded(uint32_t byte, bool is_srgb) {
  static const auto linear = [] {
    std::array<float, 256> table{};
    for (size_t i = 0; i < table.size(); ++i) {
      const double value = static_cast<double>(i) / 255;
      table[i] = static_cast<float>(value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4));
    }
    return table;
  }();
  return is_srgb ? linear[byte] : static_cast<float>(byte) * (1.0F / 255);
}

uint32_t encoded(float value, bool is_srgb) {
  value = std::fmin(std::fmax(value, 0.0F), 1.0F);
  if (is_srgb) value = value <= 0.0031308F ? 12.92F * value : 1.055F * std::pow(value, 1 / 2.4F) - 0.055F;
  return std::lrint(255 * value);
}

}  // namespace

template <class Visit>
void Accumulation::for_each_channel(Area area, Visit visit) {
  for (size_t y = area.bottom; y < area.top; ++y) {
    for (size_t pixel = y * width_ + area.left; pixel < y * width_ + area.right; ++pixel) {
      for (size_t channel = 0; channel < 4; ++channel) visit(pixels_[pixel][channel], pixel, channel);
    }
  }
}

void Accumulation::clear(Area area, const std::array<float, 4>& color) {
  std::array<int16_t, 4> values{};
  std::ranges::transform(color, values.begin(),
                         [](float value) { return truncated((std::trunc(65535 * value) - 1) / 2); });
  for_each_channel(area, [&](int16_t& sum, size_t /*pixel*/, size_t channel) { sum = values[channel]; });
}

void Accumulation::add(Area area, float value) {
  for_each_channel(area, [step = truncated(value * kOne)](int16_t& sum, size_t /*pixel*/, size_t /*channel*/) {
    sum = static_cast<int16_t>(sum + step);
  });
}

void Accumulation::multiply(Area area, float value) {
  for_each_channel(area, [&](int16_t& sum, size_t /*pixel*/, size_t /*channel*/) {
    sum = truncated(static_cast<float>(sum) * value);
  });
}

void Accumulation::load(Area area, float value, const pixels::Picture& colors) {
  multiply(area, 0);
  accumulate(area, value, colors);
}

void Accumulation::accumulate(Area area, float value, const pixels::Picture& colors) {
  for_each_channel(area, [&, scale = value * kOne](int16_t& sum, size_t pixel, size_t channel) {
    sum = static_cast<int16_t>(
        sum + truncated(decoded(colors.pixels[pixel] >> kShifts[channel] & 255, channel < 3) * scale));
  });
}

void Accumulation::return_to(Area area, float value, const std::array<uint8_t, 4>& mask,
                             pixels::Picture& colors) {
  for_each_channel(area, [&, scale = value / kOne](int16_t sum, size_t pixel, size_t channel) {
    if (mask[channel] == 0) return;
    const uint32_t byte = encoded(static_cast<float>(sum) * scale, channel < 3);
    uint32_t& bits = colors.pixels[pixel];
    bits = (bits & ~(255U << kShifts[channel])) | byte << kShifts[channel];
  });
}

}  // namespace glrelay::render
