// What render_core keeps beside the driver's display lists.
//
// The driver cannot compile a command that it does not have, such as the MESAX base. So those, and the calls
// between lists, are recorded as steps, which run just before the driver's list.
//
// Other commands need render_core at their own moment, as glDrawBuffer does. A list is split at each of them,
// into parts that are lists of the driver's.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "proto/gl_types.h"

namespace glrelay::render {

inline constexpr int kMaxListNesting = 64;

struct ListStep {
  enum Kind { kSetElementBase, kSetListBase, kCall, kCallWithBase };

  Kind kind;
  std::vector<GLuint> values;
  // It is a call that render_core makes between two parts, and not the driver.
  bool splits = false;
};

class Context;

struct ListPart {
  GLuint driver_list;
  // What runs after it, if anything.
  std::function<void(Context&)> then;
};

// A list's run so far.
struct ListRun {
  GLuint element_base;
  GLuint list_base;
  bool invalid_value = false;
  uint32_t calls = 0;
  // The driver would call a list that has been split since.
  bool meets_split_list = false;
};

struct ListEffects {
  std::map<GLuint, std::vector<ListStep>> steps;
  // Only of the lists that are split. The first part has the list's own name.
  std::map<GLuint, std::vector<ListPart>> parts;
  bool set_element_base = false;
  bool read_pixels = false;
  bool use_queries = false;
  bool leave_begin_open = false;
  // Some list changes arrays or colour buffers, which have to be read again after any list has run.
  bool have_side_effects = false;

  void run(const ListStep& step, ListRun& state, int depth = 0) const;
  // A name for a further part.
  GLuint take_part_name();
  // Deletes the further parts of these lists.
  void forget(GLuint first, GLuint count);

 private:
  std::vector<GLuint> free_part_names_;
  // Programs count from 1.
  GLuint next_part_name_ = 0x7F000000;
};

// The list that a context is compiling.
struct OpenList {
  GLuint name = 0;
  std::vector<ListStep> steps;
  // Those that are finished, and the driver's list that is open.
  std::vector<ListPart> parts;
  GLuint part = 0;
  // Its glPushAttrib commands, less its glPopAttrib commands.
  int64_t pushes = 0;
  GLuint last_list_base = 0;
  bool in_begin = false;
};

}  // namespace glrelay::render
