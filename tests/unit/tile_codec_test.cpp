
#include <random>

#include "pixels/frames/nibbles.h"
#include "tests/unit/frame_pipe.h"

using namespace glrelay::pixels;
using namespace glrelay::proto;

TEST_CASE("a run of frames arrives exactly, at any size") {
  const auto [width, height] =
      GENERATE(table<uint32_t, uint32_t>({{1, 1}, {31, 17}, {333, 211}, {2049, 1025}, {16384, 40}}));
  std::mt19937 random(width);
  std::vector<uint32_t> frame(size_t{width} * height);
  const auto [knows_video, knows_deltas] =
      GENERATE(table<bool, bool>({{false, false}, {true, false}, {true, true}}));
  Pipe pipe;
  for (int round = 0; round < 6; ++round) {
    const size_t start = round == 0 ? 0 : random() % frame.size();
    const size_t end = round == 0 ? frame.size() : start + 1 + random() % (frame.size() - start);
    for (size_t i = start; i < end; ++i) frame[i] = round % 2 == 0 ? random() : i / 50;
    pipe.send(frame, width,
              {.budget = round < 2 ? UINT32_MAX : 0,
               .fast_link = round >= 4,
               .knows_video = knows_video,
               .knows_deltas = knows_deltas});
    REQUIRE((knows_deltas || pipe.formats.upper_bound(PatchFormat::kVideo) == pipe.formats.end()));
    REQUIRE((knows_video || pipe.formats.upper_bound(PatchFormat::kLz4) == pipe.formats.end()));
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
  const CodecPolicy policy{.budget = 12000, .knows_video = GENERATE(false, true)};
  size_t bytes = 0;
  for (uint32_t round = 0; round < 20; ++round) {
    for (uint32_t i = 0; i < frame.size(); ++i)
      frame[i] = (i % kWidth / 3 + round + random() % 8) * 0x010101 + (i / kWidth / 2 << 8);
    bytes = pipe.send(frame, kWidth, policy);
  }
  CHECK((bytes > 3000 && bytes < 14000));
  CHECK(pipe.formats.contains(policy.knows_video ? PatchFormat::kVideo : PatchFormat::kJpeg));
  CHECK_FALSE(pipe.encoder.is_exact());
  for (size_t i = 0; i < frame.size(); i += 97)
    REQUIRE(std::abs(int{uint8_t(frame[i] >> 8)} - int{uint8_t(pipe.received[i] >> 8)}) < 16);
  const bool keeps_swapping = GENERATE(false, true);
  for (int round = 0; round < 60; ++round) {
    if (keeps_swapping) {
      pipe.send(frame, kWidth, policy);
    } else {
      pipe.refine(policy);
    }
  }
  CHECK(pipe.encoder.is_exact());
  CHECK(std::ranges::equal(pipe.received, frame));
}

TEST_CASE("in a window that is blended, only opaque tiles are sent with loss") {
  constexpr uint32_t kWidth = 333;
  std::vector<uint32_t> frame(size_t{kWidth} * 211);
  std::mt19937 random(1);
  for (uint32_t i = 0; i < frame.size(); ++i) frame[i] = random() | (i % kWidth < 300 ? 0xFF000000 : 0);
  Pipe pipe;
  const bool video = GENERATE(false, true);
  pipe.send(frame, kWidth,
            {.always_jpeg = !video, .always_video = video, .keeps_alpha = true, .knows_video = video});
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
                                              {{0, 0, 2, 2}, PatchFormat::kZstd},
                                              {{0, 0, 2, 2}, PatchFormat::kVideo},
                                              {{0, 0, 2, 2}, PatchFormat::kDeltas},
                                              {{0, 0, 2, 2}, PatchFormat::kNibbles},
                                              {{0, 0, 2, 2}, static_cast<PatchFormat>(99)}}));
  CHECK_THROWS_AS(
      TileDecoder().apply({{&area, 1}, codec, std::as_bytes(std::span(pixels))}, {image.data(), 4, 4, 4}),
      ProtocolError);
  CHECK(image == std::vector<uint32_t>(16, 7));
}

TEST_CASE("nibbles of every width and size arrive exactly, and any other number of bytes is refused") {
  std::mt19937 random(7421);
  for (uint32_t width = 1; width < 80; ++width) {
    std::vector<uint32_t> image(size_t{width} * 4);
    // Each byte differs from the one above by nothing, by what a nibble holds, by one more than that, or by
    // anything.
    constexpr std::array<uint32_t, 4> kSpreads = {1, 16, 17, 256};
    auto* bytes = reinterpret_cast<uint8_t*>(image.data());
    for (size_t at = 0; at < 4 * image.size(); ++at) {
      const uint32_t spread = kSpreads.at((width >> at % 4) % 4);
      bytes[at] = at < 4 * width ? random() : bytes[at - size_t{4} * width] + random() % spread - spread / 2;
    }
    const std::array<Rectangle, 3> all = {{{0, 3, width, 1}, {0, 0, width, 2}, {0, 2, width, 1}}};
    std::vector<uint8_t> memory;
    const Bytes encoded = encode_nibbles({image.data(), width, 4, width}, all, memory);
    // A copy of just this size, so that a sanitizer sees any read past it.
    std::vector<std::byte> packed(encoded.begin(), encoded.end());
    std::vector<uint32_t> decoded(image.size());
    const MutableImageView target{decoded.data(), width, 4, width};
    CHECK_THROWS_AS(decode_nibbles(Bytes(packed).first(packed.size() - 8), all, target), ProtocolError);
    decode_nibbles(packed, all, target);
    packed.resize(packed.size() + 8);
    CHECK_THROWS_AS(decode_nibbles(packed, all, target), ProtocolError);
    REQUIRE(decoded == image);
  }
}
