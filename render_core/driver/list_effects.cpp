#include "render_core/driver/list_effects.h"

#include "proto/wire/reader.h"

namespace glrelay::render {
namespace {

constexpr int kMaxListNesting = 64;

// Two lists that call each other twice would make 2 to the 64th calls.
#ifndef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
constexpr uint32_t kMaxNestedCalls = 1 << 20;
#else
constexpr uint32_t kMaxNestedCalls = 1 << 10;
#endif

}  // namespace

void ListEffects::run(const ListStep& step, ListRun& state, int depth) const {
  if (step.kind == ListStep::kSetListBase) {
    state.list_base = step.values[0];
  } else if (step.kind == ListStep::kSetElementBase) {
    const bool valid = step.values[0] <= INT32_MAX;
    if (valid) state.element_base = step.values[0];
    state.invalid_value = state.invalid_value || !valid;
  } else if (depth < kMaxListNesting) {
    const GLuint offset = step.kind == ListStep::kCallWithBase ? state.list_base : 0;
    for (const GLuint name : step.values) {
      if (depth > 0 && ++state.calls > kMaxNestedCalls)
        throw proto::ProtocolError("its lists make more than a million calls");
      const auto list = steps.find(name + offset);
      if (list == steps.end()) continue;
      for (const ListStep& inner : list->second) run(inner, state, depth + 1);
    }
  }
}

}  // namespace glrelay::render
