#include "client_lib/fronts/windows/wayland/request_watch.h"

#include <wayland-util.h>

#include <mutex>
#include <set>
#include <string_view>

#include "client_lib/api/fronts.h"
#include "client_lib/link/guest/calls.h"
#include "os/forks.h"

namespace glrelay::windows {
namespace {

struct WatchedSurfaces {
  std::mutex mutex;
  std::multiset<void*> all;
};

std::atomic<bool> has_seen_a_request = false;

bool is_watched(void* surface) {
  auto& watched = os::per_process<WatchedSurfaces>();
  const std::lock_guard lock(watched.mutex);
  return watched.all.contains(surface);
}

bool has_to_wait(void* proxy, std::string_view kind, std::string_view request) {
  if (kind == "wl_surface")
    return (request == "attach" || request == "destroy" || request.starts_with("set_buffer_")) &&
           is_watched(proxy);
  if (kind == "wp_viewport" || request == "ack_configure") return true;
  // What gives a surface its role.
  return request == "destroy" &&
         (kind.ends_with("surface") || kind.ends_with("_toplevel") || kind.ends_with("_popup") ||
          kind.find("_surface_v") != std::string_view::npos);
}

void on_wayland_request(void* proxy, uint32_t opcode) {
  has_seen_a_request = true;
  // It is one of ours.
  if (guest::is_nested()) return;
  const guest::Call in_call;
  const wl_interface& kind = **static_cast<const wl_interface**>(proxy);
  if (has_to_wait(proxy, kind.name, kind.methods[opcode].name)) client::settle_frames(false);
}

}  // namespace

void watch_surface(wl_proxy* surface) {
  auto& watched = os::per_process<WatchedSurfaces>();
  const std::lock_guard lock(watched.mutex);
  watched.all.insert(surface);
  if (guest::WindowHooks* hooks = client::window_hooks()) hooks->wayland = on_wayland_request;
}

void forget_surface(wl_proxy* surface) {
  auto& watched = os::per_process<WatchedSurfaces>();
  const std::lock_guard lock(watched.mutex);
  watched.all.extract(surface);
}

bool sees_wayland_requests() { return has_seen_a_request; }

}  // namespace glrelay::windows
