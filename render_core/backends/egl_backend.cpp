// The EGL back end: pbuffers on a GPU device, or on Mesa's surfaceless platform.
#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include <algorithm>
#include <array>
#include <utility>

#include "render_core/backends/functions.h"
#include "render_core/backends/shared_library.h"

namespace glrelay::render {
namespace {

bool has_word(const char* list, const std::string& word) {
  return list != nullptr && (" " + std::string(list) + " ").find(" " + word + " ") != std::string::npos;
}

template <class Base>
struct Owned : Base {
  using Destroy = EGLBoolean (*)(EGLDisplay, void*);
  Owned(EGLDisplay display, void* handle, Destroy destroy)
      : display(display), handle(handle), destroy(destroy) {}
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() override { destroy(display, handle); }

  EGLDisplay display;
  void* handle;
  Destroy destroy;
};

struct EglContext : Owned<NativeContext> {
  using Owned::Owned;
  EGLenum api = EGL_OPENGL_API;
};

struct EglSurface : Owned<NativeSurface> {
  using Owned::Owned;
  bool multisampled = false;
};

class EglBackend final : public Backend {
 public:
  EglBackend() {
    open_display();
    const char* extensions = eglQueryString(display_, EGL_EXTENSIONS);
    for (const char* needed : {"EGL_KHR_no_config_context", "EGL_KHR_surfaceless_context"}) {
      if (!has_word(extensions, needed)) throw BackendError(std::string("EGL lacks ") + needed);
    }
    traits_ = {
        "egl",
        {},
        true,
        has_word(extensions, "EGL_EXT_create_context_robustness"),
        true,
        has_word(extensions, "EGL_KHR_fence_sync") && has_word(extensions, "EGL_KHR_context_flush_control")};
    list_formats(has_word(extensions, "EGL_KHR_gl_colorspace"));
    load_driver([this](const char* name) { return reinterpret_cast<void*>(eglGetProcAddress(name)); });
    helper_ = create_context({}, nullptr);
    reader_ = create_context({}, nullptr);
  }

  const BackendTraits& traits() const override { return traits_; }

  std::unique_ptr<NativeContext> create_context(const ContextRequest& request, NativeContext* share) override {
    std::vector<EGLint> list = {EGL_CONTEXT_MAJOR_VERSION, request.major, EGL_CONTEXT_MINOR_VERSION,
                                request.minor};
    const auto add = [&](bool wanted, EGLint name, EGLint value) {
      if (wanted) list.insert(list.end(), {name, value});
    };
    const bool gles = request.api == Api::kGles;
    add(!gles, EGL_CONTEXT_OPENGL_PROFILE_MASK,
        request.api == Api::kCore ? EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT
                                  : EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT);
    add(request.debug, EGL_CONTEXT_OPENGL_DEBUG, EGL_TRUE);
    add(request.forward_compatible, EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE, EGL_TRUE);
    add(request.robust_access, gles ? EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT : EGL_CONTEXT_OPENGL_ROBUST_ACCESS,
        EGL_TRUE);
    add(request.lose_on_reset,
        gles ? EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT
             : EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY,
        EGL_LOSE_CONTEXT_ON_RESET);
    // Mesa's glFlush waits for a pbuffer's pixels, and so would every change of surface.
    add(traits_.can_read_later, EGL_CONTEXT_RELEASE_BEHAVIOR_KHR, EGL_CONTEXT_RELEASE_BEHAVIOR_NONE_KHR);
    list.push_back(EGL_NONE);
    const EGLenum api = gles ? EGL_OPENGL_ES_API : EGL_OPENGL_API;
    eglBindAPI(api);
    void* handle = eglCreateContext(display_, EGL_NO_CONFIG_KHR, handle_of<EglContext>(share), list.data());
    if (handle == EGL_NO_CONTEXT) fail("the driver has no such context");
    auto context = std::make_unique<EglContext>(display_, handle, eglDestroyContext);
    context->api = api;
    return context;
  }

