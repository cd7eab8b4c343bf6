#include <array>

#include "recording/analysis/region.h"
#include "recording/analysis/trace.h"
#include "render_core/effects/model/shader_traits.h"
#include "tests/harness/properties.h"

using namespace glrelay;
using proto::Area;
using recording::Plan;
using recording::Trace;

namespace {

constexpr int kSide = 4;
using Images = std::array<std::array<uint64_t, size_t{kSide} * kSide>, 3>;

v1::Effects random_effects(uint64_t message) {
  v1::Effects effects;
  effects.set_message(message);
  v1::Step& step = *effects.add_steps();
  for (int left = *rc::gen::inRange(1, 4); left > 0; --left) {
    v1::Access& access = *step.add_accesses();
    access.set_image(*rc::gen::element(0, 1, 2));
    access.set_use(*rc::gen::element(v1::USE_READ, v1::USE_WRITE, v1::USE_REPLACE));
    if (*rc::gen::arbitrary<bool>()) continue;
    access.set_left(*rc::gen::element(0, 1, 2));
    access.set_bottom(*rc::gen::element(0, 1, 2));
    access.set_right(access.left() + *rc::gen::element(1, 2));
    access.set_top(access.bottom() + *rc::gen::element(1, 2));
  }
  return effects;
}

// Each pixel that a step writes depends on all that it reads.
void run(const v1::Effects& effects, Images& images) {
  uint64_t mixed = effects.message();
  for (const bool reads : {true, false}) {
    for (const v1::Access& access : effects.steps(0).accesses()) {
      const Area area =
          access.right() == 0 ? Area() : Area{access.left(), access.bottom(), access.right(), access.top()};
      for (int at = 0; at < kSide * kSide && reads == (access.use() == v1::USE_READ); ++at) {
        uint64_t& pixel = images.at(access.image()).at(at);
        if (!area.contains(Area::sized(at % kSide, at / kSide, 1, 1))) continue;
        if (reads) mixed = mixed * 1000003 + pixel;
        if (!reads) pixel = mixed + (access.use() == v1::USE_WRITE ? 31 * pixel : 0);
      }
    }
  }
}

v1::Effects writing(uint64_t message, v1::Use use) {
  v1::Effects effects;
  effects.set_message(message);
  effects.add_steps()->add_accesses()->set_use(use);
  return effects;
}

}  // namespace

TEST_CASE("catching up by the plan leaves every pixel as running everything does") {
  check_property("for random steps", [] {
    std::vector<v1::Effects> all;
    Trace trace;
    for (uint64_t message = 1; message <= 30; ++message) trace.add(all.emplace_back(random_effects(message)));
    Plan plan = trace.plan_catching_up(all.size(), {});
    Images whole{};
    Images planned{};
    for (const v1::Effects& effects : all) {
      v1::ClientMessage swap;
      swap.mutable_swap_buffers();
      plan.apply(swap);
      run(effects, whole);
      if (!swap.swap_buffers().left_out()) run(effects, planned);
    }
    RC_ASSERT(planned == whole);
  });
}

TEST_CASE("a write is left out only if a later step is known to replace it") {
  Trace trace;
  trace.add(writing(1, v1::USE_WRITE));
  trace.add(writing(2, v1::USE_REPLACE));
  const std::vector<Plan::Stretch> first = {{proto::position_of(1), proto::position_of(1)}};
  CHECK(trace.plan_catching_up(2, {}).left_out() == first);
  CHECK(trace.plan_catching_up(1, {}).left_out().empty());
  // Nothing is known of what the frame shows.
  CHECK(trace.plan_frames({proto::position_of(3)}).left_out() == first);
  // A server that has taken over reports the second message again.
  trace.add(writing(2, v1::USE_WRITE));
  CHECK(trace.plan_catching_up(2, {}).left_out().empty());
}

TEST_CASE("a region that has been cut away in pieces is empty") {
  recording::Region region;
  region.add({0, 0, 4, 4});
  region.remove({1, 1, 3, 3});
  CHECK_FALSE(region.meets({1, 1, 3, 3}));
  CHECK(region.meets({2, 2, 4, 3}));
  for (const Area side : {Area{0, 0, 4, 1}, Area{0, 3, 4, 4}, Area{0, 0, 1, 4}, Area{3, 0, 4, 4}})
    region.remove(side);
  CHECK(region.empty());
}

TEST_CASE("a shader's traits come from its words, and not from its comments") {
  using namespace render;
  const auto traits = [](const char* source) { return find_traits(source, Stage::kFragment); };
  CHECK(traits("// discard\n/* buffer */ float discarded;") == 0);
  CHECK(traits("void main() { dis\\\ncard; }") == kDiscards);
  CHECK(traits("layout(std430) readonly buffer A { int a; };") == 0);
  CHECK(traits("readonly buffer A { int a; }; buffer B { int b; };") == kWritesBuffers);
  CHECK(traits("#if 0\nreadonly\n#endif\nbuffer A { int a; };") == kWritesBuffers);
  CHECK(traits("#include \"/other\"") == kIncludes);
  CHECK(traits("uniform sampler2D a; /* never closed") == 0);
  CHECK(find_traits("uniform sampler2D a;", Stage::kVertex) == kSamplesForVertices);
}
