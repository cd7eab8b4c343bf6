// The OSMesa back end. OSMesa keeps the real buffers in the context and copies colour out to our memory on
// each flush, so a surface's colour is put back whenever it meets a context that last drew something else.
#include <GL/osmesa.h>

#include <array>
#include <utility>

#include "render_core/backends/backend.h"
#include "render_core/backends/functions.h"
#include "render_core/backends/pixel_upload.h"

namespace glrelay::render {
namespace {

struct OsContext : NativeContext {
  std::unique_ptr<osmesa_context, void (*)(OSMesaContext)> handle{nullptr, nullptr};
  uint64_t content = 0;
};

struct OsSurface : NativeSurface {
  OsSurface(uint32_t width, uint32_t height) : picture(width, height) {}

  pixels::Picture picture;
  // Equals a context's while that context's own buffer holds these pixels. Zero until the first binding.
  uint64_t content = 0;
};

// OSMesa copies its colour out at a flush, but only while the default framebuffer is the one drawn to.
void copy_out() {
  GLint bound = 0;
  gl.GetIntegerv(GL_DRAW_FRAMEBUFFER_BINDING, &bound);
  if (bound != 0) gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  gl.Finish();
  if (bound != 0) gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, bound);
}

class OsMesaBackend final : public Backend {
 public:
  OsMesaBackend() {
    traits_.name = "osmesa";
    for (const uint32_t accum : {0, 16}) {
      for (const auto& [depth, stencil] : {std::pair{0U, 0U}, {16, 0}, {24, 0}, {24, 8}}) {
        traits_.formats.push_back({8, depth, stencil, accum, 0, false});
      }
    }
    load_driver([this](const char* name) { return reinterpret_cast<void*>(OSMesaGetProcAddress(name)); });
    // The first context pays for starting the driver; this way, no client does.
    const std::unique_ptr<NativeContext> first = create_context({}, nullptr);
    make_current(first.get(), nullptr, nullptr);
    traits_.driver = DriverIdentity::at_start();
    make_current(nullptr, nullptr, nullptr);
  }

  const BackendTraits& traits() const override { return traits_; }

  std::unique_ptr<NativeContext> create_context(const ContextRequest& request, NativeContext* share) override {
    if (request.api == Api::kGles) throw BackendError("OSMesa has no OpenGL ES; serve with --backend egl");
    if (request.robust_access || request.lose_on_reset) {
      throw BackendError("OSMesa has no robust contexts; serve with --backend egl");
    }
    const PixelFormat& format = traits_.formats[request.format];
    const bool core = request.api == Api::kCore || request.forward_compatible;
    const std::array<int, 15> list = {OSMESA_FORMAT,
                                      OSMESA_BGRA,
                                      OSMESA_DEPTH_BITS,
                                      static_cast<int>(format.depth_bits),
                                      OSMESA_STENCIL_BITS,
                                      static_cast<int>(format.stencil_bits),
                                      OSMESA_ACCUM_BITS,
                                      static_cast<int>(format.accum_bits),
                                      OSMESA_PROFILE,
                                      core ? OSMESA_CORE_PROFILE : OSMESA_COMPAT_PROFILE,
                                      OSMESA_CONTEXT_MAJOR_VERSION,
                                      request.major,
                                      OSMESA_CONTEXT_MINOR_VERSION,
                                      request.minor,
                                      0};
    auto context = std::make_unique<OsContext>();
    context->handle = {
        OSMesaCreateContextAttribs(list.data(),
                                   share != nullptr ? static_cast<OsContext*>(share)->handle.get() : nullptr),
        OSMesaDestroyContext};
    if (!context->handle) throw BackendError("the driver has no such context");
    return context;
  }

  std::unique_ptr<NativeSurface> create_surface(uint32_t /*format*/, uint32_t width, uint32_t height) override {
    return std::make_unique<OsSurface>(width, height);
  }

  void make_current(NativeContext* native, NativeSurface* draw, NativeSurface* /*read*/) override {
    if (context_ != nullptr) copy_out();
    context_ = static_cast<OsContext*>(native);
    surface_ = static_cast<OsSurface*>(draw);
    if (context_ == nullptr) {
      OSMesaMakeCurrent(nullptr, nullptr, GL_UNSIGNED_BYTE, 0, 0);
      return;
    }
    pixels::Picture& picture = surface_ != nullptr ? surface_->picture : no_surface_;
    if (OSMesaMakeCurrent(context_->handle.get(), picture.pixels.data(), GL_UNSIGNED_BYTE,
                          static_cast<GLsizei>(picture.width),
                          static_cast<GLsizei>(picture.height)) == GL_FALSE) {
      throw BackendError("OSMesa cannot bind this context to this surface");
    }
    const uint64_t held = std::exchange(context_->content, ++contents_);
    if (surface_ == nullptr) return;
    if (surface_->content != 0 && surface_->content != held) upload_to_default_framebuffer(picture);
    surface_->content = context_->content;
  }

  void read_pixels(NativeSurface& surface, pixels::MutableImageView to) override {
    if (&surface == surface_) copy_out();
    pixels::copy_image(static_cast<OsSurface&>(surface).picture.view(), to);
  }

  void write_pixels(NativeSurface& native, const pixels::Picture& picture) override {
    auto& surface = static_cast<OsSurface&>(native);
    surface.picture = picture;
    if (&surface == surface_) return upload_to_default_framebuffer(picture);
    surface.content = ++contents_;
  }

 private:
  DriverLibrary library_{"libOSMesa.so.8"};
  GLRELAY_IMPORT(OSMesaCreateContextAttribs);
  GLRELAY_IMPORT(OSMesaDestroyContext);
  GLRELAY_IMPORT(OSMesaGetProcAddress);
  GLRELAY_IMPORT(OSMesaMakeCurrent);

  BackendTraits traits_;
  OsContext* context_ = nullptr;
  OsSurface* surface_ = nullptr;
  pixels::Picture no_surface_{1, 1};
  uint64_t contents_ = 0;
};

}  // namespace

std::unique_ptr<Backend> open_osmesa() { return std::make_unique<OsMesaBackend>(); }

}  // namespace glrelay::render
