// Part of the GLX shim. Qt asks the X server for GLX through xcb. Told that there is none, it takes EGL, on
// which the programs that also use GLEW or GLX fail.
#include <xcb/xcb.h>
#include <xcb/xcbext.h>

#include <cstdlib>
#include <cstring>

#include "client_lib/fronts/shim/next_function.h"

namespace {

struct GlxVersionReply {
  xcb_generic_reply_t header;
  uint32_t major;
  uint32_t minor;
  uint32_t unused[4];
};

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

const xcb_query_extension_reply_t* xcb_get_extension_data(xcb_connection_t* c, xcb_extension_t* ext) {
  static constexpr xcb_query_extension_reply_t kGlx = {1, 0, 0, 0, 1, 255, 127, 255};
  const xcb_query_extension_reply_t* real = glrelay::client::next_function<xcb_get_extension_data>(
      "xcb_get_extension_data", "libxcb.so.1", __builtin_return_address(0))(c, ext);
  return real != nullptr && real->present == 0 && std::strcmp(ext->name, "GLX") == 0 ? &kGlx : real;
}

xcb_void_cookie_t xcb_glx_query_version(xcb_connection_t* /*c*/, uint32_t /*major*/, uint32_t /*minor*/) {
  return {};
}

GlxVersionReply* xcb_glx_query_version_reply(xcb_connection_t* /*c*/, xcb_void_cookie_t /*cookie*/,
                                             xcb_generic_error_t** error) {
  if (error != nullptr) *error = nullptr;
  auto* reply = static_cast<GlxVersionReply*>(std::malloc(sizeof(GlxVersionReply)));
  if (reply != nullptr) *reply = {{1, 0, 0, 0}, 1, 4, {}};
  return reply;
}
}
#pragma GCC visibility pop
