// Measures how far a lossy picture is from the exact one, at next to no cost: the sender adds a few exact
// pixels to each frame, and the receiver compares them with what it shows.
#pragma once

#include <string>
#include <vector>

#include "pixels/frames/image.h"
#include "proto/wire/reader.h"

namespace glrelay::pixels {

inline constexpr uint32_t kErrorSamples = 128;

// The places are spread evenly, and differ with the seed.
inline std::vector<Rectangle> sampled_places(uint32_t width, uint32_t height, uint64_t seed) {
  std::vector<Rectangle> places;
  for (uint32_t number = 0; number < kErrorSamples; ++number) {
    const auto step = static_cast<uint32_t>(seed * kErrorSamples + number);
    const auto place = [&](uint32_t turn, uint32_t size) {
      return static_cast<uint32_t>(uint64_t{static_cast<uint32_t>(step * turn)} * size >> 32);
    };
    places.push_back({place(0xC13FA9A9, width), place(0x91E10DA5, height), 1, 1});
  }
  return places;
}

inline std::string take_samples(ImageView exact, uint64_t seed) {
  std::string samples;
  for (const Rectangle& place : sampled_places(exact.width, exact.height, seed)) {
    for (const int shift : {0, 8, 16}) samples += static_cast<char>(exact.row(place.y)[place.x] >> shift);
  }
  return samples;
}

// Of the whole picture, over red, green and blue.
inline uint64_t estimate_squared_error(ImageView shown, uint64_t seed, std::string_view samples) {
  if (samples.size() != size_t{3} * kErrorSamples) throw proto::ProtocolError("a frame's samples are damaged");
  const std::string own = take_samples(shown, seed);
  uint64_t sum = 0;
  for (uint32_t at = 0; at < samples.size(); ++at) {
    const int error = static_cast<uint8_t>(samples[at]) - static_cast<uint8_t>(own[at]);
    sum += static_cast<uint64_t>(error * error);
  }
  return sum * shown.width * shown.height / kErrorSamples;
}

}  // namespace glrelay::pixels
