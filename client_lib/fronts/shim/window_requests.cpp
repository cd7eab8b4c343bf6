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

#include "client_lib/link/guest/window_hooks.h"
#include "client_lib/link/stats/counters.h"
#include "os/clock.h"

#pragma GCC visibility push(default)
extern "C" {
glrelay::guest::WindowHooks glrelay_window_hooks;
}
#pragma GCC visibility pop

namespace {

// The function that the caller would have got. A library that was opened privately is not among the next ones,
// and a program can have several copies of it under other names, as Python's wheels do.
template <auto kOwn>
decltype(kOwn) next_function(const char* name, const char* library, void* caller) {
  static std::atomic<void*> shared;
  [[gnu::tls_model("initial-exec")]] static thread_local struct {
    void* caller;
    void* function;
  } last;
  void* found = shared != nullptr ? shared.load() : last.caller == caller ? last.function : nullptr;
  if (found != nullptr) return reinterpret_cast<decltype(kOwn)>(found);
  found = shared = dlsym(RTLD_NEXT, name);
  Dl_info about{};
  for (const char* holder :
       {found == nullptr && dladdr(caller, &about) != 0 ? about.dli_fname : nullptr, library}) {
    // It stays open, so that what is remembered stays right.
    void* handle = found == nullptr && holder != nullptr ? dlopen(holder, RTLD_LAZY | RTLD_NOLOAD) : nullptr;
    if (void* its = handle != nullptr ? dlsym(handle, name) : nullptr; its != nullptr && its != kOwn)
      found = its;
  }
  last = {caller, found};
  return reinterpret_cast<decltype(kOwn)>(found);
}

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
