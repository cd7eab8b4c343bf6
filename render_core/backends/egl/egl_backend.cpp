// The EGL back end: pbuffers on one of EGL's devices.
#include <algorithm>
#include <array>
#include <atomic>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "os/variables.h"
#include "render_core/backends/device/device_frames.h"
#include "render_core/backends/device/device_trial.h"
#include "render_core/backends/driver_integer.h"
#include "render_core/backends/egl/devices.h"
#include "render_core/backends/frame_reading.h"

namespace glrelay::render {
namespace {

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
  uint32_t format = 0;
  uint32_t width = 0;
  uint32_t height = 0;
  DeviceFrames::Pool frames;
};

struct EglImage : Owned<NativeImage> {
  using Owned::Owned;
  void* gl_handle() const override { return handle; }
};

// Ends the display when the back end goes, which is after everything that was made on it.
class Display : public EglLibrary {
 public:
  explicit Display(const EglDevice& device)
      : display_(eglGetPlatformDisplay(device.platform, device.handle, nullptr)) {
    EGLint major = 0;
    EGLint minor = 0;
    if (display_ == EGL_NO_DISPLAY || eglInitialize(display_, &major, &minor) == EGL_FALSE)
      fail("EGL cannot start a driver");
    is_egl_1_5_ = std::pair(major, minor) >= std::pair(1, 5);
  }
  Display(const Display&) = delete;
  Display& operator=(const Display&) = delete;
  ~Display() { eglTerminate(display_); }

 protected:
  [[noreturn]] void fail(const std::string& what) {
    std::array<char, 32> code{};
    std::snprintf(code.data(), code.size(), " (EGL error 0x%X)", eglGetError());
    throw BackendError(what + code.data());
  }

