// The EGL front's records: displays, with their surfaces, contexts and syncs, and what each thread has current.
#pragma once

#include "client_lib/egl/configs.h"
#include "client_lib/vendor/entry_guard.h"
#include "client_lib/windows/window_system.h"

namespace glrelay::egl {

struct EglSurface {
  EGLint type;  // One of the EGL_SURFACE_TYPE bits.
  const Config* config;
  std::shared_ptr<Surface> surface;
  std::shared_ptr<Presenter> presenter;
  windows::NativeHandle native;
  Attributes attributes;
};

struct EglContext {
  std::shared_ptr<Context> context;
  const Config* config;
  ContextOptions options;
};

// A fence is signalled by the time that the call which makes it returns, so it has no state.
struct EglSync {};

// Finds objects by their handles, which are their addresses.
template <class T, EGLint kError>
class Handles {
 public:
  void* add(T object) {
    auto shared = std::make_shared<T>(std::move(object));
    void* handle = shared.get();
    objects_[handle] = std::move(shared);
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
  bool initialized = false;
  // Null until the display is first initialized.
  std::shared_ptr<windows::WindowSystem> windows = nullptr;
  std::vector<Config> configs = {};
  Handles<EglSurface, EGL_BAD_SURFACE> surfaces = {};
  Handles<EglContext, EGL_BAD_CONTEXT> contexts = {};
  Handles<EglSync, EGL_BAD_PARAMETER> syncs = {};

  const Config& config(EGLConfig handle) const;
};

struct Objects {
  std::recursive_mutex mutex;
  Handles<EglDisplay, EGL_BAD_DISPLAY> displays;
};

struct Current {
  EGLint error = EGL_SUCCESS;
  EGLDisplay display = EGL_NO_DISPLAY;
  EGLContext context = EGL_NO_CONTEXT;
  EGLSurface draw = EGL_NO_SURFACE;
  EGLenum api = EGL_OPENGL_ES_API;
};

inline thread_local Current current;

inline Objects& objects() { return vendor::per_process<Objects>(); }

template <class Body>
auto guarded(Body body) noexcept {
  current.error = EGL_SUCCESS;
  return vendor::guard_entry(
      body, [](Failure failure) { current.error = failure.code; }, Failure{EGL_BAD_ALLOC});
}

// Runs an entry point on an initialized display, with the lock held. A body that returns nothing gives
// EGL_TRUE.
template <class Body>
auto entry(EGLDisplay handle, Body body) noexcept {
  return guarded([&] {
    const std::lock_guard lock(objects().mutex);
    EglDisplay& display = *objects().displays.at(handle);
    if (!display.initialized) throw Failure{EGL_NOT_INITIALIZED};
    if constexpr (std::is_void_v<decltype(body(display))>) {
      body(display);
      return EGLBoolean{EGL_TRUE};
    } else {
      return body(display);
    }
  });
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

}  // namespace glrelay::egl
