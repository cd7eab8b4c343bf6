#include "pixels/frames/array_codec.h"

#include <lz4.h>
#include <zstd.h>

#include "proto/protocol.h"

namespace glrelay::pixels {
namespace {

// Words are copied in and out, since a piece may start at any address.
template <class Word>
Word word_at(const char* bytes, size_t at) {
  Word word;
  std::memcpy(&word, bytes + at * sizeof word, sizeof word);
  return word;
}

template <class Word>
void set_word(char* bytes, size_t at, Word word) {
  std::memcpy(bytes + at * sizeof word, &word, sizeof word);
}

// A wide difference is folded, so that the high bytes of a small negative one are zeros too.
template <class Word>
Word folded(Word difference) {
  return sizeof(Word) == 1 ? difference : (difference << 1) ^ -(difference >> (8 * sizeof(Word) - 1));
}

template <class Word>
Word unfolded(Word word) {
  return sizeof(Word) == 1 ? word : (word >> 1) ^ -(word & 1);
}

// In words. A neighbour that is not there is as far away as the piece is long.
struct Distances {
  Distances(ArrayShape shape, size_t bytes)
      : count(bytes / shape.word),
        left(within(shape.left / shape.word)),
        above(within(shape.above / shape.word)) {}
  size_t within(size_t distance) const { return distance == 0 ? count : std::min(distance, count); }

  size_t count;
  size_t left;
  size_t above;
};

template <class Word>
void to_differences(const char* __restrict from, Distances far, char* __restrict planes) {
  const size_t count = far.count;
  const auto put = [&](size_t at, Word difference) {
    for (size_t plane = 0; plane < sizeof(Word); ++plane)
      planes[plane * count + at] = static_cast<char>(folded(difference) >> 8 * plane);
  };
  const auto word = [&](size_t at) { return word_at<Word>(from, at); };
  const size_t near = std::min(far.left, far.above);
  const size_t further = std::max(far.left, far.above);
  const size_t both = std::min(near + further, count);
  for (size_t at = 0; at < near; ++at) put(at, word(at));
  for (size_t at = near; at < further; ++at) put(at, word(at) - word(at - near));
  for (size_t at = further; at < both; ++at) put(at, word(at) - word(at - near) - word(at - further));
  for (size_t at = both; at < count; ++at)
    put(at, word(at) - word(at - near) - word(at - further) + word(at - both));
}

template <class Word>
void from_differences(const char* __restrict planes, Distances far, char* __restrict to) {
  const size_t count = far.count;
  for (size_t at = 0; at < count; ++at) {
    Word word = 0;
    for (size_t plane = 0; plane < sizeof(Word); ++plane)
      word |= static_cast<Word>(static_cast<uint8_t>(planes[plane * count + at])) << 8 * plane;
    set_word(to, at, unfolded(word));
  }
  for (const size_t distance : {far.left, far.above}) {
    for (size_t at = distance; at < count; ++at)
      set_word<Word>(to, at, word_at<Word>(to, at) + word_at<Word>(to, at - distance));
  }
}

bool fits(ArrayShape shape, size_t size) {
  return (shape.word == 1 || shape.word == 2 || shape.word == 4) &&
         (size | shape.left | shape.above) % shape.word == 0;
}

bool is_plain(ArrayShape shape) { return shape.word == 1 && shape.left == 0 && shape.above == 0; }

char* room_in(std::string& memory, size_t size) {
  if (memory.size() < size) memory.resize(size);
  return memory.data();
}

}  // namespace

PackedArray ArrayPacker::pack(proto::Bytes piece, ArrayShape shape, ArrayPacking packing) {
  const auto size = static_cast<uint32_t>(piece.size());
  const PackedArray as_it_is{ArrayPacking::kNone, {}, size, piece};
  if (packing == ArrayPacking::kNone) return as_it_is;
  if (!fits(shape, size)) shape = {};
  // Undoing a difference to the left goes word by word, and only an entropy coder gains much from it.
  if (packing == ArrayPacking::kLz4 && shape.above != 0) shape.left = 0;
  const char* source = proto::as_text(piece).data();
  if (!is_plain(shape)) {
    (shape.word == 1   ? to_differences<uint8_t>
     : shape.word == 2 ? to_differences<uint16_t>
                       : to_differences<uint32_t>)(source, {shape, size}, room_in(differences_, size));
    source = differences_.data();
  }
  // Both give up if they cannot save this much.
  const size_t room = size - size / 16;
  size_t packed = 0;
  if (packing == ArrayPacking::kLz4) {
    packed =
        LZ4_compress_default(source, room_in(packed_, room), static_cast<int>(size), static_cast<int>(room));
  } else {
    if (!zstd_) zstd_.reset(ZSTD_createCCtx(), ZSTD_freeCCtx);
    if (!zstd_) throw std::bad_alloc();
    packed = ZSTD_compressCCtx(zstd_.get(), room_in(packed_, room), room, source, size, 1);
  }
  if (packed == 0 || packed > room) return as_it_is;
  return {packing, shape, size, proto::as_bytes(packed_).first(packed)};
}

proto::Bytes ArrayUnpacker::unpack(const PackedArray& packed) {
  const auto& [packing, shape, size, bytes] = packed;
  if (packing == ArrayPacking::kNone) return bytes;
  if (size == 0 || size > proto::kChunkBytes || bytes.size() > size || !fits(shape, size))
    throw proto::ProtocolError("a packed reply has an impossible size or shape");
  char* const result = room_in(unpacked_, size);
  char* const target = is_plain(shape) ? result : room_in(differences_, size);
  size_t unpacked = 0;
  if (packing == ArrayPacking::kLz4) {
    unpacked = LZ4_decompress_safe(proto::as_text(bytes).data(), target, static_cast<int>(bytes.size()),
                                   static_cast<int>(size));
  } else if (packing == ArrayPacking::kZstd) {
    if (!zstd_) zstd_.reset(ZSTD_createDCtx(), ZSTD_freeDCtx);
    if (!zstd_) throw std::bad_alloc();
    unpacked = ZSTD_decompressDCtx(zstd_.get(), target, size, bytes.data(), bytes.size());
  }
  if (unpacked != size) throw proto::ProtocolError("a packed reply is damaged");
  if (!is_plain(shape)) {
    (shape.word == 1   ? from_differences<uint8_t>
     : shape.word == 2 ? from_differences<uint16_t>
                       : from_differences<uint32_t>)(target, {shape, size}, result);
  }
  return proto::as_bytes(unpacked_).first(size);
}

}  // namespace glrelay::pixels
