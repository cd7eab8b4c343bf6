#include "os/tasks.h"

#include <atomic>
#include <numeric>

#include "tests/harness/catch.h"

using namespace glrelay::os;

TEST_CASE("bands are taken in order, and none begins before its memory is free") {
  const size_t count = GENERATE(0, 1, 2, 200);
  std::vector<size_t> memory(bands_at_once());
  std::vector<size_t> taken;
  in_bands(
      count, [&](size_t band) { memory[band % memory.size()] = band; },
      [&](size_t band) { taken.push_back(memory[band % memory.size()]); });
  std::vector<size_t> expected(count);
  std::iota(expected.begin(), expected.end(), 0);
  CHECK(taken == expected);
}

TEST_CASE("what a band throws reaches the caller, and no band runs after that") {
  std::atomic<size_t> runs = 0;
  const auto work = [&](size_t band) {
    ++runs;
    if (band == 5) throw std::length_error("five");
  };
  CHECK_THROWS_AS(in_bands(200, work), std::length_error);
  CHECK(runs <= 5 + bands_at_once());
}
