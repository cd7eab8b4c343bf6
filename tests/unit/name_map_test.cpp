#include "render_core/driver/name_map.h"
#include "tests/harness/catch.h"

#include <algorithm>
#include <map>
#include <random>

TEST_CASE("names stay a permutation, and a live pair stays together, whatever is paired, used or released") {
  std::mt19937 dice(GENERATE(range(0, 50)));
  glrelay::render::NameMap map;
  std::map<GLuint, GLuint> live;
  const auto is_live = [&](GLuint native) {
    return std::ranges::any_of(live, [&](const auto& pair) { return pair.second == native; });
  };
  for (int step = 0; step < 200; ++step) {
    const GLuint name = 1 + dice() % 12;
    const GLuint native = 1 + dice() % 12;
    if (live.contains(name)) {
      map.release(live.extract(name).mapped());
    } else if (dice() % 2 == 0) {
      // Old GL makes an object of a name that is bound.
      const GLuint made = map.to_driver(name);
      REQUIRE(!is_live(made));
      live[name] = made;
    } else if (!is_live(native)) {
      map.pair(name, live[name] = native);
    }
    for (const auto& [its_name, its_native] : live)
      REQUIRE((map.to_driver(its_name) == its_native && map.to_client(its_native) == its_name));
  }
  REQUIRE(map.to_driver(0) == 0);
}
