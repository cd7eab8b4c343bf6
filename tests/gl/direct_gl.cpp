#include "direct_gl.h"

#include <glrelay/glrelay.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace render = glrelay::render;

namespace {

render::Backend& backend() {
  const char* name = std::getenv("GLRELAY_BACKEND");
  static render::Backend* const opened = render::open_backend(name != nullptr ? name : "auto").release();
  return *opened;
}

}  // namespace

DirectGl::DirectGl(int side) {
  const auto& formats = backend().traits().formats;
  const auto format =
      static_cast<uint32_t>(std::ranges::find(formats, render::PixelFormat{8, 24, 8}) - formats.begin());
  context_ = backend().create_context({format}, nullptr);
  surface_ = backend().create_surface(format, side, side);
  backend().make_current(context_.get(), surface_.get(), surface_.get());
  gl = render::gl;
}

DirectGl::~DirectGl() { backend().make_current(nullptr, nullptr, nullptr); }

render::Driver relayed_functions() {
  const render::Driver direct = render::gl;
  render::load_driver(glrelay::proc_address);
  return std::exchange(render::gl, direct);
}
