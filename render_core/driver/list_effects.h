// What display lists do to the MESAX base. The driver cannot compile a command that it does not have, so
// render_core records those, and the calls between lists, beside the driver's lists and runs them in step.
#pragma once

#include <map>
#include <vector>

#include "proto/gl_types.h"

namespace glrelay::render {

struct ListStep {
  enum Kind { kSetElementBase, kSetListBase, kCall, kCallWithBase };

  Kind kind;
  std::vector<GLuint> values;
};

// A list's run so far.
struct ListRun {
  GLuint element_base;
  GLuint list_base;
  bool invalid_value = false;
  uint32_t calls = 0;
};

struct ListEffects {
  std::map<GLuint, std::vector<ListStep>> steps;
  bool set_element_base = false;
  bool use_queries = false;
  bool leave_begin_open = false;
  // Some list changes arrays or colour buffers, which have to be read again after any list has run.
  bool have_side_effects = false;

  void run(const ListStep& step, ListRun& state, int depth = 0) const;
};

// The list that a context is compiling.
struct OpenList {
  GLuint name = 0;
  std::vector<ListStep> steps;
  GLuint last_list_base = 0;
  bool in_begin = false;
};

}  // namespace glrelay::render