  EGLDisplay display_;
  bool is_egl_1_5_ = false;
};

class EglBackend final : public Backend, Display {
 public:
  EglBackend(const EglDevice& device, const std::vector<EglDevice>& gpus) : Display(device) {
    const char* extensions = eglQueryString(display_, EGL_EXTENSIONS);
    for (const char* needed : {"EGL_KHR_no_config_context", "EGL_KHR_surfaceless_context"}) {
      if (!has_word(extensions, needed)) throw BackendError(std::string("EGL lacks ") + needed);
    }
    traits_ = {.name = "egl",
               .formats = {},
               .has_gles = has_word(eglQueryString(display_, EGL_CLIENT_APIS), "OpenGL_ES"),
               .has_robustness = has_word(extensions, "EGL_EXT_create_context_robustness"),
               .has_read_surface = true,
               .can_read_later = is_egl_1_5_ && has_word(extensions, "EGL_KHR_context_flush_control"),
               .has_free_contexts = true,
               .has_images = has_word(extensions, "EGL_KHR_gl_texture_2D_image") &&
                             has_word(extensions, "EGL_KHR_gl_renderbuffer_image")};
    list_formats(has_word(extensions, "EGL_KHR_gl_colorspace"));
    load_driver([this](const char* name) { return extension<void*>(name); });
    // Both meet a surface before anything else. A context that does not is left with no colour buffer chosen.
    helper_ = create_context({}, nullptr);
    reader_ = create_context({}, helper_.get());
    const std::unique_ptr<NativeSurface> surface = any_surface();
    bind(helper_.get(), surface.get(), surface.get());
    traits_.driver = DriverIdentity::at_start();
    inverts_ = driver_has_extension("GL_MESA_pack_invert");
    // For a driver that draws on the processor, a shader is the slow way.
    const std::string place =
        os::variable("GLRELAY_FRAMES_ON", traits_.driver.has(kIsSoftware) ? "processor" : "gpu");
    if (place != "gpu" && place != "processor") throw BackendError("GLRELAY_FRAMES_ON is gpu or processor");
    traits_.keeps_frames = place == "gpu" && is_egl_1_5_ && std::atof(traits_.driver.version.c_str()) >= 3.2;
    // EGL_MAX_PBUFFER_WIDTH is less than what Mesa can make.
    if (const GLint largest = driver_integer(GL_MAX_RENDERBUFFER_SIZE); largest > 0)
      traits_.max_surface_size = largest;
    bind(nullptr, nullptr, nullptr);
    for (const EglDevice& gpu : gpus) {
      if (&gpu == &device) traits_.driver.gpu = static_cast<int>(traits_.driver.gpus.size());
      traits_.driver.gpus.push_back(gpu.node);
    }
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
    // The forms of EGL_KHR_create_context, which also serve where the driver has only EGL 1.4.
    const EGLint flags = (request.debug ? EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR : 0) |
                         (request.forward_compatible ? EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR : 0) |
                         (request.robust_access && !gles ? EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR : 0);
    add(flags != 0, EGL_CONTEXT_FLAGS_KHR, flags);
    add(request.robust_access && gles, EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT, EGL_TRUE);
    add(request.lose_on_reset,
        gles ? EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT
             : EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_KHR,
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
    if (handle == EGL_NO_SURFACE) fail("the driver cannot make a surface of this size and format");
    auto surface = std::make_unique<EglSurface>(display_, handle, eglDestroySurface);
    surface->format = format;
    surface->width = width;
    surface->height = height;
    // A small one may get memory that has been used, and would then differ from run to run.
    if (uint64_t{width} * height <= 1 << 20) {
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
    drawing_thread_ = std::this_thread::get_id();
    wait_for_copy();
  }

  // A context of our own does the copying, so the program's state plays no part in it.
  void read_pixels(NativeSurface& surface, pixels::MutableImageView to) override {
    const bool multisampled = format_of(surface).samples != 0;
    with_helper(surface, [&](GLsizei width, GLsizei height) {
      if (multisampled) resolve(width, height);
      read_frame(way_to_read(surface), to);
      if (multisampled) gl.BindFramebuffer(GL_FRAMEBUFFER, 0);
    });
  }

  pixels::SharedFrame keep_frame(NativeSurface& native) override {
    auto& surface = static_cast<EglSurface&>(native);
    if (!traits_.keeps_frames) return nullptr;
    // The trial's own frames come this way too.
    if (passes_trial_.try_emplace(surface.format, true).second)
      passes_trial_[surface.format] = try_kept_frames(*this, surface.format);
    if (!passes_trial_[surface.format]) return nullptr;
    // Only the GPU waits: the copy for the drawing, and the next drawing for the copy.
    const Fence drawn = current_.context != nullptr ? make_fence() : nullptr;
    bind(helper_.get(), &surface, &surface);
    if (drawn) eglWaitSync(display_, drawn.get(), 0);
    pixels::SharedFrame frame = frames_.keep(surface.frames, surface.width, surface.height);
    last_copy_ = make_fence();
    bind(current_.context, current_.draw, current_.read);
    wait_for_copy();
    return frame;
  }

  LaterRead read_later(NativeSurface& surface) override {
    return [this, &surface, drawn = make_fence()](pixels::MutableImageView to,
                                                  const std::function<void()>& begun) {
      if (drawn && !traits_.driver.has(kReadsAfterFlushes))
        eglClientWaitSync(display_, drawn.get(), 0, EGL_FOREVER);
      const std::lock_guard lock(reader_mutex_);
      bind(reader_.get(), &surface, &surface);
      begun();
      read_frame(way_to_read(surface), to);
      bind(nullptr, nullptr, nullptr);
    };
  }

  void write_pixels(NativeSurface& surface, const pixels::Picture& picture) override {
    with_helper(surface, [&](GLsizei width, GLsizei height) {
      gl.Viewport(0, 0, width, height);
      gl.WindowPos2i(0, 0);
      gl.DrawPixels(width, height, GL_BGRA, GL_UNSIGNED_BYTE, picture.pixels.data());
      gl.Finish();
    });
  }

  MadeImage create_image(NativeContext& context, const proto::ImageSource& source) override {
    // Other targets take an address or a descriptor in place of the name.
    const bool is_texture =
        source.target >= EGL_GL_TEXTURE_2D && source.target <= EGL_GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
    if (!is_texture && source.target != EGL_GL_RENDERBUFFER) return {nullptr, EGL_BAD_PARAMETER};
    // Mesa indexes an array with the level before it has checked it.
    constexpr uint32_t kLevels = 15;
    if (source.level >= kLevels) return {nullptr, EGL_BAD_MATCH};
    if (source.layer > INT32_MAX) return {nullptr, EGL_BAD_PARAMETER};
    std::vector<EGLint> list = {EGL_IMAGE_PRESERVED, EGL_TRUE};
    if (is_texture) list.insert(list.end(), {EGL_GL_TEXTURE_LEVEL, static_cast<EGLint>(source.level)});
    if (source.target == EGL_GL_TEXTURE_3D)
      list.insert(list.end(), {EGL_GL_TEXTURE_ZOFFSET, static_cast<EGLint>(source.layer)});
    list.push_back(EGL_NONE);
    void* handle = extension<PFNEGLCREATEIMAGEKHRPROC>("eglCreateImageKHR")(
        display_, handle_of<EglContext>(&context), source.target,
        reinterpret_cast<void*>(uintptr_t{source.name}), list.data());
    if (handle == EGL_NO_IMAGE) return {nullptr, static_cast<uint32_t>(eglGetError())};
    return {std::make_unique<EglImage>(display_, handle,
                                       extension<PFNEGLDESTROYIMAGEKHRPROC>("eglDestroyImageKHR")),
            EGL_SUCCESS};
  }

 private:
  using Fence = std::shared_ptr<void>;

  template <class Derived, class Base>
  static void* handle_of(Base* native) {
    return native != nullptr ? static_cast<Derived*>(native)->handle : nullptr;
  }

  std::unique_ptr<NativeSurface> any_surface() {
    for (uint32_t format = 0;; ++format) {
      try {
        return create_surface(format, 1, 1);
      } catch (const BackendError&) {
        if (format + 1 == configs_.size()) throw;
      }
    }
  }

  void bind(NativeContext* context, NativeSurface* draw, NativeSurface* read) {
    if (context != nullptr) eglBindAPI(static_cast<EglContext*>(context)->api);
    if (eglMakeCurrent(display_, handle_of<EglSurface>(draw), handle_of<EglSurface>(read),
                       handle_of<EglContext>(context)) == EGL_FALSE) {
      fail("the driver cannot bind this context to this surface");
    }
  }

  // After what the current context has been given. Null if the driver makes none, and that has been done
  // instead.
  Fence make_fence() {
    EGLSync fence = eglCreateSync(display_, EGL_SYNC_FENCE, nullptr);
    if (fence == EGL_NO_SYNC) return gl.Finish(), nullptr;
    // A fence that has not been flushed may never signal, and only this thread can flush it. Unlike Mesa's
    // glFlush, this does not wait for the pixels.
    eglClientWaitSync(display_, fence, EGL_SYNC_FLUSH_COMMANDS_BIT, 0);
    return {fence, [this](EGLSync made) { eglDestroySync(display_, made); }};
  }

  void wait_for_copy() {
    if (last_copy_ && current_.context != nullptr && eglWaitSync(display_, last_copy_.get(), 0) == EGL_FALSE)
      eglClientWaitSync(display_, last_copy_.get(), 0, EGL_FOREVER);
  }

  void with_reader(const std::function<void()>& work) {
    const std::lock_guard lock(reader_mutex_);
    const auto restore = [&] {
      drawing_thread_ == std::this_thread::get_id() ? bind(current_.context, current_.draw, current_.read)
                                                    : bind(nullptr, nullptr, nullptr);
    };
    bind(reader_.get(), nullptr, nullptr);
    try {
      work();
    } catch (...) {
      restore();
      throw;
    }
    restore();
  }

  const PixelFormat& format_of(const NativeSurface& surface) const {
    return traits_.formats[static_cast<const EglSurface&>(surface).format];
  }

  ReadingWay way_to_read(const NativeSurface& surface) const {
    return {inverts_, traits_.driver.has(kReadsOpaqueAsRgba) &&
                          (format_of(surface).alpha_bits == 0 || format_of(surface).samples != 0)};
  }

  template <class Work>
  void with_helper(NativeSurface& native, Work work) {
    auto& surface = static_cast<EglSurface&>(native);
    // Mesa's glFinish would also copy the pbuffer, as if to show it.
    if (const Fence drawn = current_.context != nullptr && is_egl_1_5_ ? make_fence() : nullptr) {
      eglClientWaitSync(display_, drawn.get(), 0, EGL_FOREVER);
    } else if (current_.context != nullptr) {
      gl.Finish();
    }
    bind(helper_.get(), &surface, &surface);
    work(static_cast<GLsizei>(surface.width), static_cast<GLsizei>(surface.height));
    bind(current_.context, current_.draw, current_.read);
  }

  // Leaves the result bound for reading. llvmpipe's glReadPixels would take one sample of each pixel.
  void resolve(GLsizei width, GLsizei height) {
    if (resolved_framebuffer_ == 0) {
      gl.GenRenderbuffers(1, &resolved_image_);
      gl.GenFramebuffers(1, &resolved_framebuffer_);
    }
    gl.BindRenderbuffer(GL_RENDERBUFFER, resolved_image_);
    if (std::exchange(resolved_size_, {width, height}) != std::pair(width, height))
      gl.RenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, width, height);
    gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved_framebuffer_);
    gl.FramebufferRenderbuffer(GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, resolved_image_);
    gl.BlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    gl.BindFramebuffer(GL_READ_FRAMEBUFFER, resolved_framebuffer_);
  }

