// Part of the library that `glrelay run` preloads: see guest/window_hooks.h. It stands before the one function
// that all of a library's requests pass through, so it also sees those of a program that has opened the library
// itself.
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>
#include <xcb/xcb.h>
#include <xcb/xcbext.h>

#include <cerrno>
#include <cstdlib>
#include <ctime>

#include "client_lib/fronts/shim/next_function.h"
#include "client_lib/link/guest/window_hooks.h"
#include "client_lib/link/stats/counters.h"
#include "os/clock.h"

#pragma GCC visibility push(default)
extern "C" {
glrelay::guest::WindowHooks glrelay_window_hooks;
}
#pragma GCC visibility pop

namespace {

using glrelay::client::next_function;

std::atomic<bool> has_awaited_frames;

// A program may start another, such as xwd, to look at the frame that it has just finished.
void await_frames_of_others() {
  using glrelay::client::Counters;
  // The process that swapped may have died.
  constexpr double kLongestWait = 1;
  if (has_awaited_frames.load(std::memory_order_relaxed) || has_awaited_frames.exchange(true) ||
      glrelay_window_hooks.xcb != nullptr)
    return;
  const int saved_errno = errno;
  const char* counters = std::getenv(glrelay::client::kCountersVariable);
  const int file = counters != nullptr ? open(counters, O_RDONLY | O_CLOEXEC) : -1;
  const auto read = [&](Counters::Swaps& swaps) {
    return pread(file, static_cast<void*>(&swaps), sizeof swaps, offsetof(Counters, swaps)) == sizeof swaps;
  };
  if (Counters::Swaps first{}, latest{}; file >= 0 && read(first)) {
    while (read(latest) && latest.shown < first.begun &&
           glrelay::os::now() < first.last_begun_at + kLongestWait)
      usleep(1000);
  }
  if (file >= 0) close(file);
  errno = saved_errno;
}

[[gnu::constructor]] void await_frames_after_forks() {
  pthread_atfork(nullptr, nullptr, [] {
    glrelay_window_hooks.xcb = nullptr;
    has_awaited_frames = false;
  });
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int xcb_writev(xcb_connection_t* c, iovec* vector, int count, uint64_t requests) {
  await_frames_of_others();
  if (const auto hook = glrelay_window_hooks.xlib.load()) hook(c, vector, count);
  return next_function<xcb_writev>("xcb_writev", "libxcb.so.1", __builtin_return_address(0))(c, vector, count,
                                                                                             requests);
}

unsigned xcb_send_request(xcb_connection_t* c, int flags, iovec* vector,
                          const xcb_protocol_request_t* request) {
  await_frames_of_others();
  if (const auto hook = glrelay_window_hooks.xcb.load(); hook != nullptr && (flags & XCB_REQUEST_RAW) == 0)
    hook(request->ext != nullptr ? request->ext->name : nullptr, request->opcode, vector[0]);
  return next_function<xcb_send_request>("xcb_send_request", "libxcb.so.1", __builtin_return_address(0))(
      c, flags, vector, request);
}

// Some systems link libxcb so that its own functions do not come through the one above.
xcb_get_image_cookie_t xcb_get_image(xcb_connection_t* c, uint8_t format, xcb_drawable_t drawable, int16_t x,
                                     int16_t y, uint16_t width, uint16_t height, uint32_t plane_mask) {
  await_frames_of_others();
  if (const auto hook = glrelay_window_hooks.xcb.load()) hook(nullptr, XCB_GET_IMAGE, {});
  return next_function<xcb_get_image>("xcb_get_image", "libxcb.so.1", __builtin_return_address(0))(
      c, format, drawable, x, y, width, height, plane_mask);
}

void* wl_proxy_marshal_array_flags(void* proxy, uint32_t opcode, const void* interface, uint32_t version,
                                   uint32_t flags, void* arguments) {
  if (const auto hook = glrelay_window_hooks.wayland.load()) hook(proxy, opcode);
  return next_function<wl_proxy_marshal_array_flags>("wl_proxy_marshal_array_flags", "libwayland-client.so.0",
                                                     __builtin_return_address(0))(proxy, opcode, interface,
                                                                                  version, flags, arguments);
}
}
#pragma GCC visibility pop
