// glrelay's C++ API: connect to a server, create a context and a surface, issue GL through <glrelay/gl.h>,
// swap, and get the frame. It needs no X server. The GLX and EGL vendor libraries are built on it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#pragma GCC visibility push(default)

namespace glrelay {

// The server is unreachable, has refused something, or has ended the session. what() is one line for the user.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The session has ended by a failure, and what belonged to it is gone.
class SessionLost : public Error {
 public:
  using Error::Error;
};

enum class Codec {
  kAuto,  // Exact while the link keeps up, video when it does not, and exact again once the picture rests.
  kLossless,
  kJpeg,   // JPEG for whatever moves.
  kVideo,  // Video for whatever moves.
};

struct Options {
  // `host`, `host:port` or `unix:PATH`.
  std::string server;
  // A folder that receives every frame as a PNG file.
  std::string frames_out = {};
  // Called once, on any thread, when the session ends by a failure. From then on GL calls do nothing, and
  // the methods below throw Error.
  std::function<void(const std::string& reason)> on_failure = nullptr;

  // For surfaces that have a presenter. Saved frames, and those of any other surface, are always exact.
  Codec codec = Codec::kAuto;
  // glGetError does not wait for the server, and so reports an error some calls late.
  bool deferred_errors = false;
  // For tests: compares every local answer with the server's, and measures the error of lossy frames.
  bool check = false;

  // From the GLRELAY_* variables. Throws Error for a bad value.
  static Options from_environment();
};

// What a client needs for a server that checks who it is. All but `tls_name` name files.
struct Credentials {
  // The certificates that vouch for the server, or "system" for the machine's own. Empty for no TLS.
  std::string tls_ca = {};
  // The name in the server's certificate, if that is not the host in its address.
  std::string tls_name = {};
  std::string tls_cert = {};
  std::string tls_key = {};
  // Its first token is used.
  std::string token_file = {};

  // From the GLRELAY_* variables.
  static Credentials from_environment();
};

// Red, green and blue always have 8 bits each.
struct PixelFormat {
  int alpha_bits = 0;
  int depth_bits = 0;
  int stencil_bits = 0;
  int accum_bits = 0;
  int samples = 0;
  bool srgb = false;

  bool operator==(const PixelFormat&) const = default;
};

// Every back end has this one.
inline constexpr PixelFormat kDefaultFormat{8, 24, 8};

struct ServerInfo {
  std::string backend;
  std::vector<PixelFormat> formats;
  int max_surface_size = 0;
  bool has_gles = false;
  bool has_robustness = false;
};

struct Traffic {
  uint64_t frames = 0;
  uint64_t bytes_sent = 0;
  uint64_t bytes_received = 0;
  uint64_t round_trips = 0;
};

struct Size {
  int width = 0;
  int height = 0;

  bool operator==(const Size&) const = default;
};

struct Rectangle {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
};

// Rows run from the top, and a pixel is 0xAARRGGBB.
struct Image {
  Size size;
  std::vector<uint32_t> pixels;
};

// Writes the colour, without alpha. The file appears whole or not at all.
void save_png(const std::string& path, Size size, const uint32_t* pixels);

// Shows a surface's frames, for example in a window.
class Presenter {
 public:
  virtual ~Presenter() = default;

  // These two run on the connection's own thread. The memory is laid out as an Image's. It must keep its
  // pixels while the size stays the same, and start as zeros when the size changes.
  virtual uint32_t* begin_frame(Size size) = 0;
  virtual void end_frame(std::span<const Rectangle> changed) = 0;

  // The size that the surface should have, if the presenter decides that. It is asked at each swap and
  // glViewport; `certain` is set when the answer is worth a wait.
  virtual std::optional<Size> wanted_size(bool /*certain*/) { return std::nullopt; }
};

struct SurfaceOptions {
  Size size;
  PixelFormat format = kDefaultFormat;
  bool double_buffered = true;
  // The program reads pixels through GL, so frames need not travel.
  bool offscreen = false;
  std::shared_ptr<Presenter> presenter = nullptr;
};

class Surface {
 public:
  virtual ~Surface() = default;

  virtual Size size() const = 0;
  virtual void resize(Size size) = 0;
  // Queues the frame, after the calling thread's GL commands. It waits only while too many are on their way.
  virtual void swap() = 0;
  // Allows one swap in `interval` sixtieths of a second. The default, 0, sets no limit.
  virtual void set_swap_interval(int interval) = 0;
  // Waits for the last swap, and returns what it showed.
  virtual Image frame() = 0;
};

enum class Api { kCompatibility, kCore, kGles };

class Context;

struct ContextOptions {
  Api api = Api::kCompatibility;
  int major = 1;
  int minor = 0;
  PixelFormat format = kDefaultFormat;
  std::shared_ptr<Context> share = nullptr;
  bool debug = false;
  bool forward_compatible = false;
  bool robust_access = false;
  bool lose_on_reset = false;
  bool no_error = false;
  // Without it, the context's commands need not have run when it stops being current.
  bool flushes_on_release = true;
};

class Context {
 public:
  virtual ~Context() = default;

  // For the calling thread, which keeps the context and the surfaces alive until it releases them. Both
  // surfaces may be null. Throws Error if the context is current in another thread.
  virtual void make_current(std::shared_ptr<Surface> draw, std::shared_ptr<Surface> read) = 0;
  void make_current(const std::shared_ptr<Surface>& surface) { make_current(surface, surface); }
  static void release_current();
};

class Connection {
 public:
  virtual ~Connection() = default;

  virtual const ServerInfo& server() const = 0;
  virtual std::shared_ptr<Context> create_context(const ContextOptions& options) = 0;
  virtual std::shared_ptr<Surface> create_surface(const SurfaceOptions& options) = 0;
  virtual Traffic traffic() const = 0;
};

// Both throw Error within five seconds if the server cannot be reached. check_server() takes no worker.
std::shared_ptr<Connection> connect(const Options& options,
                                    const Credentials& credentials = Credentials::from_environment());
void check_server(const Options& options, const Credentials& credentials = Credentials::from_environment());

// The connection that the vendor libraries share, made on first use from the environment. If it fails, then
// or later, the process prints the reason and exits with status 69, unless all its contexts are
// `lose_on_reset`. Those see a reset, and the next context or surface starts a new session.
Connection& process_connection();

// A GL function by its full name; null for a name that no registry has.
void* proc_address(const char* name);

}  // namespace glrelay

#pragma GCC visibility pop
