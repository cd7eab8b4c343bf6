// The EGL entry points for displays, devices and configs.
#include <algorithm>
#include <utility>

#include "client_lib/fronts/egl/objects.h"
#include "client_lib/fronts/windows/wayland/wayland_display.h"
#include "client_lib/fronts/windows/x11/x_display.h"

namespace glrelay::egl {
namespace {

// The devices are the server's, and their handles count up from this.
constexpr uintptr_t kFirstDevice = 0x1000;

EGLDeviceEXT device_handle(uint32_t number) { return reinterpret_cast<EGLDeviceEXT>(kFirstDevice + number); }

std::optional<uint32_t> device_number(EGLDeviceEXT handle) {
  const uintptr_t number = reinterpret_cast<uintptr_t>(handle) - kFirstDevice;
  return number == 0 || number < client::device_count() ? std::optional<uint32_t>(number) : std::nullopt;
}

void check_device(EGLDeviceEXT handle) { require(device_number(handle).has_value(), EGL_BAD_DEVICE_EXT); }

// Null if there is none.
std::shared_ptr<windows::WindowSystem> open_window_system(EGLenum platform, void* native) {
  using windows::XDisplay;
  if (platform == EGL_PLATFORM_WAYLAND_KHR) return windows::open_wayland(native);
  if (platform == EGL_PLATFORM_X11_KHR || platform == EGL_PLATFORM_XCB_EXT) {
    if (native == nullptr) return XDisplay::of_environment();
    return platform == EGL_PLATFORM_X11_KHR ? XDisplay::of(static_cast<Display*>(native))
                                            : XDisplay::of(static_cast<xcb_connection_t*>(native));
  }
  // The default display is X11's where there is one, and otherwise has only pbuffers.
  std::shared_ptr<windows::WindowSystem> system = platform == EGL_NONE ? XDisplay::of_environment() : nullptr;
  return system ? system : std::make_shared<windows::WindowSystem>();
}

// A display lasts for ever, and so do its configs. So a new one shares those of one that has been terminated.
std::shared_ptr<const std::vector<Config>> lasting(std::vector<Config> configs) {
  for (const auto& [handle, other] : objects().displays.all()) {
    if (!other->initialized && other->configs && *other->configs == configs) return other->configs;
  }
  return std::make_shared<std::vector<Config>>(std::move(configs));
}

EGLBoolean initialize(EGLDisplay handle, EGLint* major, EGLint* minor) {
  return guarded([&]() -> EGLBoolean {
    const std::lock_guard lock(objects().mutex);
    EglDisplay& display = *objects().displays.at(handle);
    if (display.platform == EGL_PLATFORM_DEVICE_EXT)
      client::choose_device(device_number(display.native).value_or(0));
    // The program may have closed its display, and got the same address for another.
    display.opened_windows = open_window_system(display.platform, display.native);
    const windows::WindowSystem& system = display.windows();
    if (!display.configs)
      display.configs = lasting(make_configs(process_connection().server(), system, display.screen));
    display.initialized = true;
    if (major != nullptr) *major = 1;
    if (minor != nullptr) *minor = 5;
    return EGL_TRUE;
  });
}

// Whatever is current stays alive until it is released.
EGLBoolean terminate(EGLDisplay handle) {
  if (vendor::is_skipped("eglTerminate")) return EGL_TRUE;
  return guarded([&]() -> EGLBoolean {
    const std::lock_guard lock(objects().mutex);
    EglDisplay& display = *objects().displays.at(handle);
    display.initialized = false;
    for (const auto& [id, surface] : display.surfaces.all()) {
      if (surface->presenter) surface->presenter->close();
    }
    for (const auto& [id, image] : display.images.all()) client::destroy_image(reinterpret_cast<uintptr_t>(id));
    display.images.clear();
    display.opened_windows.reset();
    display.surfaces.clear();
    display.contexts.clear();
    display.syncs.clear();
    return EGL_TRUE;
  });
}

const char* extensions_of(EglDisplay& display) {
  std::string& names = display.extensions;
  if (!names.empty()) return names.c_str();
  const ServerInfo& server = process_connection().server();
  names =
      "EGL_EXT_buffer_age EGL_EXT_swap_buffers_with_damage EGL_KHR_config_attribs "
      "EGL_KHR_context_flush_control "
      "EGL_KHR_create_context EGL_KHR_create_context_no_error EGL_KHR_fence_sync "
      "EGL_KHR_get_all_proc_addresses "
      "EGL_KHR_no_config_context EGL_KHR_surfaceless_context EGL_KHR_swap_buffers_with_damage "
      "EGL_KHR_wait_sync "
      "EGL_MESA_configless_context";
  if (std::ranges::any_of(server.formats, &PixelFormat::srgb)) names += " EGL_KHR_gl_colorspace";
  if (server.has_robustness) names += " EGL_EXT_create_context_robustness";
  if (display.platform == EGL_PLATFORM_WAYLAND_KHR) names += " EGL_EXT_present_opaque";
  if (client::has_images()) {
    names +=
        " EGL_KHR_gl_renderbuffer_image EGL_KHR_gl_texture_2D_image EGL_KHR_gl_texture_3D_image "
        "EGL_KHR_gl_texture_cubemap_image EGL_KHR_image_base";
  }
  return names.c_str();
}

const char* query_string(EGLDisplay handle, EGLint name) {
  if (handle == EGL_NO_DISPLAY && name == EGL_EXTENSIONS) {
    return "EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query "
           "EGL_EXT_platform_base EGL_KHR_client_get_all_proc_addresses";
  }
  return entry(handle, [&](EglDisplay& display) {
    switch (name) {
      case EGL_VENDOR: return "glrelay";
      case EGL_VERSION: return "1.5";
      case EGL_CLIENT_APIS: return process_connection().server().has_gles ? "OpenGL OpenGL_ES" : "OpenGL";
      case EGL_EXTENSIONS: return extensions_of(display);
      default: throw Failure{EGL_BAD_PARAMETER};
    }
  });
}

void list_configs(const std::vector<const Config*>& found, EGLConfig* configs, EGLint capacity, EGLint* count) {
  const auto all = static_cast<EGLint>(found.size());
  store(count, configs != nullptr ? std::clamp(capacity, 0, all) : all);
  for (EGLint i = 0; configs != nullptr && i < *count; ++i) configs[i] = const_cast<Config*>(found[i]);
}

EGLBoolean get_configs(EGLDisplay handle, EGLConfig* configs, EGLint capacity, EGLint* count) {
  return entry(handle, [&](EglDisplay& display) {
    std::vector<const Config*> all;
    for (const Config& config : *display.configs) all.push_back(&config);
    list_configs(all, configs, capacity, count);
  });
}

EGLBoolean choose_config(EGLDisplay handle, const EGLint* attributes, EGLConfig* configs, EGLint capacity,
                         EGLint* count) {
  return entry(handle, [&](EglDisplay& display) {
    list_configs(choose_configs(*display.configs, read_attributes(attributes)), configs, capacity, count);
  });
}

EGLBoolean get_config_attrib(EGLDisplay handle, EGLConfig config, EGLint name, EGLint* value) {
  return entry(handle, [&](EglDisplay& display) {
    const std::optional<EGLint> found = display.config(config).attribute(name);
    if (!found) throw Failure{EGL_BAD_ATTRIBUTE};
    store(value, *found);
  });
}

EGLBoolean query_devices(EGLint capacity, EGLDeviceEXT* devices, EGLint* count) {
  return guarded([&]() -> EGLBoolean {
    if (devices != nullptr && capacity <= 0) throw Failure{EGL_BAD_PARAMETER};
    const auto all = static_cast<EGLint>(client::device_count());
    store(count, devices != nullptr ? std::min(all, capacity) : all);
    for (EGLint i = 0; devices != nullptr && i < *count; ++i) devices[i] = device_handle(i);
    return EGL_TRUE;
  });
}

EGLBoolean query_device_attrib(EGLDeviceEXT handle, EGLint /*name*/, EGLAttrib* /*value*/) {
  return guarded([&]() -> EGLBoolean {
    check_device(handle);
    throw Failure{EGL_BAD_ATTRIBUTE};  // Only extensions that the device lacks define any.
  });
}

const char* query_device_string(EGLDeviceEXT handle, EGLint name) {
  return guarded([&] {
    check_device(handle);
    if (name != EGL_EXTENSIONS) throw Failure{EGL_BAD_PARAMETER};
    return "";
  });
}

EGLBoolean query_display_attrib(EGLDisplay handle, EGLint name, EGLAttrib* value) {
  return entry(handle, [&](EglDisplay& display) {
    if (name != EGL_DEVICE_EXT) throw Failure{EGL_BAD_ATTRIBUTE};
    store(value, reinterpret_cast<EGLAttrib>(display.platform == EGL_PLATFORM_DEVICE_EXT ? display.native
                                                                                         : device_handle(0)));
  });
}

EGLint get_error() { return std::exchange(current.error, EGL_SUCCESS); }

}  // namespace

windows::WindowSystem& EglDisplay::windows() {
  if (!opened_windows) opened_windows = open_window_system(platform, native);
  require(opened_windows != nullptr, EGL_NOT_INITIALIZED);
  return *opened_windows;
}

const Config& EglDisplay::config(EGLConfig handle) const {
  const auto found = std::ranges::find_if(*configs, [&](const Config& config) { return &config == handle; });
  if (found == configs->end()) throw Failure{EGL_BAD_CONFIG};
  return *found;
}

EGLDisplay get_platform_display(EGLenum platform, void* native, const EGLAttrib* attributes) {
  return guarded([&]() -> EGLDisplay {
    const bool known =
        platform == EGL_PLATFORM_X11_KHR || platform == EGL_PLATFORM_XCB_EXT ||
        platform == EGL_PLATFORM_WAYLAND_KHR ||
        (platform == EGL_PLATFORM_DEVICE_EXT && device_number(native)) ||
        ((platform == EGL_NONE || platform == EGL_PLATFORM_SURFACELESS_MESA) && native == nullptr);
    if (!known) throw Failure{EGL_BAD_PARAMETER};
    int screen = -1;
    for (const auto& [name, value] : read_attributes(attributes)) {
      const bool is_screen = (name == EGL_PLATFORM_X11_SCREEN_KHR && platform == EGL_PLATFORM_X11_KHR) ||
                             (name == EGL_PLATFORM_XCB_SCREEN_EXT && platform == EGL_PLATFORM_XCB_EXT);
      require(is_screen || name == EGL_DEVICE_EXT, EGL_BAD_ATTRIBUTE);
      if (is_screen) screen = static_cast<int>(value);
    }
    const std::lock_guard lock(objects().mutex);
    for (const auto& [handle, display] : objects().displays.all()) {
      if (display->platform == platform && display->native == native && display->screen == screen)
        return handle;
    }
    return objects().displays.add({platform, native, screen});
  });
}

std::vector<Function> display_functions() {
  return {function("eglInitialize", initialize),
          function("eglTerminate", terminate),
          function("eglQueryString", query_string),
          function("eglGetConfigs", get_configs),
          function("eglChooseConfig", choose_config),
          function("eglGetConfigAttrib", get_config_attrib),
          function("eglQueryDevicesEXT", query_devices),
          function("eglQueryDeviceAttribEXT", query_device_attrib),
          function("eglQueryDeviceStringEXT", query_device_string),
          function("eglQueryDisplayAttribEXT", query_display_attrib),
          function("eglGetError", get_error)};
}

}  // namespace glrelay::egl
