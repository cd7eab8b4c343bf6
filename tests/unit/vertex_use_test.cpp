#include <hwy/targets.h>

#include <set>

#include "client_lib/gl/vertices/block_cache.h"
#include "proto/vertices/vertex_use.h"
#include "tests/harness/properties.h"

using namespace glrelay::proto;

namespace {

// Packs indices into `size` bytes each, one byte off alignment.
std::vector<uint8_t> packed(std::vector<uint32_t>& indices, uint32_t size) {
  std::vector<uint8_t> bytes(1);
  for (uint32_t& index : indices) {
    index &= UINT32_MAX >> (32 - 8 * size);
    for (uint32_t i = 0; i < size; ++i) bytes.push_back(static_cast<uint8_t>(index >> 8 * i));
  }
  return bytes;
}

IndexRange range_of(const std::set<uint32_t>& values) {
  return values.empty() ? IndexRange{} : IndexRange{*values.begin(), *values.rbegin()};
}

}  // namespace

TEST_CASE("the index scan agrees with a plain loop, on every instruction set") {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    check_property(hwy::TargetName(target), [] {
      const uint32_t size = *rc::gen::element(1U, 2U, 4U);
      const uint32_t restart = *rc::gen::element(0U, 7U, 255U, 65535U, UINT32_MAX);
      const bool restarts = *rc::gen::arbitrary<bool>();
      const auto index =
          rc::gen::oneOf(rc::gen::just(restart),
                         *rc::gen::arbitrary<bool>() ? rc::gen::just(restart) : rc::gen::arbitrary<uint32_t>());
      auto indices = *rc::gen::container<std::vector<uint32_t>>(*rc::gen::inRange<size_t>(0, 400), index);
      const std::vector<uint8_t> bytes = packed(indices, size);
      std::set<uint32_t> expected(indices.begin(), indices.end());
      if (restarts) expected.erase(restart);
      RC_ASSERT(index_range(bytes.data() + 1, indices.size(), size,
                            restarts ? std::optional(restart) : std::nullopt) == range_of(expected));
    });
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("the runs hold every vertex that is used, and no long gap") {
  check_property("dense or sparse", [] {
    const uint32_t spread = *rc::gen::element(20U, 3000U, 1U << 30);
    auto indices =
        *rc::gen::container<std::vector<uint32_t>>(rc::gen::resize(100, rc::gen::inRange(0U, spread)));
    const uint32_t size = *rc::gen::element(1U, 2U, 4U);
    const std::vector<uint8_t> bytes = packed(indices, size);
    const IndexList list{bytes.data() + 1, static_cast<uint32_t>(indices.size()), *rc::gen::inRange(0U, 1000U)};
    std::set<uint32_t> used;
    for (const uint32_t index : indices) {
      if (index != 5) used.insert(index + list.bias);
    }
    const DrawIndices draw{{&list, 1}, size, 5};
    RC_ASSERT(vertex_range(draw) == range_of(used));
    std::vector<VertexRun> expected;
    for (const uint32_t vertex : used) {
      if (expected.empty() || vertex - expected.back().first - expected.back().count > VertexRunFinder::kMaxGap)
        expected.push_back({vertex, 0});
      expected.back().count = vertex + 1 - expected.back().first;
    }
    VertexRunFinder finder;
    RC_ASSERT(std::ranges::equal(finder.find(draw, vertex_range(draw)), expected));
  });
}

TEST_CASE("sums that wrap are found wherever they are in the list") {
  const std::array<uint32_t, 3> indices = {3, UINT32_MAX, 0};
  const IndexList list{indices.data(), 3, 2};
  CHECK(vertex_range({{&list, 1}, 4, std::nullopt}) == IndexRange{1, 5});
}

TEST_CASE("an instanced array advances once per divisor, from the base instance") {
  const VertexRun instances{10, 7};
  CHECK(instance_range({&instances, 1}, 3) == IndexRange{10, 12});
}

TEST_CASE("the block cache drops the longest unused, but nothing that this draw uses") {
  glrelay::client::BlockCache cache(100);
  std::vector<uint32_t> dropped;
  const auto add = [&](uint64_t content, uint64_t cost) {
    return cache.add({content, 0}, cost, [&](uint32_t number) { dropped.push_back(number); });
  };
  const auto first = add(1, 40);
  const auto second = add(2, 40);
  CHECK_FALSE(add(3, 40));
  cache.start_draw();
  CHECK(cache.find({1, 0}) == first);
  CHECK(add(3, 40) == second);
  CHECK(dropped == std::vector{second.value()});
  CHECK_FALSE(cache.find({2, 0}));
  CHECK_FALSE(add(4, 101));
}
