// A set of pixels, as a few rectangles. Rather than grow complicated, it holds more pixels than it should.
#pragma once

#include <vector>

#include "proto/steps.h"

namespace glrelay::recording {

class Region {
 public:
  bool empty() const { return areas_.empty(); }
  bool meets(proto::Area area) const;
  void add(proto::Area area);
  void remove(proto::Area area);

 private:
  std::vector<proto::Area> areas_;
};

}  // namespace glrelay::recording
