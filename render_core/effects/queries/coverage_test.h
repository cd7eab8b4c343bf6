// Finds the rectangle in which a draw leaves nothing of what was there, as a post-processing pass or a window's
// background does. The draw is made once more for that, into a buffer of our own.
#pragma once

#include <functional>

#include "proto/steps.h"
#include "render_core/context/context.h"

namespace glrelay::render {

class CoverageTest {
 public:
  enum Method {
    // For a draw that does not blend. It fails a stencil test, and so marks its pixels and shades none.
    kByStencil,
    // For one that blends by GL_ONE_MINUS_SRC_ALPHA. It is shaded over white, with its own colour left out.
    kByAlpha,
  };

  struct Coverage {
    // Around all pixels that are covered.
    proto::Area box;
    bool is_solid;
  };

  // For a new context. Its objects are made now, so the driver gives out the same names whether or not it is
  // used.
  CoverageTest(Context& context, const CoverageTest* shared);

  // For a draw to the framebuffer that is bound. The area has to be inside the scissor box. Empty if nothing is
  // known.
  std::optional<Coverage> run(Method method, proto::Area area, const std::function<void()>& draw);

 private:
  struct Buffer {
    GLuint renderbuffer = 0;
    proto::Area size = {0, 0, 0, 0};
  };

  bool prepare(Method method, proto::Area area, std::optional<proto::Area> exact_size);

  Context& context_;
  GLuint framebuffer_ = 0;
  bool can_flip_ = false;
  // By method.
  std::shared_ptr<std::array<Buffer, 2>> buffers_;
};

}  // namespace glrelay::render
