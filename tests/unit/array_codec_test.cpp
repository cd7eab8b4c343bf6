#include "pixels/frames/array_codec.h"

#include <random>

#include "tests/harness/catch.h"

using namespace glrelay::pixels;
using namespace glrelay::proto;

TEST_CASE("an array comes back exactly, whatever its shape is said to be") {
  std::mt19937 random(7421);
  ArrayPacker packer;
  ArrayUnpacker unpacker;
  int packed_count = 0;
  for (int round = 0; round < 2000; ++round) {
    const uint32_t word = 1U << random() % 3;
    const auto distance = [&](uint32_t limit) {
      return static_cast<uint32_t>(random() % limit * (round % 16 == 0 ? 1 : word));
    };
    const ArrayShape shape{word, distance(5), distance(300)};
    std::string bytes(distance(3000) + 1, '\0');
    for (size_t at = 0; at < bytes.size(); ++at)
      bytes[at] = static_cast<char>(random() % 50 == 0 ? random() : at / 97);
    // It starts at an odd address.
    const Bytes piece = as_bytes(bytes).subspan(1);
    const PackedArray packed =
        packer.pack(piece, shape, round % 2 == 0 ? ArrayPacking::kLz4 : ArrayPacking::kZstd);
    packed_count += packed.packing != ArrayPacking::kNone ? 1 : 0;
    REQUIRE(std::ranges::equal(unpacker.unpack(packed), piece));
  }
  CHECK(packed_count > 1000);
}

TEST_CASE("a sloping plane of depths packs to a fraction of what its bytes alone would") {
  std::vector<float> depths(size_t{200} * 200);
  for (size_t y = 0; y < 200; ++y) {
    for (size_t x = 0; x < 200; ++x)
      depths[y * 200 + x] = 0.6F + 0.0007F * static_cast<float>(x) + 0.0011F * static_cast<float>(y);
  }
  ArrayPacker packer;
  const auto size_as = [&](ArrayShape shape) {
    return packer.pack(std::as_bytes(std::span(depths)), shape, ArrayPacking::kZstd).bytes.size();
  };
  CHECK(4 * size_as({4, 4, 800}) < size_as({}));
}

TEST_CASE("a packed array with a wrong size, shape or packing is refused") {
  const std::string zeros(4000, '\0');
  ArrayPacker packer;
  ArrayUnpacker unpacker;
  const PackedArray right =
      packer.pack(as_bytes(zeros), {4, 4, 40}, GENERATE(ArrayPacking::kLz4, ArrayPacking::kZstd));
  const auto [packing, shape, size, bytes] = right;
  for (const PackedArray& wrong :
       std::vector<PackedArray>{{packing, shape, size + 4, bytes},
                                {packing, shape, size - 4, bytes},
                                {packing, shape, UINT32_MAX - 3, bytes},
                                {packing, {0, 0, 0}, size, bytes},
                                {packing, {4, 3, 40}, size, bytes},
                                {packing, shape, size, bytes.first(bytes.size() - 1)},
                                {static_cast<ArrayPacking>(3), shape, size, bytes}})
    CHECK_THROWS_AS(unpacker.unpack(wrong), ProtocolError);
}
