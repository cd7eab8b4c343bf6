// Finds out whether a draw covers every pixel of an area, as the rectangle of a post-processing pass does. The
// draw goes to a stencil buffer of our own and fails the stencil test there, so it marks its pixels and shades
// none.
#pragma once

#include <functional>

#include "proto/steps.h"
#include "render_core/context/context.h"

namespace glrelay::render {

class CoverageTest {
 public:
  // For a new context. Its objects are made now, so the driver gives out the same names whether or not it is
  // used.
  CoverageTest(Context& context, const CoverageTest* shared);

  // The area has to be inside the scissor box.
  bool covers(proto::Area area, const std::function<void()>& draw);

 private:
  struct Marks {
    GLuint renderbuffer = 0;
    proto::Area size = {0, 0, 0, 0};
  };

  void prepare(proto::Area area);

  Context& context_;
  GLuint framebuffer_ = 0;
  std::shared_ptr<Marks> marks_;
};

}  // namespace glrelay::render
