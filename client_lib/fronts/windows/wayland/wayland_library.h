// The functions of libwayland-client, which is loaded when they are first asked for. That throws Error.
//
// The requests in its header call the library directly, so they are made here from their opcodes.
#pragma once

#include <glrelay/glrelay.h>
#include <wayland-client.h>

#include "os/guest/descriptors.h"
#include "os/shared_library.h"

namespace glrelay::windows {

struct Wayland {
  os::SharedLibrary<Error> library_{"libwayland-client.so.0"};
  GLRELAY_IMPORT(wl_buffer_interface);
  GLRELAY_IMPORT(wl_callback_interface);
  GLRELAY_IMPORT(wl_display_cancel_read);
  GLRELAY_IMPORT(wl_display_connect);
  GLRELAY_IMPORT(wl_display_create_queue);
  GLRELAY_IMPORT(wl_display_disconnect);
  GLRELAY_IMPORT(wl_display_dispatch_queue_pending);
  GLRELAY_IMPORT(wl_display_flush);
  GLRELAY_IMPORT(wl_display_get_fd);
  GLRELAY_IMPORT(wl_display_prepare_read_queue);
  GLRELAY_IMPORT(wl_display_read_events);
  GLRELAY_IMPORT(wl_display_roundtrip_queue);
  GLRELAY_IMPORT(wl_event_queue_destroy);
  GLRELAY_IMPORT(wl_proxy_add_listener);
  GLRELAY_IMPORT(wl_proxy_create_wrapper);
  GLRELAY_IMPORT(wl_proxy_destroy);
  GLRELAY_IMPORT(wl_proxy_get_version);
  GLRELAY_IMPORT(wl_proxy_marshal);
  GLRELAY_IMPORT(wl_proxy_marshal_constructor);
  GLRELAY_IMPORT(wl_proxy_marshal_constructor_versioned);
  GLRELAY_IMPORT(wl_proxy_set_queue);
  GLRELAY_IMPORT(wl_proxy_wrapper_destroy);
  GLRELAY_IMPORT(wl_registry_interface);
  GLRELAY_IMPORT(wl_shm_interface);
  GLRELAY_IMPORT(wl_shm_pool_interface);
};

inline const Wayland& wayland() { return os::loaded<Wayland>(); }

// Nothing tells a library that the program has disconnected, which frees the display and all its objects.
class CompositorSocket {
 public:
  explicit CompositorSocket(wl_display* display)
      : number_(wayland().wl_display_get_fd(display)), identity_(os::identity_of(number_)) {}

  int number() const { return number_; }
  bool is_open() const { return os::identity_of(number_) == identity_; }

 private:
  int number_;
  os::FileIdentity identity_;
};

template <class... Arguments>
void request(wl_proxy* object, uint32_t opcode, Arguments... arguments) {
  wayland().wl_proxy_marshal(object, opcode, arguments...);
}

// For a request whose first argument is the object that it makes.
template <class... Arguments>
wl_proxy* request_new(wl_proxy* object, uint32_t opcode, const wl_interface* kind, Arguments... arguments) {
  wl_proxy* made = wayland().wl_proxy_marshal_constructor(object, opcode, kind, nullptr, arguments...);
  if (made == nullptr) throw Error("the connection to the Wayland compositor has failed");
  return made;
}

template <class Listener>
void listen(wl_proxy* object, const Listener& listener, void* data) {
  wayland().wl_proxy_add_listener(object, reinterpret_cast<void (**)()>(const_cast<Listener*>(&listener)),
                                  data);
}

// The same object, whose children send their events to `queue`. wl_proxy_wrapper_destroy ends it.
inline wl_proxy* wrap(void* object, wl_event_queue* queue) {
  auto* wrapper = static_cast<wl_proxy*>(wayland().wl_proxy_create_wrapper(object));
  if (wrapper == nullptr) throw std::bad_alloc();
  wayland().wl_proxy_set_queue(wrapper, queue);
  return wrapper;
}

}  // namespace glrelay::windows
