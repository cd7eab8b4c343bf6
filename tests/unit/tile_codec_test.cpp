#include <catch2/catch.hpp>

#include <random>

#include "proto/frames/tile_codec.h"
#include "proto/protocol.h"

using namespace glrelay::proto;

namespace {

struct Pipe {
  TileEncoder encoder;
  TileDecoder decoder;
  std::vector<uint32_t> received;

  // Returns the bytes that travelled.
  size_t send(const std::vector<uint32_t>& frame, uint32_t width) {
    const auto height = static_cast<uint32_t>(frame.size() / width);
    received.resize(frame.size());
    size_t bytes = 0;
    encoder.encode({frame.data(), width, height, width}, [&](const Patch& patch) {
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
    pipe.send(frame, width);
    REQUIRE(std::ranges::equal(pipe.received, frame));
  }
  CHECK(pipe.send(frame, width) == 0);
  ++frame.back();
  CHECK(pipe.send(frame, width) < 2200);
}

TEST_CASE("a patch that does not fit its image changes nothing") {
  std::vector<uint32_t> image(16, 7);
  const std::array<uint32_t, 4> pixels{};
  const auto [area, codec] = GENERATE(table<Rectangle, Codec>({{{3, 0, 2, 2}, Codec::kRaw},
                                                               {{0, UINT32_MAX, 2, 2}, Codec::kRaw},
                                                               {{0, 0, 3, 2}, Codec::kRaw},
                                                               {{0, 0, 2, 2}, Codec::kLz4},
                                                               {{0, 0, 2, 2}, static_cast<Codec>(99)}}));
  CHECK_THROWS_AS(
      TileDecoder().apply({{&area, 1}, codec, std::as_bytes(std::span(pixels))}, {image.data(), 4, 4, 4}),
      ProtocolError);
  CHECK(image == std::vector<uint32_t>(16, 7));
}
