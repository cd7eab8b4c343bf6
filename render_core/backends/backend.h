// What render_core needs from a GL implementation: contexts, and single-buffered surfaces whose pixels it can
// read and replace. A process uses one back end, from one thread.
#pragma once

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "proto/frames/picture.h"

namespace glrelay::render {

struct PixelFormat {
  uint32_t alpha_bits = 0;
  uint32_t depth_bits = 0;
  uint32_t stencil_bits = 0;
  uint32_t accum_bits = 0;
  uint32_t samples = 0;
  bool srgb = false;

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
};

class BackendError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct NativeContext {
  virtual ~NativeContext() = default;
};

struct NativeSurface {
  virtual ~NativeSurface() = default;
};

struct BackendTraits {
  std::string name;
  std::vector<PixelFormat> formats;
  bool has_gles = false;
  bool has_robustness = false;
  // One surface can be read while another is drawn to.
  bool has_read_surface = false;
  bool can_read_later = false;
};

// Every method throws BackendError when the driver refuses.
class Backend {
 public:
  virtual ~Backend() = default;

  virtual const BackendTraits& traits() const = 0;
  virtual std::unique_ptr<NativeContext> create_context(const ContextRequest& request,
                                                        NativeContext* share) = 0;
  virtual std::unique_ptr<NativeSurface> create_surface(uint32_t format, uint32_t width, uint32_t height) = 0;
  // Any of them may be null. Whatever is destroyed must not be current.
  virtual void make_current(NativeContext* context, NativeSurface* draw, NativeSurface* read) = 0;

  // Neither depends on, nor changes, the current context's state. The picture has the surface's size.
  virtual void read_pixels(NativeSurface& surface, proto::Picture& picture) = 0;
  virtual void write_pixels(NativeSurface& surface, const proto::Picture& picture) = 0;

  // For a surface with one sample a pixel, which the current context has drawn. The result reads what has been
  // drawn so far. It is called once, on the one other thread that may do so, while the surface is not current.
  using LaterRead = std::function<void(proto::Picture&)>;
  virtual LaterRead read_later(NativeSurface& /*surface*/) {
    throw BackendError("the back end reads only at once");
  }
};

std::unique_ptr<Backend> open_osmesa();
std::unique_ptr<Backend> open_egl();

// `name` is auto, osmesa or egl. Also loads the driver's functions into `gl`.
std::unique_ptr<Backend> open_backend(const std::string& name);

}  // namespace glrelay::render
