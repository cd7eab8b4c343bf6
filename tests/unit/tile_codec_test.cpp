
#include <random>

#include "proto/frames/tile_codec.h"
#include "proto/protocol.h"
#include "tests/harness/catch.h"

using namespace glrelay::proto;

namespace {

struct Pipe {
  TileEncoder encoder;
  TileDecoder decoder;
  std::vector<uint32_t> received;

  // Returns the bytes that travelled.
  size_t send(const std::vector<uint32_t>& frame, uint32_t width, CodecPolicy policy = {}) {
    const auto height = static_cast<uint32_t>(frame.size() / width);
    received.resize(frame.size());
    size_t bytes = 0;
    const auto picture = std::make_shared<Picture>(width, height);
    for (uint32_t y = 0; y < height; ++y)
      std::copy_n(&frame[size_t{y} * width], width, &picture->pixels[size_t{height - 1 - y} * width]);
    encoder.encode(picture, policy, [&](const Patch& patch) {
      REQUIRE(patch.pixels.size() + patch.rectangles.size_bytes() < kMaxMessageBytes);
      bytes += patch.pixels.size() + patch.rectangles.size_bytes();
      decoder.apply(patch, {received.data(), width, height, width});
    });
    return bytes;
  }
};

}  // namespace

TEST_CASE("a run of frames arrives exactly, at any size") {
  const auto [width, height] =
      GENERATE(table<uint32_t, uint32_t>({{1, 1}, {31, 17}, {333, 211}, {2049, 1025}, {16384, 40}}));
  std::mt19937 random(width);
  std::vector<uint32_t> frame(size_t{width} * height);
  Pipe pipe;
  for (int round = 0; round < 6; ++round) {
    const size_t start = round == 0 ? 0 : random() % frame.size();
    const size_t end = round == 0 ? frame.size() : start + 1 + random() % (frame.size() - start);
    for (size_t i = start; i < end; ++i) frame[i] = round % 2 == 0 ? random() : i / 50;
    pipe.send(frame, width, {.fast_link = round >= 3});
    REQUIRE(std::ranges::equal(pipe.received, frame));
  }
  CHECK(pipe.send(frame, width) == 0);
  ++frame.back();
  CHECK(pipe.send(frame, width) < 2200);
}

TEST_CASE("a moving picture settles near its budget, and is exact again once it rests") {
  constexpr uint32_t kWidth = 333;
  std::vector<uint32_t> frame(size_t{kWidth} * 211);
  std::mt19937 random(1);
  Pipe pipe;
  size_t bytes = 0;
  for (uint32_t round = 0; round < 20; ++round) {
    for (uint32_t i = 0; i < frame.size(); ++i)
      frame[i] = (i % kWidth / 3 + round + random() % 8) * 0x010101 + (i / kWidth / 2 << 8);
    bytes = pipe.send(frame, kWidth, {.budget = 12000});
  }
  CHECK((bytes > 6000 && bytes < 14000));
  CHECK_FALSE(pipe.encoder.is_exact());
  for (size_t i = 0; i < frame.size(); i += 97)
    REQUIRE(std::abs(int{uint8_t(frame[i] >> 8)} - int{uint8_t(pipe.received[i] >> 8)}) < 16);
  const bool keeps_swapping = GENERATE(false, true);
  for (int round = 0; round < 40; ++round) {
    if (keeps_swapping) {
      pipe.send(frame, kWidth, {.budget = 12000});
    } else {
      pipe.encoder.refine(12000, [&](const Patch& patch) {
        pipe.decoder.apply(patch, {pipe.received.data(), kWidth, 211, kWidth});
      });
    }
  }
  CHECK(pipe.encoder.is_exact());
  CHECK(std::ranges::equal(pipe.received, frame));
}

TEST_CASE("in a window that is blended, only opaque tiles become JPEG") {
  constexpr uint32_t kWidth = 333;
  std::vector<uint32_t> frame(size_t{kWidth} * 211);
  std::mt19937 random(1);
  for (uint32_t i = 0; i < frame.size(); ++i) frame[i] = random() | (i % kWidth < 300 ? 0xFF000000 : 0);
  Pipe pipe;
  pipe.send(frame, kWidth, {.always_jpeg = true, .keeps_alpha = true});
  CHECK_FALSE(pipe.encoder.is_exact());
  const auto alpha = [](uint32_t pixel) { return pixel >> 24; };
  CHECK(std::ranges::equal(pipe.received, frame, {}, alpha, alpha));
}

TEST_CASE("a patch that does not fit its image changes nothing") {
  std::vector<uint32_t> image(16, 7);
  const std::array<uint32_t, 4> pixels{};
  const auto [area, codec] =
      GENERATE(table<Rectangle, PatchFormat>({{{3, 0, 2, 2}, PatchFormat::kRaw},
                                              {{0, UINT32_MAX, 2, 2}, PatchFormat::kRaw},
                                              {{0, 0, 3, 2}, PatchFormat::kRaw},
                                              {{0, 0, 2, 2}, PatchFormat::kLz4},
                                              {{0, 0, 2, 2}, PatchFormat::kJpeg},
                                              {{0, 0, 2, 2}, static_cast<PatchFormat>(99)}}));
  CHECK_THROWS_AS(
      TileDecoder().apply({{&area, 1}, codec, std::as_bytes(std::span(pixels))}, {image.data(), 4, 4, 4}),
      ProtocolError);
  CHECK(image == std::vector<uint32_t>(16, 7));
}
