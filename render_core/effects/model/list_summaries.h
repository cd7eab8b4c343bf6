// What each display list might do to images, as seen from the commands that were compiled into it.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "proto/gl_types.h"
#include "proto/wire/framing.h"
#include "render_core/effects/model/effect.h"

namespace glrelay::render {

struct ListSummary {
  enum Trait : uint32_t {
    kDraws = 1 << 0,
    kChangesState = 1 << 1,
    kTestsDepth = 1 << 2,
    kTestsStencil = 1 << 3,
    // It may sample any texture that is bound, and use another program than the current one.
    kChoosesTextures = 1 << 4,
    kSetsListBase = 1 << 5,
    kCallsAnyList = 1 << 6,
    // It may read any image.
    kIsOpaque = 1 << 7,
    // After it, the analysis would no longer know what a command means.
    kMisleads = 1 << 8,
    // It fails the ShapeCheck.
    kIsNoShape = 1 << 9,
  };

  uint32_t traits = 0;
  GLbitfield cleared = 0;
  // What it clears before it changes any state.
  GLbitfield cleared_first = 0;
  std::set<GLuint> textures = {};
  std::set<GLuint> callees = {};

  bool has(uint32_t any) const { return (traits & any) != 0; }
};

// A shape is tested for covering its target by drawing it twice. So it has to be short, and must not use a
// current value that it changes later.
class ShapeCheck {
 public:
  // Takes its commands in turn, and says whether it can still be tested.
  bool add(uint16_t opcode, Effect effect);

 private:
  size_t commands_ = 0;
  bool has_vertex_ = false;
  std::set<uint16_t> set_first_;
};

class ListBuilder {
 public:
  void add(const proto::Command& command, Effect effect);
  bool misleads() const { return summary_.has(ListSummary::kMisleads); }
  ListSummary finish();

 private:
  ListSummary summary_;
  ShapeCheck shape_;
  int pushes_ = 0;
  bool has_begun_ = false;
};

class ListSummaries {
 public:
  void define(GLuint name, ListSummary summary);
  void erase(GLuint first, int64_t count);
  // With all that it calls.
  const ListSummary& of(GLuint name);
  ListSummary of(const std::vector<GLuint>& names);
  ListSummary of_all();

 private:
  ListSummary join(std::vector<GLuint> names) const;

  std::map<GLuint, ListSummary> own_;
  std::map<GLuint, ListSummary> whole_;
};

}  // namespace glrelay::render
