#include "pixels/frames/jpeg_atlas.h"

#include <turbojpeg.h>

#include "proto/protocol.h"

namespace glrelay::pixels {
namespace {

constexpr uint32_t kAtlasWidth = kAtlasTiles * kTileSide;
// Below this, halving the colour's resolution buys more than it costs.
constexpr int kFullColorQuality = 70;

// Calls visit(strip, corner) for each run of tiles that lie side by side in the atlas too, and its place there.
// A strip is smaller at the image's edge.
template <class Visit>
void for_each_strip(std::span<const Rectangle> rectangles, MutableImageView atlas, Visit visit) {
  uint32_t number = 0;
  for (const Rectangle& area : rectangles) {
    for (uint32_t x = 0, width = 0; x < area.width; x += width, number += tiles_in(width)) {
      width = std::min(area.width - x, (kAtlasTiles - number % kAtlasTiles) * kTileSide);
      visit(Rectangle{area.x + x, area.y, width, area.height},
            atlas.row(number / kAtlasTiles * kTileSide) + size_t{number % kAtlasTiles} * kTileSide);
    }
  }
}

}  // namespace

void JpegAtlas::Destroy::operator()(void* handle) const { tjDestroy(handle); }

MutableImageView JpegAtlas::resize_for(std::span<const Rectangle> rectangles) {
  uint64_t tiles = 0;
  for (const Rectangle& area : rectangles) {
    if (area.height > kTileSide) throw proto::ProtocolError("a JPEG frame's rectangle is higher than a tile");
    tiles += tiles_in(area.width);
  }
  if (tiles == 0 || 4 * tiles * kTilePixels > 4 * proto::kMaxMessageBytes)
    throw proto::ProtocolError("a JPEG frame's piece is empty or too large");
  const auto height = static_cast<uint32_t>((tiles + kAtlasTiles - 1) / kAtlasTiles * kTileSide);
  if (atlas_.size() < size_t{kAtlasWidth} * height) atlas_.resize(size_t{kAtlasWidth} * height);
  return {atlas_.data(), kAtlasWidth, height, kAtlasWidth};
}

proto::Bytes JpegAtlas::compress(ImageView image, std::span<const Rectangle> rectangles, int quality) {
  const MutableImageView atlas = resize_for(rectangles);
  std::fill_n(atlas.row(atlas.height - kTileSide), kAtlasWidth * kTileSide, 0);
  for_each_strip(rectangles, atlas, [&](Rectangle strip, uint32_t* corner) {
    // Repeating the edge into the rest of a tile keeps a sharp border from ringing into the picture.
    for (uint32_t y = 0; y < kTileSide; ++y, corner += kAtlasWidth) {
      const uint32_t* row = image.row(strip.y + std::min(y, strip.height - 1)) + strip.x;
      std::fill(std::copy_n(row, strip.width, corner), corner + size_t{kTileSide} * tiles_in(strip.width),
                row[strip.width - 1]);
    }
  });
  if (!compressor_) compressor_.reset(tjInitCompress());
  const int sampling = quality >= kFullColorQuality ? TJSAMP_444 : TJSAMP_420;
  const auto height = static_cast<int>(atlas.height);
  unsigned long size = tjBufSize(kAtlasWidth, height, sampling);
  if (jpeg_.size() < size) jpeg_.resize(size);
  unsigned char* out = jpeg_.data();
  if (tjCompress2(compressor_.get(), reinterpret_cast<unsigned char*>(atlas.top), kAtlasWidth, 0, height,
                  TJPF_BGRX, &out, &size, sampling, quality, TJFLAG_NOREALLOC | TJFLAG_ACCURATEDCT) != 0) {
    throw std::runtime_error(std::string("cannot compress a frame: ") + tjGetErrorStr2(compressor_.get()));
  }
  return std::as_bytes(std::span(out, size));
}

void JpegAtlas::decompress(proto::Bytes jpeg, std::span<const Rectangle> rectangles, MutableImageView image) {
  const MutableImageView atlas = resize_for(rectangles);
  if (!decompressor_) decompressor_.reset(tjInitDecompress());
  const auto* bytes = reinterpret_cast<const unsigned char*>(jpeg.data());
  int width = 0;
  int height = 0;
  int unused = 0;
  // Smooth upsampling would blend colours between tiles that are neighbours only in the atlas.
  if (tjDecompressHeader3(decompressor_.get(), bytes, jpeg.size(), &width, &height, &unused, &unused) != 0 ||
      width != kAtlasWidth || height != static_cast<int>(atlas.height) ||
      tjDecompress2(decompressor_.get(), bytes, jpeg.size(), reinterpret_cast<unsigned char*>(atlas.top), width,
                    0, height, TJPF_BGRA,
                    TJFLAG_FASTUPSAMPLE | TJFLAG_STOPONWARNING | TJFLAG_LIMITSCANS) != 0) {
    throw proto::ProtocolError("a frame's JPEG data is damaged");
  }
  for_each_strip(rectangles, atlas, [&](Rectangle strip, const uint32_t* corner) {
    for (uint32_t y = 0; y < strip.height; ++y)
      std::copy_n(corner + size_t{y} * kAtlasWidth, strip.width, image.row(strip.y + y) + strip.x);
  });
}

}  // namespace glrelay::pixels
