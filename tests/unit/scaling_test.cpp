#include "pixels/frames/scaling.h"

#include <random>

#include "pixels/encoding/scale_choice.h"
#include "tests/unit/frame_pipe.h"

using namespace glrelay::pixels;

namespace {

// A program that could show a frame every `own` seconds, on a machine where a lossy frame of the full size
// takes `work`. Returns the share of the last 20 seconds' frames that had each scale.
std::array<double, kLargestScale + 1> shares_of_scales(ScaleChoice choice, double own, double work,
                                                       const std::function<Room(uint32_t)>& room) {
  std::array<double, kLargestScale + 1> shares{};
  double frames = 0;
  for (double now = 1; now < 40;) {
    const double taken = work / choice.scale() / choice.scale();
    choice.note({now += std::max(own, taken), taken, room(choice.scale())});
    if (now > 20) ++frames, ++shares.at(choice.scale());
  }
  for (double& share : shares) share /= frames;
  return shares;
}

Pipe::Pixels slopes(uint32_t width, uint32_t height, uint32_t shift) {
  Pipe::Pixels pixels(size_t{width} * height);
  for (uint32_t at = 0; at < pixels.size(); ++at)
    pixels[at] =
        0xFF000000 | (at % width + shift) / 2 << 16 | (at / width + shift) << 8 | (at * 7919 + shift) % 3;
  return pixels;
}

}  // namespace

TEST_CASE("frames get fewer pixels when the work on them holds the rate down, and only then") {
  const auto [width, height, own, work, scale] = GENERATE(table<uint32_t, uint32_t, double, double, uint32_t>({
      {1920, 1080, 0.016, 0.030, 2},
      {3840, 2160, 0.016, 0.120, 4},
      // A machine that is quick enough, also where a large window starts at half its size.
      {1920, 1080, 0.016, 0.012, 1},
      {3840, 2160, 0.016, 0.008, 1},
      // A film, and a program that draws slowly.
      {1920, 1080, 0.042, 0.030, 1},
      {1920, 1080, 0.150, 0.030, 1},
      // A small window keeps its pixels.
      {1280, 720, 0.016, 0.030, 1},
  }));
  CHECK(shares_of_scales({width, height}, own, work, [](uint32_t /*scale*/) {
          return Room::kPlenty;
        }).at(scale) > 0.95);
}

TEST_CASE("frames get fewer pixels when the link has too few bytes for them") {
  const auto room = [](uint32_t scale) { return scale == 1 ? Room::kStarved : Room::kEnough; };
  CHECK(shares_of_scales({1280, 720}, 0.016, 0.004, room).at(2) == 1);
  CHECK(shares_of_scales({300, 200}, 0.016, 0.004, room).at(1) == 1);
}

TEST_CASE("a reduced pixel is the mean of its block, and an enlarged one lies between its neighbours") {
  const uint32_t scale = GENERATE(2, 4);
  const auto [width, height] = GENERATE(table<uint32_t, uint32_t>({{1, 1}, {7, 5}, {2061, 19}}));
  const uint32_t columns = reduced_side(width, scale);
  const uint32_t rows = reduced_side(height, scale);
  std::vector<uint32_t> full(size_t{width} * height);
  std::vector<uint32_t> small(size_t{columns} * rows);
  std::vector<uint32_t> enlarged(full.size());
  std::ranges::generate(full, std::mt19937(width));
  reduce({full.data(), width, height, width}, scale, {0, 0, columns, rows},
         {small.data(), columns, rows, columns});
  enlarge({small.data(), columns, rows, columns}, scale, {0, 0, width, height},
          {enlarged.data(), width, height, width});
  for (const int shift : {0, 8, 16, 24}) {
    const auto at = [&](const std::vector<uint32_t>& image, int64_t image_width, int64_t x, int64_t y) {
      return image[std::clamp<int64_t>(y, 0, std::ssize(image) / image_width - 1) * image_width +
                   std::clamp<int64_t>(x, 0, image_width - 1)] >>
                 shift &
             255;
    };
    for (uint32_t i = 0; i < small.size(); ++i) {
      uint32_t sum = scale * scale / 2;
      for (uint32_t j = 0; j < scale * scale; ++j)
        sum += at(full, width, i % columns * scale + j % scale, i / columns * scale + j / scale);
      REQUIRE((small[i] >> shift & 255) == sum / (scale * scale));
    }
    for (uint32_t i = 0; i < full.size(); ++i) {
      const uint32_t row = i / width;
      const double x = (i % width + 0.5) / scale - 0.5;
      const double y = (row + 0.5) / scale - 0.5;
      const auto left = static_cast<int64_t>(std::floor(x));
      const auto top = static_cast<int64_t>(std::floor(y));
      const auto across = [&](int64_t line) {
        return std::lerp(at(small, columns, left, line), at(small, columns, left + 1, line), x - std::floor(x));
      };
      REQUIRE(std::abs((enlarged[i] >> shift & 255) -
                       std::lerp(across(top), across(top + 1), y - std::floor(y))) < 1.01);
    }
  }
}

TEST_CASE("a scaled frame changes only the tiles that move, whatever scale came before, and is exact at rest") {
  constexpr uint32_t kWidth = 333;
  constexpr uint32_t kHeight = 211;
  const bool video = GENERATE(false, true);
  Pipe pipe;
  const Pipe::Pixels still = slopes(kWidth, kHeight, 0);
  pipe.send(still, kWidth);
  Pipe::Pixels pixels = still;
  for (uint32_t shift = 0; const uint32_t scale : {2, 2, 4, 1, 4}) {
    // From the fourth row of tiles on, which is inside a tile of either small picture.
    constexpr ptrdiff_t kStill = ptrdiff_t{3} * kTileSide * kWidth;
    const Pipe::Pixels moved = slopes(kWidth, kHeight, shift += 3);
    std::copy(moved.begin() + kStill, moved.end(), pixels.begin() + kStill);
    pipe.send(pixels, kWidth,
              {.always_jpeg = !video, .always_video = video, .knows_video = true, .scale = scale});
    CHECK(pipe.formats == std::set{video ? PatchFormat::kVideo : PatchFormat::kJpeg});
    CHECK(std::equal(still.begin(), still.begin() + kStill, pipe.received.begin()));
    CHECK(pipe.psnr(pixels) > 35);
  }
  pipe.refine({});
  CHECK(pipe.received == pixels);
}
