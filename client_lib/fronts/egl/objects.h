// The EGL front's records: displays, with their surfaces, contexts and syncs, and what each thread has current.
#pragma once

#include "client_lib/api/fronts.h"
#include "client_lib/fronts/egl/configs.h"
#include "client_lib/fronts/vendor/entry_guard.h"
#include "client_lib/fronts/windows/window_system.h"

namespace glrelay::egl {

struct EglSurface {
  EGLint type;  // One of the EGL_SURFACE_TYPE bits.
  const Config* config;
  std::shared_ptr<Surface> surface;
  std::shared_ptr<windows::NativeWindow> presenter;
  windows::NativeHandle native;
  Attributes attributes;
  // The last context that was current with it.
  EGLContext drawn_by = EGL_NO_CONTEXT;
};

struct EglContext {
  std::shared_ptr<Context> context;
  const Config* config;
  ContextOptions options;
};

// A fence is signalled by the time that the call which makes it returns, so it has no state.
struct EglSync {};

// Its handle is the number by which the server knows it.
struct EglImage {};

// No handle is used twice, also after a fork, so one that is out of date is always an error.
inline std::atomic<uintptr_t> last_handle = 0x10000;

// Finds objects by their handles.
template <class T, EGLint kError>
class Handles {
 public:
  void* add(T object, void* handle = reinterpret_cast<void*>(last_handle += 16)) {
    objects_[handle] = std::make_shared<T>(std::move(object));
    return handle;
  }

  const std::shared_ptr<T>& at(void* handle) const {
    const auto found = objects_.find(handle);
    if (found == objects_.end()) throw Failure{kError};
    return found->second;
  }

  void remove(void* handle) {
    if (objects_.erase(handle) == 0) throw Failure{kError};
  }

  const auto& all() const { return objects_; }
  void clear() { objects_.clear(); }

 private:
  std::map<void*, std::shared_ptr<T>> objects_;
};

struct EglDisplay {
  EGLenum platform;
  void* native;
  int screen;
  bool initialized = false;
  // Null until the display is first initialized. A config's handle is its address.
  std::shared_ptr<const std::vector<Config>> configs = nullptr;
  std::shared_ptr<windows::WindowSystem> opened_windows = nullptr;
  Handles<EglSurface, EGL_BAD_SURFACE> surfaces = {};
  Handles<EglContext, EGL_BAD_CONTEXT> contexts = {};
  Handles<EglSync, EGL_BAD_PARAMETER> syncs = {};
  Handles<EglImage, EGL_BAD_PARAMETER> images = {};
  std::string extensions = {};

  windows::WindowSystem& windows();
  const Config& config(EGLConfig handle) const;
};

struct Objects {
  std::recursive_mutex mutex;
  Handles<EglDisplay, EGL_BAD_DISPLAY> displays;

  // The child of a fork has its parent's displays and configs, but nothing that was made on them.
  void inherit(const Objects& parent) {
    for (const auto& [handle, old] : parent.displays.all())
      displays.add({old->platform, old->native, old->screen, old->initialized, old->configs}, handle);
  }
};

struct Current {
  EGLint error = EGL_SUCCESS;
  EGLDisplay display = EGL_NO_DISPLAY;
  EGLContext context = EGL_NO_CONTEXT;
  EGLSurface draw = EGL_NO_SURFACE;
  EGLSurface read = EGL_NO_SURFACE;
  EGLenum api = EGL_OPENGL_ES_API;
};

inline thread_local Current current;

inline Objects& objects() { return os::per_process<Objects>(); }

template <class Body>
auto guarded(Body body) noexcept {
  current.error = EGL_SUCCESS;
  return vendor::guard_entry(
      "EGL", body, [](Failure failure) { current.error = failure.code; }, Failure{EGL_BAD_ALLOC});
}

// With the lock held.
inline EglDisplay& initialized_display(EGLDisplay handle) {
  EglDisplay& display = *objects().displays.at(handle);
  if (!display.initialized) throw Failure{EGL_NOT_INITIALIZED};
  return display;
}

// Runs an entry point on an initialized display, with the lock held. A body that returns nothing gives
// EGL_TRUE.
template <class Body>
auto entry(EGLDisplay handle, Body body) noexcept {
  return guarded([&] {
    const std::lock_guard lock(objects().mutex);
    EglDisplay& display = initialized_display(handle);
    if constexpr (std::is_void_v<decltype(body(display))>) {
      body(display);
      return EGLBoolean{EGL_TRUE};
    } else {
      return body(display);
    }
  });
}

inline void require(bool condition, EGLint error) {
  if (!condition) throw Failure{error};
}

template <class T>
void store(T* target, std::type_identity_t<T> value) {
  if (target == nullptr) throw Failure{EGL_BAD_PARAMETER};
  *target = value;
}

using vendor::Function;
using vendor::function;

EGLDisplay get_platform_display(EGLenum platform, void* native, const EGLAttrib* attributes);

std::vector<Function> display_functions();
std::vector<Function> context_functions();
std::vector<Function> surface_functions();
std::vector<Function> sync_functions();
std::vector<Function> image_functions();
std::vector<Function> texture_functions();

}  // namespace glrelay::egl
