// Whatever a program does, it is told what the driver would tell it: every value, and every error at the same
// glGetError. GLRELAY_SEEDS asks for more than the usual few runs.
#include "random_calls.h"

#include <catch2/catch.hpp>

namespace {

using glrelay::Api;

// Mesa 22 writes to freed memory if a context is destroyed with a query active, or while another context still
// runs the code of a program that it has linked.
void prepare_for_destruction(Script& script) {
  for (int context = 0; context < 2; ++context) {
    for (const GLenum target :
         {GL_ANY_SAMPLES_PASSED, GL_SAMPLES_PASSED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN})
      script.gl.EndQuery(target);
    script.gl.UseProgram(0);
    script.gl.DrawArrays(GL_POINTS, 0, 0);
    script.switch_context();
  }
}

void make_random_calls(Script& script, Api api) {
  std::vector<const RandomCall*> calls;
  for (const RandomCall& call : random_calls()) {
    if (api == Api::kCompatibility || !call.needs_fixed_functions)
      calls.insert(calls.end(), call.weight, &call);
    // Programs start with some objects.
    for (int i = 0;
         i < 8 && (std::string_view(call.name).starts_with("Gen") || call.name == std::string_view("program"));
         ++i) {
      script.say(call.name);
      call.call(script);
    }
  }
  const auto calls_for_each_error = script.pick<size_t>({1, 1, 3, 30, 100000});
  for (int i = 0; i < 1500; ++i) {
    const RandomCall& call = *calls[script.below(calls.size())];
    script.say(call.name);
    call.call(script);
    if (script.below(calls_for_each_error) == 0) script.note_error();
  }
  script.note_error();
  prepare_for_destruction(script);
}

}  // namespace

TEST_CASE("random calls get the driver's answers and errors, and most need no round trip", "[scripts]") {
  const Api api = GENERATE(filter(can_run, values({Api::kCompatibility, Api::kCore, Api::kGles})));
  const char* wanted = std::getenv("GLRELAY_SEEDS");
  const uint32_t seeds = wanted != nullptr ? std::stoul(wanted) : 6;
  ScriptCounts all;
  for (uint32_t seed = 0; seed < seeds; ++seed) {
    CAPTURE(api);
    const ScriptCounts counts =
        compare_with_direct(api, seed, [&](Script& script) { make_random_calls(script, api); });
    all = {all.questions + counts.questions, all.round_trips + counts.round_trips};
  }
  CHECK(all.round_trips < all.questions / 2);
}
