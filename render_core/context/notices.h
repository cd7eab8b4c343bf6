// Tells the client unasked when its fences and queries have finished, so that it need not wait to find out.
#pragma once

#include <set>

#include "proto/gl_types.h"

namespace glrelay::render {

class Context;

struct Unfinished {
  std::set<uint64_t> fences;
  std::set<GLuint> queries;
};

// After a swap, with the context current.
void report_finished(Context& context);

}  // namespace glrelay::render
