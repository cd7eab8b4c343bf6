// Mesa in this process, with no relay in between: the oracle.
#pragma once

#include "render_core/backends/backend.h"
#include "render_core/backends/functions.h"

// That of GLRELAY_BACKEND. A process can use no other beside it.
glrelay::render::Backend& direct_backend();

// Makes a direct context current. Its functions are in `gl`, and do not disturb a relayed
// context.
class DirectGl {
 public:
  explicit DirectGl(int side, glrelay::render::ContextRequest request = {}, const DirectGl* share = nullptr);
  DirectGl(const DirectGl&) = delete;
  DirectGl& operator=(const DirectGl&) = delete;
  ~DirectGl();

  void make_current() const;

  glrelay::render::Driver gl{};

 private:
  std::unique_ptr<glrelay::render::NativeContext> context_;
  std::unique_ptr<glrelay::render::NativeSurface> surface_;
};

// The relayed functions in the same shape, for code that runs both ways.
glrelay::render::Driver relayed_functions();