  uint32_t attribute(EGLConfig config, EGLint name) {
    EGLint value = 0;
    eglGetConfigAttrib(display_, config, name, &value);
    return value;
  }

  void list_formats(bool has_srgb) {
    const std::array<EGLint, 5> wanted = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE,
                                          EGL_OPENGL_BIT, EGL_NONE};
    std::vector<EGLConfig> all(1024);
    EGLint count = 0;
    eglChooseConfig(display_, wanted.data(), all.data(), static_cast<EGLint>(all.size()), &count);
    all.resize(count);
    // Of those with one format, the first is taken, and it should serve OpenGL ES too.
    std::stable_partition(all.begin(), all.end(), [&](EGLConfig config) {
      return (attribute(config, EGL_RENDERABLE_TYPE) & EGL_OPENGL_ES2_BIT) != 0;
    });
    for (EGLConfig config : all) {
      const auto get = [&](EGLint name) { return attribute(config, name); };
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

  BackendTraits traits_;
  std::vector<EGLConfig> configs_;
  std::unique_ptr<NativeContext> helper_;
  // It reads frames later, or works on those that are kept.
  std::unique_ptr<NativeContext> reader_;
  std::mutex reader_mutex_;
  std::atomic<std::thread::id> drawing_thread_;
  bool inverts_ = false;
  DeviceFrames frames_{std::bind_front(&EglBackend::with_reader, this)};
  // By format, for those that have been tried.
  std::map<uint32_t, bool> passes_trial_;
  Fence last_copy_;
  GLuint resolved_image_ = 0;
  GLuint resolved_framebuffer_ = 0;
  std::pair<GLsizei, GLsizei> resolved_size_;
  struct {
    NativeContext* context = nullptr;
    NativeSurface* draw = nullptr;
    NativeSurface* read = nullptr;
  } current_;
};

std::unique_ptr<Backend> open_gpu(const std::vector<EglDevice>& gpus, size_t number) {
  const std::string name = "GPU " + std::to_string(number);
  if (number >= gpus.size())
    throw BackendError("there is no " + name + "; EGL lists " +
                       (gpus.empty() ? "none" : std::to_string(gpus.size())) + " here");
  try {
    auto backend = std::make_unique<EglBackend>(gpus[number], gpus);
    // Mesa does this with a device that it has no driver for.
    if (backend->traits().driver.has(kIsSoftware)) throw BackendError("its driver renders in software");
    return backend;
  } catch (const BackendError& error) {
    throw BackendError(name + " does not work: " + error.what());
  }
}

}  // namespace

std::unique_ptr<Backend> open_egl(const std::string& device) {
  const EglDevices devices = list_devices(EglLibrary());
  if (device != "auto" && device != "software") return open_gpu(devices.gpus, std::stoul(device));
  for (const size_t number : device == "auto" ? gpus_to_try(devices.gpus) : std::vector<size_t>()) {
    try {
      return open_gpu(devices.gpus, number);
    } catch (const BackendError& error) {
      std::fprintf(stderr, "%s\n", error.what());
    }
  }
  // Mesa's surfaceless platform would take a GPU, and zink refuses lavapipe without this. Otherwise, it only
  // draws a warning from Mesa 26.
  if (devices.software.handle == nullptr || !os::variable("GALLIUM_DRIVER").empty())
    setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
  return std::make_unique<EglBackend>(devices.software, devices.gpus);
}

}  // namespace glrelay::render
