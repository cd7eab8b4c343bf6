// A surface's encoder, and the picture that its patches make.
#pragma once

#include <cmath>
#include <set>

#include "pixels/encoding/tile_encoder.h"
#include "render_core/surfaces/error_meter.h"
#include "tests/harness/catch.h"

struct Pipe {
  using Pixels = std::vector<uint32_t>;

  // Both return the bytes that travelled.
  size_t send(const Pixels& frame, uint32_t new_width, glrelay::pixels::CodecPolicy policy = {}) {
    width = new_width;
    height = static_cast<uint32_t>(frame.size() / width);
    const auto picture = std::make_shared<glrelay::pixels::Picture>(width, height);
    for (uint32_t y = 0; y < height; ++y)
      std::copy_n(&frame[size_t{y} * width], width, &picture->pixels[size_t{height - 1 - y} * width]);
    return carry([&](const auto& emit) { encoder.encode(frame_of(picture), policy, emit); });
  }

  size_t refine(glrelay::pixels::CodecPolicy policy) {
    return carry([&](const auto& emit) { encoder.refine(policy, emit); });
  }

  template <class Encode>
  size_t carry(Encode encode) {
    size_t bytes = 0;
    formats.clear();
    encode([&](const glrelay::pixels::Patch& patch) {
      REQUIRE(patch.pixels.size() + patch.rectangles.size_bytes() < glrelay::proto::kMaxMessageBytes);
      bytes += patch.pixels.size() + patch.rectangles.size_bytes();
      if (!patch.rectangles.empty()) formats.insert(patch.format);
      receiver.apply(patch, width, height);
    });
    received = receiver.pixels();
    return bytes;
  }

  double psnr(const Pixels& frame) const {
    return 10 * std::log10(3.0 * 255 * 255 * width * height /
                           static_cast<double>(receiver.squared_error({frame.data(), width, height, width})));
  }

  glrelay::pixels::TileEncoder encoder;
  glrelay::render::ErrorMeter receiver;
  uint32_t width = 0;
  uint32_t height = 0;
  Pixels received;
  // Of the last frame.
  std::set<glrelay::pixels::PatchFormat> formats;
};
