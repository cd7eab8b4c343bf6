// Whatever a program does, it is told what the driver would tell it: every value, and every error at the same
// glGetError. GLRELAY_SEEDS names another seed, or a range such as 0-199.
#include "tests/scripts/random_calls.h"
#include "script_comparison.h"
#include "tests/harness/catch.h"

using glrelay::Api;

TEST_CASE("scripts that once misled the client get the driver's answers", "[scripts]") {
  // A deleted texture's name used again, a deleted program in use, a deleted renderbuffer still bound, and a
  // color in a list's empty primitive.
  const auto [api, seed] = GENERATE(
      table<Api, uint32_t>({{Api::kGles, 30}, {Api::kCore, 33}, {Api::kCore, 40}, {Api::kCompatibility, 56}}));
  if (can_run(api))
    compare_with_direct(api, seed, [api = api](Script& script) { make_random_calls(script, api); });
}

TEST_CASE("random calls get the driver's answers and errors, and most need no round trip", "[scripts]") {
  const Api api = GENERATE(filter(&can_run, values({Api::kCompatibility, Api::kCore, Api::kGles})));
  const char* wanted = std::getenv("GLRELAY_SEEDS");
  const std::string seeds = wanted != nullptr ? wanted : "0-5";
  const uint32_t last = std::stoul(seeds.substr(seeds.find('-') + 1));
  ScriptCounts all;
  for (uint32_t seed = std::stoul(seeds); seed <= last; ++seed) {
    CAPTURE(api);
    const ScriptCounts counts =
        compare_with_direct(api, seed, [&](Script& script) { make_random_calls(script, api); });
    all = {all.questions + counts.questions, all.round_trips + counts.round_trips};
  }
  // One script alone may be mostly of calls that have to wait.
  if (wanted == nullptr) CHECK(all.round_trips < all.questions / 2);
}
