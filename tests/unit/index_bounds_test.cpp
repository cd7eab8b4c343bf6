#include "client_lib/memory/sizes/index_bounds.h"

#include <algorithm>
#include <random>
#include <vector>

#include "tests/harness/catch.h"

using glrelay::client::IndexBounds;

TEST_CASE("bounds hold every index that has been written, and none that never has") {
  std::mt19937 random(7421);
  std::vector<uint16_t> indices(20000, 1000);
  IndexBounds bounds;
  bounds.write(0, std::as_bytes(std::span(indices)));
  for (uint16_t most = 1001; most < 1200; ++most) {
    const auto part = [&] {
      const size_t first = random() % indices.size();
      return std::span(indices).subspan(first, 1 + random() % (indices.size() - first));
    };
    const auto written = part();
    std::ranges::generate(written, [&] { return 1000 + random() % (most - 999); });
    bounds.write(2 * (written.data() - indices.data()), std::as_bytes(written));
    const auto drawn = part();
    const auto range = bounds.of(2 * (drawn.data() - indices.data()), drawn.size(), 2, std::nullopt);
    REQUIRE(range);
    CHECK((range->min >= 1000 && range->min <= std::ranges::min(drawn)));
    CHECK((range->max <= most && range->max >= std::ranges::max(drawn)));
  }
}

TEST_CASE("a restart index is no vertex, and a part that has been forgotten has no bounds") {
  const std::vector<uint16_t> indices = {3, 0xFFFF, 5, 4};
  IndexBounds bounds;
  bounds.write(0, std::as_bytes(std::span(indices)));
  CHECK(bounds.of(0, 4, 2, 0xFFFF).value().max == 5);
  CHECK(bounds.of(0, 4, 2, std::nullopt).value().max == 0xFFFF);
  bounds.forget(6, 2);
  CHECK(bounds.of(0, 3, 2, 0xFFFF));
  CHECK_FALSE(bounds.of(0, 4, 2, 0xFFFF));
}
