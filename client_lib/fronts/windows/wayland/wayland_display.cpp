#include "client_lib/fronts/windows/wayland/wayland_display.h"

#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "client_lib/fronts/windows/wayland/wayland_window.h"

namespace glrelay::windows {
namespace {

// Where libwayland would look, so that it is not loaded for nothing.
bool has_default_socket() {
  const char* folder = std::getenv("XDG_RUNTIME_DIR");
  const char* name = std::getenv("WAYLAND_DISPLAY");
  const auto path =
      std::filesystem::path(folder != nullptr ? folder : "") / (name != nullptr ? name : "wayland-0");
  return std::getenv("WAYLAND_SOCKET") != nullptr || access(path.c_str(), F_OK) == 0;
}

class WaylandDisplay final : public WindowSystem {
 public:
  WaylandDisplay(wl_display* display, bool is_ours)
      : display_(display),
        is_ours_(is_ours),
        queue_(wayland().wl_display_create_queue(display)),
        socket_(display) {
    static constexpr wl_registry_listener kListener = {
        [](void* self, wl_registry* registry, uint32_t name, const char* interface, uint32_t /*version*/) {
          if (std::strcmp(interface, "wl_shm") == 0)
            static_cast<WaylandDisplay*>(self)->bind_shm(registry, name);
        },
        [](void* /*self*/, wl_registry* /*registry*/, uint32_t /*name*/) {}};
    wl_proxy* wrapper = wrap(display, queue_);
    wl_proxy* registry = request_new(wrapper, WL_DISPLAY_GET_REGISTRY, wayland().wl_registry_interface);
    wayland().wl_proxy_wrapper_destroy(wrapper);
    listen(registry, kListener, this);
    // The second trip takes wl_shm's list of formats off the queue. The two that are used here need no offer.
    for (int trip = 0; trip < 2; ++trip) wayland().wl_display_roundtrip_queue(display, queue_);
    wayland().wl_proxy_destroy(registry);
  }

  WaylandDisplay(const WaylandDisplay&) = delete;
  WaylandDisplay& operator=(const WaylandDisplay&) = delete;

  ~WaylandDisplay() override {
    if (!socket_.is_open()) return;
    if (shm_ != nullptr) wayland().wl_proxy_destroy(shm_);
    wayland().wl_event_queue_destroy(queue_);
    if (is_ours_) wayland().wl_display_disconnect(display_);
  }

  bool has_shm() const { return shm_ != nullptr; }
  std::vector<NativeVisual> visuals(int /*screen*/) const override { return {{}}; }

  std::shared_ptr<NativeWindow> open(NativeHandle handle, NativeKind kind, bool has_alpha) override {
    // A window belongs to one of the program's connections.
    if (kind != NativeKind::kWindow || is_ours_) return nullptr;
    return open_wayland_window(display_, shm_, reinterpret_cast<wl_egl_window*>(handle), has_alpha);
  }

 private:
  void bind_shm(wl_registry* registry, uint32_t name) {
    const wl_interface* shm = wayland().wl_shm_interface;
    if (shm_ == nullptr)
      shm_ = wayland().wl_proxy_marshal_constructor_versioned(
          reinterpret_cast<wl_proxy*>(registry), WL_REGISTRY_BIND, shm, 1, name, shm->name, 1, nullptr);
  }

  wl_display* display_;
  bool is_ours_;
  wl_event_queue* queue_;
  CompositorSocket socket_;
  wl_proxy* shm_ = nullptr;
};

}  // namespace

std::shared_ptr<WindowSystem> open_wayland(void* display) try {
  const bool is_ours = display == nullptr;
  if (is_ours && !has_default_socket()) return nullptr;
  if (is_ours) display = wayland().wl_display_connect(nullptr);
  if (display == nullptr) return nullptr;
  auto system = std::make_shared<WaylandDisplay>(static_cast<wl_display*>(display), is_ours);
  return system->has_shm() ? system : nullptr;
} catch (const Error&) {
  return nullptr;  // This machine has no libwayland.
}

}  // namespace glrelay::windows
