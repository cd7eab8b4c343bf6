// The functions of osmesa.h, which libOSMesa looks up here along with GL's.
#include <set>

#include "client_lib/api/remote_connection.h"
#include "client_lib/fronts/osmesa/buffer_copies.h"
#include "client_lib/fronts/vendor/entry_guard.h"
#include "os/printable.h"

namespace glrelay::osmesa {
namespace {

// Mesa no longer ships the header.
enum Token : GLint {
  kRowLength = 0x10,
  kYUp = 0x11,
  kWidth = 0x20,
  kHeight = 0x21,
  kFormat = 0x22,
  kType = 0x23,
  kMaxWidth = 0x24,
  kMaxHeight = 0x25,
  kDepthBits = 0x30,
  kStencilBits = 0x31,
  kAccumBits = 0x32,
  kProfile = 0x33,
  kCoreProfile = 0x34,
  kCompatibilityProfile = 0x35,
  kMajorVersion = 0x36,
  kMinorVersion = 0x37,
};

// A context has a surface of its own, which keeps its pixels for as long as its size and its type stay the
// same.
struct OsContext {
  GLenum format;
  // The buffers that the program gets, and those of the server's format, which may be more.
  PixelFormat wanted;
  PixelFormat offered;
  std::shared_ptr<client::RemoteContext> context;
  std::shared_ptr<Surface> surface = nullptr;
  GLenum type = 0;
  ColorBuffer colors = {};
  // Empty until the program asks for them.
  std::vector<std::byte> depths = {};
};

// GLX or EGL may have made another context current since, and a fork leaves none.
thread_local OsContext* last_made_current = nullptr;
thread_local const client::GlContext* its_context = nullptr;

OsContext* get_current_context() {
  return its_context == client::current_context && its_context != nullptr ? last_made_current : nullptr;
}

client::RemoteConnection& connection() { return static_cast<client::RemoteConnection&>(process_connection()); }

// OSMesa has no error codes.
struct Refusal {};

template <class Body>
auto guarded(Body body) noexcept {
  return vendor::guard_entry(
      "OSMesa", body, [](Refusal /*refusal*/) {}, Refusal{});
}

void require(bool condition) {
  if (!condition) throw Refusal{};
}

[[noreturn]] void refuse_token(const char* function, GLint token) {
  throw Error(std::string(function) + " takes no token " + std::to_string(token));
}

PixelFormat closest_format(const PixelFormat& wanted) {
  std::vector<PixelFormat> formats = connection().server().formats;
  std::erase_if(formats, [&](const PixelFormat& each) {
    return each.alpha_bits != 8 || each.samples != 0 || each.srgb || each.depth_bits < wanted.depth_bits ||
           each.stencil_bits < wanted.stencil_bits || each.accum_bits < wanted.accum_bits;
  });
  if (formats.empty()) throw Error("the server has no pixel format with the buffers that OSMesa is asked for");
  return std::ranges::min(formats, {}, [](const PixelFormat& each) {
    return std::tuple(each.accum_bits, each.depth_bits, each.stencil_bits);
  });
}

OsContext* create_context_attribs(const GLint* attributes, OsContext* share) {
  return guarded([&] {
    std::map<GLint, GLint> values = {{kFormat, GL_RGBA},
                                     {kDepthBits, 0},
                                     {kStencilBits, 0},
                                     {kAccumBits, 0},
                                     {kProfile, kCompatibilityProfile},
                                     {kMajorVersion, 1},
                                     {kMinorVersion, 0}};
    for (const GLint* at = attributes; at != nullptr && at[0] != 0; at += 2) {
      if (!values.contains(at[0])) refuse_token("OSMesaCreateContextAttribs", at[0]);
      require((values[at[0]] = at[1]) >= 0);
    }
    const bool is_core = values[kProfile] == kCoreProfile;
    require(std::set<GLenum>{GL_COLOR_INDEX, GL_RGBA, GL_RGB, kBgra, kArgb, kBgr, kRgb565}.contains(
                values[kFormat]) &&
            (is_core || values[kProfile] == kCompatibilityProfile) && values[kMajorVersion] >= 1);
    // Mesa rounds the depth down, unless there is a stencil too.
    const int depth = values[kDepthBits];
    const bool has_stencil = values[kStencilBits] > 0;
    const PixelFormat wanted{8,
                             depth >= 24 || (depth > 0 && has_stencil) ? 24
                             : depth >= 16                             ? 16
                                                                       : 0,
                             has_stencil ? 8 : 0, values[kAccumBits] > 0 ? 16 : 0};
    // An earlier version has no profiles.
    const auto [major, minor] = std::max(std::pair(values[kMajorVersion], values[kMinorVersion]),
                                         is_core ? std::pair(3, 2) : std::pair(1, 0));
    const ContextOptions options{is_core ? Api::kCore : Api::kCompatibility, major, minor,
                                 closest_format(wanted), share != nullptr ? share->context : nullptr};
    std::shared_ptr<client::RemoteContext> context;
    try {
      context = std::static_pointer_cast<client::RemoteContext>(connection().create_context(options));
    } catch (const SessionLost&) {
      throw;
    } catch (const Error& error) {
      // Programs try one version after another.
      if (values[kMajorVersion] == 1) throw;
      throw Refusal{};
    }
    context->allow_several_threads();
    return new OsContext{static_cast<GLenum>(values[kFormat]), wanted, options.format, std::move(context)};
  });
}

OsContext* create_context_ext(GLenum format, GLint depth, GLint stencil, GLint accum, OsContext* share) {
  const std::array<GLint, 9> attributes = {
      kFormat, static_cast<GLint>(format), kDepthBits, depth, kStencilBits, stencil, kAccumBits, accum, 0};
  return create_context_attribs(attributes.data(), share);
}

OsContext* create_context(GLenum format, OsContext* share) {
  return create_context_ext(format, 24, 8, 0, share);
}

// The program may have freed its buffer by now.
void destroy_context(OsContext* handle) {
  if (handle == nullptr || vendor::is_skipped("OSMesaDestroyContext")) return;
  guarded([&] {
    if (handle == get_current_context()) Context::release_current();
    delete handle;
  });
}

bool has_news(const OsContext* handle) {
  return handle != nullptr && !handle->context->is_surface_copied && !handle->context->is_lost() &&
         !handle->context->pointers.in_begin_end && handle->context->may_draw_to_surface();
}

void copy_out(OsContext& handle, const char* call) {
  client::GlContext& context = *handle.context;
  context.stream.cause = {call};
  copy_colors(context, handle.colors);
  if (!handle.depths.empty()) copy_depths(context, handle.wanted, handle.depths);
  context.is_surface_copied = true;
  // Otherwise the flush has made a frame.
  if (!context.link()->keeps_frames()) context.link()->note_read_back(handle.colors.size, nullptr);
}

void call_gl(const char* name) { reinterpret_cast<void (*)()>(proc_address(name))(); }

void flush() {
  call_gl("glFlush");
  if (OsContext* handle = get_current_context(); !guest::is_nested() && has_news(handle))
    guarded([&] { copy_out(*handle, "glFlush"); });
}

void finish() {
  OsContext* handle = get_current_context();
  if (guest::is_nested() || !has_news(handle)) return call_gl("glFinish");
  // The copy waits for all that came before it.
  call_gl("glFlush");
  guarded([&] {
    copy_out(*handle, "glFinish");
    handle->context->pushed.note_finish();
    handle->context->fetch_mappings();
  });
}

GLboolean make_current(OsContext* handle, void* memory, GLenum type, GLsizei width, GLsizei height) {
  return guarded([&]() -> GLboolean {
    const bool releases = handle == nullptr && memory == nullptr;
    require(releases || (handle != nullptr && memory != nullptr && width > 0 && height > 0));
    const std::optional<ColorLayout> layout = releases ? ColorLayout{} : color_layout(handle->format, type);
    if (!layout) throw Error("OSMesaMakeCurrent takes no such type for the context's format");
    OsContext* const before = get_current_context();
    if (before != handle && has_news(before)) copy_out(*before, "OSMesaMakeCurrent");
    if (releases) return Context::release_current(), GL_TRUE;
    const Size size{width, height};
    const bool is_new = !handle->surface || handle->type != type || handle->colors.size != size;
    const std::shared_ptr<Surface> surface =
        is_new ? connection().create_surface({size, handle->offered, false, true}, layout->color)
               : handle->surface;
    if (is_new || before != handle) handle->context->make_current(surface, surface);
    last_made_current = handle;
    its_context = handle->context.get();
    if (is_new) {
      handle->context->is_surface_copied = true;
      if (!handle->depths.empty()) handle->depths.resize(depth_bytes(handle->wanted) * width * height);
    }
    handle->surface = surface;
    handle->type = type;
    handle->colors = {memory, size, *layout, handle->colors.row_length, handle->colors.is_y_up};
    return GL_TRUE;
  });
}

void pixel_store(GLint pname, GLint value) {
  guarded([&] {
    OsContext* handle = get_current_context();
    if (pname != kRowLength && pname != kYUp) refuse_token("OSMesaPixelStore", pname);
    require(handle != nullptr);
    pname == kYUp ? void(handle->colors.is_y_up = value != 0) : void(handle->colors.row_length = value);
  });
}

void get_integer(GLint pname, GLint* value) {
  guarded([&] {
    static const OsContext& none = *new OsContext{};
    const OsContext& handle = get_current_context() != nullptr ? *get_current_context() : none;
    *value = [&]() -> GLint {
      switch (pname) {
        case kWidth: return handle.colors.size.width;
        case kHeight: return handle.colors.size.height;
        case kFormat: return static_cast<GLint>(handle.format);
        case kType: return static_cast<GLint>(handle.type);
        case kRowLength: return handle.colors.row_length;
        case kYUp: return handle.colors.is_y_up;
        case kMaxWidth:
        case kMaxHeight: return connection().server().max_surface_size;
        default: refuse_token("OSMesaGetIntegerv", pname);
      }
    }();
  });
}

GLboolean get_depth_buffer(OsContext* handle, GLint* width, GLint* height, GLint* value_bytes, void** values) {
  return guarded([&]() -> GLboolean {
    *width = *height = *value_bytes = 0;
    *values = nullptr;
    require(handle != nullptr && handle->surface && depth_bytes(handle->wanted) != 0);
    const auto [its_width, its_height] = handle->colors.size;
    if (handle->depths.empty()) {
      handle->depths.resize(depth_bytes(handle->wanted) * its_width * its_height);
      handle->context->stream.cause = {"OSMesaGetDepthBuffer"};
      copy_depths(*handle->context, handle->wanted, handle->depths);
    }
    *width = its_width;
    *height = its_height;
    *value_bytes = static_cast<GLint>(depth_bytes(handle->wanted));
    *values = handle->depths.data();
    return GL_TRUE;
  });
}

GLboolean get_color_buffer(OsContext* handle, GLint* width, GLint* height, GLint* format, void** memory) {
  const bool has_buffer = handle != nullptr && handle->surface;
  *width = has_buffer ? handle->colors.size.width : 0;
  *height = has_buffer ? handle->colors.size.height : 0;
  *format = has_buffer ? static_cast<GLint>(handle->format) : 0;
  *memory = has_buffer ? handle->colors.memory : nullptr;
  return has_buffer;
}

void color_clamp(GLboolean enable) {
  reinterpret_cast<PFNGLCLAMPCOLORPROC>(proc_address("glClampColor"))(
      GL_CLAMP_FRAGMENT_COLOR, enable != GL_FALSE ? GL_TRUE : GL_FIXED_ONLY);
}

void postprocess(OsContext* /*handle*/, const char* filter, unsigned enable) {
  if (enable != 0 && filter != nullptr)
    guest::say("OSMesaPostprocess is not relayed, so the pictures lack the filter ", os::printable(filter));
}

void* get_proc_address(const char* name) {
  if (name == nullptr) return nullptr;
  if (std::strcmp(name, "glFlush") == 0) return reinterpret_cast<void*>(flush);
  if (std::strcmp(name, "glFinish") == 0) return reinterpret_cast<void*>(finish);
  if (std::strncmp(name, "OSMesa", 6) != 0) return proc_address(name);
  using vendor::function;
  return vendor::find_function(
      {{function("OSMesaCreateContext", create_context), function("OSMesaCreateContextExt", create_context_ext),
        function("OSMesaCreateContextAttribs", create_context_attribs),
        function("OSMesaDestroyContext", destroy_context), function("OSMesaMakeCurrent", make_current),
        function("OSMesaGetCurrentContext", get_current_context), function("OSMesaPixelStore", pixel_store),
        function("OSMesaGetIntegerv", get_integer), function("OSMesaGetDepthBuffer", get_depth_buffer),
        function("OSMesaGetColorBuffer", get_color_buffer), function("OSMesaGetProcAddress", get_proc_address),
        function("OSMesaColorClamp", color_clamp), function("OSMesaPostprocess", postprocess)}},
      name);
}

}  // namespace
}  // namespace glrelay::osmesa

extern "C" [[gnu::visibility("default")]] void* glrelay_osmesa_main(const char* name) {
  return glrelay::osmesa::get_proc_address(name);
}
