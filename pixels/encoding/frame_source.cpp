#include "pixels/encoding/frame_source.h"

#include "pixels/frames/bands.h"
#include "pixels/frames/scaling.h"

namespace glrelay::pixels {
namespace {

class PictureFrame final : public FrameSource {
 public:
  explicit PictureFrame(SharedPicture picture)
      : FrameSource(picture->width, picture->height), picture_(std::move(picture)) {}

  ImageView pixels(std::span<const Rectangle> /*wanted*/) override { return picture_->view(); }

 private:
  const SharedPicture picture_;
};

}  // namespace

SharedFrame frame_of(SharedPicture picture) { return std::make_shared<PictureFrame>(std::move(picture)); }

SharedPicture FrameSource::picture() {
  const auto made = std::make_shared<Picture>(width, height);
  copy(everything(), made->writable());
  return made;
}

void FrameSource::copy(std::span<const Rectangle> areas, MutableImageView to) {
  const ImageView from = pixels(areas);
  for_each_in_bands(areas, [&](Rectangle area) { copy_area(from, area, to); });
}

TileSet FrameSource::changes_since(FrameSource* before) {
  const std::vector<uint32_t> zeros(before == nullptr ? width : 0);
  return TileSet::of_changes(whole(),
                             before != nullptr ? before->whole() : ImageView{zeros.data(), width, height, 0});
}

void FrameSource::reduce(const TileSet& tiles, uint32_t scale, MutableImageView small) {
  const ImageView full = whole();
  for_each_in_bands(
      tiles.rectangles(), [&](Rectangle area) { pixels::reduce(full, scale, area, small); }, scale);
}

void FrameSource::convert(const TileSet& tiles, uint32_t scale, const VideoPicture& picture) {
  const ImageView full = whole();
  const auto convert_row = [&](Rectangle area) {
    if (scale == 1) return convert_to_yuv(full, area, picture);
    // The row of tiles is reduced and converted as a picture of its own, while it is in the cache.
    const uint32_t top = scale * area.y;
    std::vector<uint32_t> row(size_t{area.width} * area.height);
    const MutableImageView small{row.data(), area.width, area.height, area.width};
    const Rectangle all{0, 0, area.width, area.height};
    pixels::reduce({full.row(top) + size_t{scale} * area.x, width - scale * area.x, height - top, full.stride},
                   scale, all, small);
    VideoPicture part = picture;
    part.planes[0] += area.y * picture.luma_stride + area.x;
    for (const int plane : {1, 2}) part.planes.at(plane) += area.y / 2 * picture.chroma_stride + area.x / 2;
    convert_to_yuv(small, all, part);
  };
  for_each_in_bands(tiles.rectangles(), convert_row, scale);
}

}  // namespace glrelay::pixels
