// Changed tiles as one JPEG image: the atlas. It is kAtlasTiles tiles wide, and holds the rectangles' tiles in
// order, each rectangle being one tile high.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "pixels/frames/tiles.h"
#include "proto/wire/reader.h"

namespace glrelay::pixels {

inline constexpr uint32_t kAtlasTiles = 32;

class JpegAtlas {
 public:
  // The bytes last until the next call.
  proto::Bytes compress(ImageView image, std::span<const Rectangle> rectangles, int quality);
  // Alpha becomes 255. Throws ProtocolError, before it writes anything, if the bytes are not such an atlas.
  void decompress(proto::Bytes jpeg, std::span<const Rectangle> rectangles, MutableImageView image);

 private:
  struct Destroy {
    void operator()(void* handle) const;
  };

  MutableImageView resize_for(std::span<const Rectangle> rectangles);

  std::unique_ptr<void, Destroy> compressor_;
  std::unique_ptr<void, Destroy> decompressor_;
  std::vector<uint32_t> atlas_;
  std::vector<unsigned char> jpeg_;
};

}  // namespace glrelay::pixels
