#include "tests/scripts/direct_gl.h"

#include <glrelay/glrelay.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace render = glrelay::render;

namespace {

render::Backend& open_direct_backend() {
  // Scripts use names that they have deleted. Mesa 25 would soon give those to new objects, and the client does
  // not.
  setenv("reuse_gl_names", "0", 1);
  const char* name = std::getenv("GLRELAY_BACKEND");
  return *render::open_backend(name != nullptr ? name : "auto").release();
}

}  // namespace

render::Backend& direct_backend() {
  static render::Backend& opened = open_direct_backend();
  return opened;
}

DirectGl::DirectGl(int side, render::ContextRequest request, const DirectGl* share) {
  const auto& formats = direct_backend().traits().formats;
  const auto format =
      static_cast<uint32_t>(std::ranges::find(formats, render::PixelFormat{8, 24, 8}) - formats.begin());
  request.format = format;
  context_ = direct_backend().create_context(request, share != nullptr ? share->context_.get() : nullptr);
  surface_ = direct_backend().create_surface(format, side, side);
  make_current();
  gl = render::gl;
}

void DirectGl::make_current() const {
  direct_backend().make_current(context_.get(), surface_.get(), surface_.get());
}

DirectGl::~DirectGl() { direct_backend().make_current(nullptr, nullptr, nullptr); }

render::Driver relayed_functions() {
  const render::Driver direct = render::gl;
  render::load_driver(glrelay::proc_address);
  return std::exchange(render::gl, direct);
}
