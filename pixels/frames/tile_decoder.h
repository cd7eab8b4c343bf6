// Writes patches into a picture. It takes every format but video, which is decoded before it gets here.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "os/tasks.h"
#include "pixels/frames/frame_codec.h"
#include "pixels/frames/jpeg_atlas.h"

namespace glrelay::pixels {

class TileDecoder {
 public:
  // A frame's patches are unpacked side by side, and the image is complete once the last has been applied.
  // Throws ProtocolError for a patch that does not fit the image, perhaps only with a later one. Nothing is
  // written of it.
  void apply(const Patch& patch, MutableImageView image);
  // Returns once all that has been applied is in the image. Throws as that does.
  void finish();
  // Gives up an unfinished frame. Nothing more is written to its image.
  void abandon();

 private:
  struct Unpacker {
    void unpack(const Patch& patch, MutableImageView image);
    proto::Bytes decompress(const Patch& patch, size_t size);

    std::vector<char> decompressed;
    std::vector<uint32_t> summed;
    std::shared_ptr<void> zstd;
    JpegAtlas atlas;
    // A task's copy of its patch.
    std::vector<Rectangle> rectangles;
    std::vector<std::byte> packed;
    std::optional<os::Task> task;
  };

  MutableImageView small_picture(uint32_t scale, MutableImageView image);

  std::vector<uint32_t> small_;
  // The tasks write only above this row, of a picture of this scale.
  uint32_t busy_rows_ = 0;
  uint32_t busy_scale_ = 1;
  size_t next_ = 0;
  std::deque<Unpacker> unpackers_;
};

}  // namespace glrelay::pixels
