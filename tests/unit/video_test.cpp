#include <random>

#include "client_lib/bridge/video_frames.h"
#include "pixels/encoding/link_share.h"
#include "pixels/frames/error_samples.h"
#include "pixels/frames/frame_message.h"
#include "tests/unit/frame_pipe.h"

using namespace glrelay;
using namespace glrelay::pixels;
using namespace glrelay::proto;

namespace {

constexpr uint32_t kWidth = 333;
constexpr uint32_t kHeight = 211;
constexpr CodecPolicy kNarrow{.budget = 3000, .knows_video = true};

// Coloured waves that drift, with some grain. Each scene has others.
Pipe::Pixels waves(uint32_t frame, uint32_t scene = 1, uint32_t width = kWidth, uint32_t height = kHeight) {
  Pipe::Pixels pixels(size_t{width} * height);
  for (uint32_t y = 0; y < height; ++y) {
    for (uint32_t x = 0, u = 2 * frame; x < width; ++x, ++u) {
      const auto wave = [&](double across, double down) {
        return static_cast<uint32_t>(120 + 100 * std::sin(scene * (across * u + down * y))) +
               (u * 7919 + y * 104729) % 5;
      };
      pixels[size_t{y} * width + x] =
          0xFF000000 | wave(0.05, 0.02) << 16 | wave(0.04, 0.07) << 8 | wave(0.03, 0.01);
    }
  }
  return pixels;
}

v1::Frame video_frame(const Pipe::Pixels& pixels, uint32_t width, uint32_t height) {
  const TileSet tiles = TileSet::all(width, height);
  v1::Frame frame;
  frame.set_surface(1);
  frame.set_width(width);
  frame.set_height(height);
  frame.set_codec(v1::CODEC_H264);
  frame.set_is_first(true);
  write_rectangles(tiles.rectangles(), *frame.mutable_rectangles());
  VideoEncoder encoder(width, height);
  for (const pixels::Rectangle& area : tiles.rectangles())
    convert_to_yuv({pixels.data(), width, height, width}, area, encoder.picture());
  frame.set_pixels(as_text(encoder.encode(tiles.count(), 0)));
  return frame;
}

void create_surface(client::VideoFrames& video, uint32_t width, uint32_t height) {
  v1::ClientMessage message;
  message.mutable_create_surface()->set_surface(1);
  message.mutable_create_surface()->set_width(width);
  message.mutable_create_surface()->set_height(height);
  video.note_sent(as_bytes(message.SerializeAsString()));
}

}  // namespace

TEST_CASE("video is better than JPEG on the same bytes") {
  Pipe video;
  Pipe jpeg;
  size_t saved = 0;
  for (uint32_t frame = 0; frame < 30; ++frame) {
    const size_t bytes = video.send(waves(frame), kWidth, kNarrow);
    saved += jpeg.send(waves(frame), kWidth, {.budget = kNarrow.budget}) >= bytes ? 1 : 0;
  }
  CHECK(saved > 25);
  CHECK(video.psnr(waves(29)) > jpeg.psnr(waves(29)) + 3);
}

TEST_CASE("small changes stay exact beside a large moving area") {
  constexpr uint32_t kTextTop = 176;
  Pipe pipe;
  std::mt19937 random(1);
  for (uint32_t frame = 0; frame < 10; ++frame) {
    Pipe::Pixels pixels = waves(frame);
    std::fill(pixels.begin() + ptrdiff_t{kWidth} * (kTextTop - 2 * kTileSide), pixels.end(), 0);
    for (uint32_t y = kTextTop; y < kTextTop + 10; ++y) {
      for (uint32_t x = 20; x < 120; ++x) pixels[y * kWidth + x] = random() % 3 == 0 ? 0xFF00FF00 : 0;
    }
    pipe.send(pixels, kWidth, kNarrow);
    REQUIRE(pipe.formats.contains(PatchFormat::kVideo));
    REQUIRE(std::equal(pixels.begin() + ptrdiff_t{kWidth} * kTextTop, pixels.end(),
                       pipe.received.begin() + ptrdiff_t{kWidth} * kTextTop));
  }
}

TEST_CASE("video follows a smaller budget, a cut and a new size at once") {
  Pipe pipe;
  for (uint32_t frame = 0; frame < 20; ++frame) pipe.send(waves(frame), kWidth, kNarrow);
  CHECK(pipe.send(waves(20), kWidth, {.budget = kNarrow.budget / 5, .knows_video = true}) < kNarrow.budget / 3);
  for (uint32_t frame = 21; frame < 40; ++frame) pipe.send(waves(frame), kWidth, kNarrow);
  CHECK(pipe.send(waves(0, 11), kWidth, kNarrow) < 4 * kNarrow.budget);
  for (const uint32_t side : {1, 17, 250}) {
    pipe.send(waves(0, 1, side, side + 5), side, {.always_video = true, .knows_video = true});
    CHECK(pipe.formats == std::set{PatchFormat::kVideo});
    CHECK(pipe.psnr(waves(0, 1, side, side + 5)) > 33);
  }
}

