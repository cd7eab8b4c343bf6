#include "tests/fuzz/checking/backend.h"

#include "proto/wire/state_snapshot.h"
#include "render_core/backends/functions.h"
#include "tests/fuzz/checking/state.h"

namespace glrelay::fuzz {
namespace {

State* current = nullptr;

struct Pixels : render::NativeSurface {
  Pixels(uint32_t width, uint32_t height) : picture(width, height) {}
  pixels::Picture picture;
};

// Every frame differs from the last, in plain stripes and in noise, so that each codec has work.
void paint(pixels::MutableImageView to, Pixels& surface) {
  if (size_t{to.width} * to.height != surface.picture.pixels.size()) std::abort();
  std::vector<uint32_t>& pixels = surface.picture.pixels;
  const uint32_t frame = ++pixels[0];
  for (size_t i = frame * 131 % pixels.size() + 1; i < pixels.size(); ++i)
    pixels[i] = frame % 2 == 0 ? frame : (frame + i) * 2654435761U;
  pixels::copy_image(surface.picture.view(), to);
}

uintptr_t do_nothing() { return 0; }

class CheckingBackend final : public render::Backend {
 public:
  CheckingBackend() {
    Functions all;
    for (const Functions& some :
         {touching_calls(), state_calls(), buffer_calls(), array_calls(), draw_calls()}) {
      for (const auto& [name, function] : some) all[name] = function;
    }
    render::load_driver(
        [&](const char* name) { return all.contains(name) ? all[name] : reinterpret_cast<void*>(do_nothing); });
  }

  const render::BackendTraits& traits() const override { return traits_; }

  std::unique_ptr<render::NativeContext> create_context(const render::ContextRequest& request,
                                                        render::NativeContext* share) override {
    if (request.major > 4) throw render::BackendError("the driver has no such context");
    auto context = std::make_unique<State>();
    context->api = request.api;
    context->shared = share != nullptr ? static_cast<State*>(share)->shared : std::make_shared<Shared>();
    context->values = {{GL_PACK_ALIGNMENT, 4},
                       {GL_UNPACK_ALIGNMENT, 4},
                       {GL_MAX_VERTEX_ATTRIBS, 16},
                       {GL_MAX_TEXTURE_COORDS, 8},
                       {GL_MAX_VERTEX_ATTRIB_BINDINGS, 16},
                       {GL_RENDER_MODE, GL_RENDER},
                       {GL_CLIENT_ACTIVE_TEXTURE, GL_TEXTURE0},
                       {GL_NUM_EXTENSIONS, 1},
                       {GL_COLOR_WRITEMASK, 1},
                       {GL_DEPTH_WRITEMASK, 1},
                       {GL_STENCIL_WRITEMASK, -1},
                       {GL_DRAW_BUFFER0, GL_BACK}};
    return context;
  }

  std::unique_ptr<render::NativeSurface> create_surface(uint32_t /*format*/, uint32_t width,
                                                        uint32_t height) override {
    return std::make_unique<Pixels>(width, height);
  }

  void make_current(render::NativeContext* context, render::NativeSurface* draw,
                    render::NativeSurface* read) override {
    current = static_cast<State*>(context);
    for (render::NativeSurface* surface : {draw, read}) {
      if (surface != nullptr && static_cast<Pixels*>(surface)->picture.pixels.empty()) std::abort();
    }
  }

  void read_pixels(render::NativeSurface& surface, pixels::MutableImageView to) override {
    paint(to, static_cast<Pixels&>(surface));
  }

  void write_pixels(render::NativeSurface& surface, const pixels::Picture& picture) override {
    std::ranges::copy(picture.pixels, static_cast<Pixels&>(surface).picture.pixels.begin());
  }

  LaterRead read_later(render::NativeSurface& surface) override {
    return [&surface](pixels::MutableImageView to, const std::function<void()>& begun) {
      begun();
      paint(to, static_cast<Pixels&>(surface));
    };
  }

 private:
  render::BackendTraits traits_{"checking", {{8, 24, 8}, {8, 0, 0, 16, 4}}, true, true, true, true};
};

}  // namespace

State& state() { return *current; }

GLuint State::bound_name(GLenum target) {
  for (const proto::BufferTarget& known : proto::kBufferTargets) {
    if (target != known.target && target != known.binding) continue;
    return known.target == GL_ELEMENT_ARRAY_BUFFER ? arrays().element_buffer : value(known.binding);
  }
  return 0;
}

Buffer* State::bound(GLenum target) {
  const auto found = shared->buffers.find(bound_name(target));
  return fails(in_begin || found == shared->buffers.end()) ? nullptr : &found->second;
}

bool State::fails(bool condition, GLenum code) {
  if (condition && error == GL_NO_ERROR) error = code;
  if (condition && callback != nullptr)
    callback(GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_ERROR, code, GL_DEBUG_SEVERITY_HIGH, 5, "error", callback_data);
  return condition;
}

render::Backend& checking_backend() {
  static CheckingBackend backend;
  return backend;
}

}  // namespace glrelay::fuzz
