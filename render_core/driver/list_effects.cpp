#include "render_core/driver/list_effects.h"

#include <span>

#include "proto/wire/reader.h"
#include "render_core/backends/functions.h"

namespace glrelay::render {
namespace {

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
      if (depth > 0 && !step.splits && parts.contains(name + offset)) state.meets_split_list = true;
      const auto list = steps.find(name + offset);
      if (list == steps.end()) continue;
      for (const ListStep& inner : list->second) run(inner, state, depth + 1);
    }
  }
}

GLuint ListEffects::take_part_name() {
  if (free_part_names_.empty()) return next_part_name_++;
  const GLuint name = free_part_names_.back();
  free_part_names_.pop_back();
  return name;
}

void ListEffects::forget(GLuint first, GLuint count) {
  for (auto at = steps.lower_bound(first); at != steps.end() && at->first - first < count;)
    at = steps.erase(at);
  for (auto at = parts.lower_bound(first); at != parts.end() && at->first - first < count;
       at = parts.erase(at)) {
    for (const ListPart& part : std::span(at->second).subspan(1)) {
      gl.DeleteLists(part.driver_list, 1);
      free_part_names_.push_back(part.driver_list);
    }
  }
}

}  // namespace glrelay::render