TEST_CASE("video comes back after pictures that were too much for its library") {
  Pipe pipe;
  std::mt19937 random(1);
  constexpr CodecPolicy kAmple{.budget = 10'000'000, .always_video = true, .knows_video = true};
  bool has_failed = false;
  for (int frame = 0; frame < 6; ++frame) {
    Pipe::Pixels noise(size_t{kWidth} * kHeight);
    std::ranges::generate(noise, [&] { return random() % 2 == 0 ? 0xFFFFFFFF : random() | 0xFF000000; });
    pipe.send(noise, kWidth, kAmple);
    has_failed = has_failed || pipe.formats.contains(PatchFormat::kJpeg);
  }
  // Newer versions of the library have a larger buffer.
  if (!has_failed) WARN("this OpenH264 takes noise");
  pipe.send(waves(0), kWidth, kAmple);
  CHECK(pipe.formats == std::set{PatchFormat::kVideo});
  CHECK(pipe.psnr(waves(0)) > 33);
}

TEST_CASE("a surface that is too large for video gets JPEG") {
  Pipe pipe;
  pipe.send(waves(0, 1, 5000, 20), 5000, {.always_video = true, .knows_video = true});
  CHECK(pipe.formats == std::set{PatchFormat::kJpeg});
}

TEST_CASE("a link with ample room gets JPEG, and video again when it narrows") {
  Pipe pipe;
  uint32_t frame = 0;
  for (const auto& [budget, format] : {std::pair<uint64_t, PatchFormat>{50'000, PatchFormat::kVideo},
                                       {70'000, PatchFormat::kJpeg},
                                       {50'000, PatchFormat::kJpeg},
                                       {20'000, PatchFormat::kVideo}}) {
    pipe.send(waves(frame += 20), kWidth, {.budget = budget, .knows_video = true});
    CHECK(pipe.formats == std::set{format});
    CHECK(pipe.psnr(waves(frame)) > 33);
  }
}

TEST_CASE("a coloured edge stays sharp in video") {
  Pipe::Pixels pixels(size_t{64} * 64);
  for (size_t i = 0; i < pixels.size(); ++i) pixels[i] = i % 64 / 7 % 2 == 0 ? 0xFFFF0000 : 0xFF000000;
  Pipe pipe;
  pipe.send(pixels, 64, {.always_video = true, .knows_video = true});
  // With one colour for four pixels, this is 21 dB.
  CHECK(pipe.psnr(pixels) > 30);
}

TEST_CASE("a few samples of each frame estimate its error") {
  Pipe pipe;
  const Pipe::Pixels pixels = waves(0, 5);
  pipe.send(pixels, kWidth, kNarrow);
  const ImageView exact{pixels.data(), kWidth, kHeight, kWidth};
  double estimate = 0;
  for (uint64_t seed = 0; seed < 100; ++seed)
    estimate += 0.01 * static_cast<double>(estimate_squared_error(
                           {pipe.received.data(), kWidth, kHeight, kWidth}, seed, take_samples(exact, seed)));
  CHECK(std::abs(estimate / static_cast<double>(pipe.receiver.squared_error(exact)) - 1) < 0.05);
}

TEST_CASE("the bridge hands a large video frame on in pieces that each fit a message") {
  constexpr uint32_t kSide = 1100;
  const Pipe::Pixels pixels = waves(0, 1, kSide, kSide);
  client::VideoFrames video;
  create_surface(video, kSide, kSide);
  Pipe pipe{.width = kSide, .height = kSide};
  std::vector<pixels::Rectangle> rectangles;
  std::string flags;
  video.decode(video_frame(pixels, kSide, kSide), [&](const v1::ServerMessage& piece) {
    CHECK(piece.ByteSizeLong() < 2 * kChunkBytes);
    flags += piece.frame().is_first() ? 'F' : piece.frame().more() ? 'm' : '.';
    pipe.receiver.apply(read_patch(piece.frame(), rectangles), kSide, kSide);
  });
  CHECK(flags == "Fmmm.");
  CHECK(pipe.psnr(pixels) > 35);
}

TEST_CASE("the bridge refuses video that does not fit what the program has asked for") {
  v1::Frame frame = video_frame(waves(0, 1, 64, 64), 64, 64);
  client::VideoFrames video;
  create_surface(video, 100, GENERATE(100, 63));
  const auto change = GENERATE(
      as<std::function<void(v1::Frame&)>>{}, [](v1::Frame& each) { each.set_width(100); },
      [](v1::Frame& each) { each.mutable_pixels()->resize(each.pixels().size() / 2); },
      [](v1::Frame& each) { each.set_pixels(""); },
      [](v1::Frame& each) { each.mutable_rectangles()->at(1) = 1; },
      [](v1::Frame& each) { each.mutable_rectangles()->at(2) = 65; },
      [](v1::Frame& each) { each.mutable_rectangles()->at(3) = 32; });
  change(frame);
  CHECK_THROWS_AS(video.decode(frame, [](const v1::ServerMessage& /*piece*/) { FAIL(); }), ProtocolError);
}

TEST_CASE("two surfaces share the link, and a rest earns a larger exact frame") {
  LinkShare link;
  constexpr uint64_t kBudget = 10000;
  uint64_t spent = 0;
  for (int frame = 0; frame < 200; ++frame) {
    const uint64_t budget = link.plan({.budget = kBudget}, kFrameTime, 1 + frame * kFrameTime / 2).budget;
    link.spend(budget);
    spent += budget;
  }
  CHECK((spent > 95 * kBudget && spent < 110 * kBudget));
  CHECK(link.plan({.budget = kBudget}, kFrameTime, 10).spare > kBudget);
  CHECK(link.plan({}, kFrameTime, 11).budget == 0);
}
