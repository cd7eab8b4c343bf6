// A presenter whose window others can draw in. A refinement can come long after its swap, and must not cover
// that.
#pragma once

#include <glrelay/glrelay.h>

namespace glrelay::client {

class LatePresenter : public Presenter {
 public:
  // In place of end_frame().
  virtual void end_refinement(std::span<const Rectangle> changed) = 0;
};

}  // namespace glrelay::client
