// What render_core needs from a GL implementation: contexts, and single-buffered surfaces whose pixels it can
// read and replace. A process uses one back end, from one thread.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "os/shared_library.h"
#include "pixels/encoding/frame_source.h"
#include "proto/image_source.h"
#include "proto/object_kinds.h"
#include "render_core/backends/color_names.h"
#include "render_core/backends/driver_quirks.h"

namespace glrelay::render {

struct PixelFormat {
  uint32_t alpha_bits = 0;
  uint32_t depth_bits = 0;
  uint32_t stencil_bits = 0;
  uint32_t accum_bits = 0;
  uint32_t samples = 0;
  bool srgb = false;
  // If not zero, the colour buffer's internal format, which need not have 8 bits. See Backend::recolor().
  GLenum color = 0;

  bool operator==(const PixelFormat&) const = default;
};

// The values of relay.proto's Api.
enum class Api { kCompatibility = 0, kCore = 1, kGles = 2 };

struct ContextRequest {
  uint32_t format = 0;
  Api api = Api::kCompatibility;
  int major = 1;
  int minor = 0;
  bool debug = false;
  bool forward_compatible = false;
  bool robust_access = false;
  bool lose_on_reset = false;
  bool no_error = false;
  bool no_flush_on_release = false;
};

class BackendError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

using DriverLibrary = os::SharedLibrary<BackendError, RTLD_GLOBAL>;

// The framebuffer objects that take the place of framebuffer 0, where a surface is made of renderbuffers.
struct StandIns {
  // For the surfaces that the context was last made current with. Zero where the driver's own surface serves.
  GLuint draw = 0;
  GLuint read = 0;
  // The two that the context owns, once it has needed any.
  std::array<GLuint, 2> owned{};
  // The back end's objects that the program could now stumble on. Whoever hides them empties the list.
  std::vector<std::pair<proto::ObjectKind, GLuint>> unhidden;

  bool counts_as_default(GLuint name) const { return name == 0 || name == owned[0] || name == owned[1]; }
};

struct NativeContext {
  virtual ~NativeContext() = default;

  StandIns stand_ins;
  // It has taken a surface whose contents could not all come along. Whoever tells the program clears this.
  bool has_lost_contents = false;
};

struct NativeSurface {
  virtual ~NativeSurface() = default;
};

struct NativeImage {
  virtual ~NativeImage() = default;
  // What the driver's GL takes.
  virtual void* gl_handle() const = 0;
};

// An image, or else EGL's error.
struct MadeImage {
  std::unique_ptr<NativeImage> image;
  uint32_t error;
};

struct DriverIdentity {
  std::string vendor;
  std::string renderer;
  std::string version;
  uint32_t quirks = quirks_of(renderer, version);
  // The GPUs' device files, in the order of --device. One may be empty.
  std::vector<std::string> gpus = {};
  int gpu = -1;

  // Asks the current context.
  static DriverIdentity current();
  // The same for a back end's own first context. It also lets the driver read the files that it will want
  // later.
  static DriverIdentity at_start();
  bool has(Quirk quirk) const { return (quirks & quirk) != 0; }
};

struct BackendTraits {
  std::string name;
  std::vector<PixelFormat> formats;
  bool has_gles = false;
  bool has_robustness = false;
  // One surface can be read while another is drawn to.
  bool has_read_surface = false;
  bool can_read_later = false;
  // See Backend::keep_frame().
  bool keeps_frames = false;
  // A context can draw to a surface of any format, or to none.
  bool has_free_contexts = false;
  bool has_images = false;
  uint32_t max_surface_size = UINT32_MAX;
  DriverIdentity driver = {};
  // These three are found by trial; see format_trials.h.
  ColorNames color_names = ColorNames::kAny;
  std::vector<PixelFormat> supplied_formats = {};
  std::vector<PixelFormat> failed_formats = {};
  // The driver has no accumulation buffers, so render_core keeps those of the formats that promise one.
  bool lacks_accumulation = false;
};

// Every method throws BackendError when the driver refuses.
class Backend {
 public:
  virtual ~Backend() = default;

  virtual const BackendTraits& traits() const = 0;
  virtual std::unique_ptr<NativeContext> create_context(const ContextRequest& request,
                                                        NativeContext* share) = 0;
  virtual std::unique_ptr<NativeSurface> create_surface(uint32_t format, uint32_t width, uint32_t height) = 0;
  // The number of a format like this one, but for its colour buffer. It is only for surfaces.
  virtual uint32_t recolor(uint32_t /*format*/, GLenum /*color*/) {
    throw BackendError("the back end has only 8-bit colours");
  }
  // Any of them may be null. Whatever is destroyed must not be current.
  virtual void make_current(NativeContext* context, NativeSurface* draw, NativeSurface* read) = 0;

  // Neither depends on, nor changes, the current context's state. The pixels have the surface's size, and no
  // gaps between their rows.
  virtual void read_pixels(NativeSurface& surface, pixels::MutableImageView to) = 0;
  virtual void write_pixels(NativeSurface& surface, const pixels::Picture& picture) = 0;

  // A copy of what has been drawn so far, which stays on the GPU. This waits for nothing, and the frame can be
  // used on any thread. Null where that does not work.
  virtual pixels::SharedFrame keep_frame(NativeSurface& /*surface*/) { return nullptr; }

  // For a surface of the driver's own with one sample a pixel, which the current context has drawn. The result
  // reads what has been drawn so far. It is called once, on the one other thread that may do so, while the
  // surface is not current. It calls `begun` once more drawing can be flushed without holding it up.
  using LaterRead = std::function<void(pixels::MutableImageView, const std::function<void()>& begun)>;
  virtual LaterRead read_later(NativeSurface& /*surface*/) {
    throw BackendError("the back end reads only at once");
  }

  // GL reads no pixels from a multisampled framebuffer object. If one stands in for the current read surface,
  // it shows a resolved copy from now until the next make_current().
  virtual void resolve_read_surface() {}

  // The source has the driver's name for the object.
  virtual MadeImage create_image(NativeContext& /*context*/, const proto::ImageSource& /*source*/) {
    throw BackendError("the back end has no images");
  }
};

std::unique_ptr<Backend> open_osmesa();
std::unique_ptr<Backend> open_egl(const std::string& device);

// `name` is auto, osmesa or egl, and `device` is auto, software or a GPU's number. Also loads the driver's
// functions into `gl`. The formats are those that the driver claims.
std::unique_ptr<Backend> open_backend(const std::string& name, const std::string& device = "auto");

}  // namespace glrelay::render