  std::unique_ptr<NativeSurface> create_surface(uint32_t format, uint32_t width, uint32_t height) override {
    const std::array<EGLint, 7> list = {EGL_WIDTH,
                                        static_cast<EGLint>(width),
                                        EGL_HEIGHT,
                                        static_cast<EGLint>(height),
                                        traits_.formats[format].srgb ? EGL_GL_COLORSPACE : EGL_NONE,
                                        EGL_GL_COLORSPACE_SRGB,
                                        EGL_NONE};
    void* handle = eglCreatePbufferSurface(display_, configs_[format], list.data());
    if (handle == EGL_NO_SURFACE) fail("the driver cannot make a surface of this size");
    auto surface = std::make_unique<EglSurface>(display_, handle, eglDestroySurface);
    surface->multisampled = traits_.formats[format].samples > 0;
    // A small one may get memory that has been used, and would then differ from run to run.
    if (helper_ && uint64_t{width} * height <= 1 << 20) {
      bind(helper_.get(), surface.get(), surface.get());
      gl.Clear(GL_COLOR_BUFFER_BIT);
      gl.Finish();
      bind(current_.context, current_.draw, current_.read);
    }
    return surface;
  }

  void make_current(NativeContext* context, NativeSurface* draw, NativeSurface* read) override {
    if (current_.context != nullptr && current_.context != context) gl.Flush();
    bind(context, draw, read);
    current_ = {context, draw, read};
  }

  // A context of our own does the copying, so the program's state plays no part in it.
  void read_pixels(NativeSurface& surface, proto::Picture& picture) override {
    const bool multisampled = static_cast<EglSurface&>(surface).multisampled;
    with_helper(surface, picture, [&](GLsizei width, GLsizei height) {
      if (multisampled) resolve(width, height);
      gl.ReadPixels(0, 0, width, height, GL_BGRA, GL_UNSIGNED_BYTE, picture.pixels.data());
      if (multisampled) gl.BindFramebuffer(GL_FRAMEBUFFER, 0);
    });
  }

  LaterRead read_later(NativeSurface& surface) override {
    // Mesa flushes for a new fence, without waiting.
    EGLSync drawn = eglCreateSync(display_, EGL_SYNC_FENCE, nullptr);
    if (drawn == EGL_NO_SYNC) fail("the driver cannot make a fence");
    return [this, &surface, drawn](proto::Picture& picture) {
      eglClientWaitSync(display_, drawn, 0, EGL_FOREVER);
      eglDestroySync(display_, drawn);
      bind(reader_.get(), &surface, &surface);
      gl.ReadPixels(0, 0, static_cast<GLsizei>(picture.width), static_cast<GLsizei>(picture.height), GL_BGRA,
                    GL_UNSIGNED_BYTE, picture.pixels.data());
      bind(nullptr, nullptr, nullptr);
    };
  }

  void write_pixels(NativeSurface& surface, const proto::Picture& picture) override {
    with_helper(surface, picture, [&](GLsizei width, GLsizei height) {
      gl.Viewport(0, 0, width, height);
      gl.WindowPos2i(0, 0);
      gl.DrawPixels(width, height, GL_BGRA, GL_UNSIGNED_BYTE, picture.pixels.data());
      gl.Finish();
    });
  }

 private:
  template <class Derived, class Base>
  static void* handle_of(Base* native) {
    return native != nullptr ? static_cast<Derived*>(native)->handle : nullptr;
  }

  [[noreturn]] void fail(const std::string& what) {
    throw BackendError(what + " (EGL error " + std::to_string(eglGetError()) + ")");
  }

  void bind(NativeContext* context, NativeSurface* draw, NativeSurface* read) {
    if (context != nullptr) eglBindAPI(static_cast<EglContext*>(context)->api);
    if (eglMakeCurrent(display_, handle_of<EglSurface>(draw), handle_of<EglSurface>(read),
                       handle_of<EglContext>(context)) == EGL_FALSE) {
      fail("the driver cannot bind this context to this surface");
    }
  }

  template <class Work>
  void with_helper(NativeSurface& surface, const proto::Picture& picture, Work work) {
    if (current_.context != nullptr) gl.Finish();
    bind(helper_.get(), &surface, &surface);
    work(static_cast<GLsizei>(picture.width), static_cast<GLsizei>(picture.height));
    bind(current_.context, current_.draw, current_.read);
  }

  // Leaves the result bound for reading. llvmpipe's glReadPixels would take one sample of each pixel.
  void resolve(GLsizei width, GLsizei height) {
    gl.BindRenderbufferEXT(GL_RENDERBUFFER, 1);
    if (std::exchange(resolved_size_, {width, height}) != std::pair(width, height))
      gl.RenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, width, height);
    gl.BindFramebufferEXT(GL_DRAW_FRAMEBUFFER, 1);
    gl.FramebufferRenderbuffer(GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1);
    gl.BlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    gl.BindFramebuffer(GL_READ_FRAMEBUFFER, 1);
  }

