// Packs a piece of any array that a program reads back, without loss. In an image, each number becomes its
// difference from what its neighbours predict. docs/protocol.md has the format.
#pragma once

#include <memory>
#include <string>

#include "proto/wire/reader.h"

struct ZSTD_CCtx_s;
struct ZSTD_DCtx_s;

namespace glrelay::pixels {

// In bytes: the size of a number, and how far back the same number of the pixel to the left, and of the pixel
// above, lies. A distance of zero means that there is no such neighbour.
struct ArrayShape {
  uint32_t word = 1;
  uint32_t left = 0;
  uint32_t above = 0;
};

// The values of relay.proto's Packing.
enum class ArrayPacking { kNone = 0, kLz4 = 1, kZstd = 2 };

struct PackedArray {
  ArrayPacking packing = ArrayPacking::kNone;
  ArrayShape shape = {};
  uint32_t size = 0;
  proto::Bytes bytes;
};

// What each returns lasts until its next call.
class ArrayPacker {
 public:
  // The piece is at most proto::kChunkBytes long. It comes back as it is if packing saves too little.
  PackedArray pack(proto::Bytes piece, ArrayShape shape, ArrayPacking packing);

 private:
  std::shared_ptr<ZSTD_CCtx_s> zstd_;
  std::string differences_;
  std::string packed_;
};

class ArrayUnpacker {
 public:
  // Takes any bytes. Throws proto::ProtocolError.
  proto::Bytes unpack(const PackedArray& packed);

 private:
  std::shared_ptr<ZSTD_DCtx_s> zstd_;
  std::string differences_;
  std::string unpacked_;
};

}  // namespace glrelay::pixels
