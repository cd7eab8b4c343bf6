#include "render_core/backends/device/device_trial.h"

#include <cstdio>
#include <random>

namespace glrelay::render {
namespace {

// With tiles that are cut off on both sides.
constexpr uint32_t kTrialWidth = 53;
constexpr uint32_t kTrialHeight = 37;

std::vector<uint8_t> video_of(pixels::FrameSource& frame, uint32_t scale) {
  const pixels::TileSet tiles = pixels::TileSet::all(frame.width, frame.height).reduced(scale);
  pixels::VideoPlanes planes(tiles.width(), tiles.height());
  frame.convert(tiles, scale, planes.picture());
  return planes.bytes;
}

void compare_ways(Backend& backend, uint32_t format) {
  const std::unique_ptr<NativeSurface> surface = backend.create_surface(format, kTrialWidth, kTrialHeight);
  pixels::Picture drawn(kTrialWidth, kTrialHeight);
  std::ranges::generate(drawn.pixels, std::mt19937(format));
  std::array<pixels::SharedFrame, 2> kept;
  std::array<pixels::SharedFrame, 2> plain;
  for (size_t frame = 0; frame < kept.size(); ++frame) {
    drawn.pixels.back() ^= 1;
    backend.write_pixels(*surface, drawn);
    const auto read = std::make_shared<pixels::Picture>(kTrialWidth, kTrialHeight);
    backend.read_pixels(*surface, read->writable());
    plain.at(frame) = pixels::frame_of(read);
    kept.at(frame) = backend.keep_frame(*surface);
    if (!kept.at(frame) || kept.at(frame)->picture()->pixels != read->pixels)
      throw BackendError("its copy of a frame differs");
  }
  if (kept[1]->changes_since(kept[0].get()).rectangles() !=
      plain[1]->changes_since(plain[0].get()).rectangles())
    throw BackendError("it compares frames wrongly");
  for (const uint32_t scale : {1, 2}) {
    if (video_of(*kept[1], scale) != video_of(*plain[1], scale))
      throw BackendError("it converts frames wrongly");
  }
}

}  // namespace

bool try_kept_frames(Backend& backend, uint32_t format) try {
  compare_ways(backend, format);
  return true;
} catch (const BackendError& error) {
  std::fprintf(stderr, "the GPU cannot work on frames of format %u (%s), so the processor does\n", format,
               error.what());
  return false;
}

}  // namespace glrelay::render