  bool try_display(EGLenum platform, void* native) {
    display_ = eglGetPlatformDisplay(platform, native, nullptr);
    return display_ != EGL_NO_DISPLAY && eglInitialize(display_, nullptr, nullptr) == EGL_TRUE;
  }

  void open_display() {
    const auto query_devices =
        reinterpret_cast<PFNEGLQUERYDEVICESEXTPROC>(eglGetProcAddress("eglQueryDevicesEXT"));
    const auto query_string =
        reinterpret_cast<PFNEGLQUERYDEVICESTRINGEXTPROC>(eglGetProcAddress("eglQueryDeviceStringEXT"));
    std::array<EGLDeviceEXT, 16> devices{};
    EGLint count = 0;
    if (query_devices != nullptr && query_string != nullptr)
      query_devices(devices.size(), devices.data(), &count);
    for (EGLint i = 0; i < count; ++i) {
      const bool software = has_word(query_string(devices[i], EGL_EXTENSIONS), "EGL_MESA_device_software");
      if (!software && try_display(EGL_PLATFORM_DEVICE_EXT, devices[i])) return;
    }
    if (!try_display(EGL_PLATFORM_SURFACELESS_MESA, nullptr)) fail("EGL finds neither a GPU nor Mesa");
  }

  void list_formats(bool has_srgb) {
    const std::array<EGLint, 5> wanted = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE,
                                          EGL_OPENGL_BIT, EGL_NONE};
    std::vector<EGLConfig> all(1024);
    EGLint count = 0;
    eglChooseConfig(display_, wanted.data(), all.data(), static_cast<EGLint>(all.size()), &count);
    all.resize(count);
    for (EGLConfig config : all) {
      const auto get = [&](EGLint name) {
        EGLint value = 0;
        eglGetConfigAttrib(display_, config, name, &value);
        return static_cast<uint32_t>(value);
      };
      if (get(EGL_RED_SIZE) != 8 || get(EGL_GREEN_SIZE) != 8 || get(EGL_BLUE_SIZE) != 8) continue;
      for (const bool srgb : {false, true}) {
        const PixelFormat format{
            get(EGL_ALPHA_SIZE), get(EGL_DEPTH_SIZE), get(EGL_STENCIL_SIZE), 0, get(EGL_SAMPLES), srgb};
        if ((srgb && !has_srgb) || std::ranges::count(traits_.formats, format) != 0) continue;
        traits_.formats.push_back(format);
        configs_.push_back(config);
      }
    }
    if (configs_.empty()) throw BackendError("EGL has no 8-bit pbuffer format for OpenGL");
  }

  SharedLibrary library_{"libEGL.so.1"};
  GLRELAY_IMPORT(eglBindAPI);
  GLRELAY_IMPORT(eglChooseConfig);
  GLRELAY_IMPORT(eglClientWaitSync);
  GLRELAY_IMPORT(eglCreateContext);
  GLRELAY_IMPORT(eglCreatePbufferSurface);
  GLRELAY_IMPORT(eglCreateSync);
  GLRELAY_IMPORT(eglDestroyContext);
  GLRELAY_IMPORT(eglDestroySurface);
  GLRELAY_IMPORT(eglDestroySync);
  GLRELAY_IMPORT(eglGetConfigAttrib);
  GLRELAY_IMPORT(eglGetError);
  GLRELAY_IMPORT(eglGetPlatformDisplay);
  GLRELAY_IMPORT(eglGetProcAddress);
  GLRELAY_IMPORT(eglInitialize);
  GLRELAY_IMPORT(eglMakeCurrent);
  GLRELAY_IMPORT(eglQueryString);

  EGLDisplay display_ = EGL_NO_DISPLAY;
  BackendTraits traits_;
  std::vector<EGLConfig> configs_;
  std::unique_ptr<NativeContext> helper_;
  std::unique_ptr<NativeContext> reader_;
  std::pair<GLsizei, GLsizei> resolved_size_;
  struct {
    NativeContext* context = nullptr;
    NativeSurface* draw = nullptr;
    NativeSurface* read = nullptr;
  } current_;
};

}  // namespace

std::unique_ptr<Backend> open_egl() { return std::make_unique<EglBackend>(); }

}  // namespace glrelay::render
