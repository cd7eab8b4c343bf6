// Measures how far a lossy picture is from the exact one, at next to no cost: the sender adds a few exact
// pixels to each frame, and the receiver compares them with what it shows.
#pragma once

#include <string>

#include "pixels/frames/image.h"
#include "proto/wire/reader.h"

namespace glrelay::pixels {

inline constexpr uint32_t kErrorSamples = 128;

// The places are spread evenly, and differ with the seed.
inline uint32_t sampled_pixel(ImageView image, uint64_t seed, uint32_t number) {
  const auto step = static_cast<uint32_t>(seed * kErrorSamples + number);
  const auto place = [&](uint32_t turn, uint32_t size) {
    return uint64_t{static_cast<uint32_t>(step * turn)} * size >> 32;
  };
  return image.row(place(0x91E10DA5, image.height))[place(0xC13FA9A9, image.width)];
}

inline std::string take_samples(ImageView exact, uint64_t seed) {
  std::string samples;
  for (uint32_t number = 0; number < kErrorSamples; ++number) {
    for (const int shift : {0, 8, 16})
      samples += static_cast<char>(sampled_pixel(exact, seed, number) >> shift);
  }
  return samples;
}

// Of the whole picture, over red, green and blue.
inline uint64_t estimate_squared_error(ImageView shown, uint64_t seed, std::string_view samples) {
  if (samples.size() != size_t{3} * kErrorSamples) throw proto::ProtocolError("a frame's samples are damaged");
  uint64_t sum = 0;
  for (uint32_t at = 0; at < samples.size(); ++at) {
    const int error = static_cast<uint8_t>(samples[at]) -
                      static_cast<uint8_t>(sampled_pixel(shown, seed, at / 3) >> at % 3 * 8);
    sum += static_cast<uint64_t>(error * error);
  }
  return sum * shown.width * shown.height / kErrorSamples;
}

}  // namespace glrelay::pixels
