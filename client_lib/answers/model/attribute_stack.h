// glPushAttrib and glPushClientAttrib. A push copies nothing: each level keeps the old value of what is set
// while it is on top.
#pragma once

#include <unordered_set>
#include <vector>

#include "client_lib/answers/model/record.h"

namespace glrelay::client {

struct AttributeStack {
  struct Level {
    GLbitfield mask;
    std::unordered_map<Field, Slot> before = {};
    // Those of them that have been set only while a deeper level was on top.
    std::unordered_set<Field> inherited = {};
    // The texture parameters that have been set, which a pop may or may not restore.
    std::vector<std::pair<std::shared_ptr<Record>, Field>> parameters = {};
    // The framebuffers that were bound, and their choices of buffer.
    std::array<std::shared_ptr<Record>, 2> framebuffers = {};
    std::array<Slot, 2> choices = {};
  };

  // The driver's stack may have more levels below these.
  std::vector<Level> levels;
};

}  // namespace glrelay::client
