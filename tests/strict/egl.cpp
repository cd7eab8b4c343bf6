// EGL: three GPUs, of which the last does not start, and pbuffers and fences that give no more than they must.
#define EGL_NO_X11
#pragma GCC visibility push(default)
#include <EGL/egl.h>
#pragma GCC visibility pop
#include <EGL/eglext.h>
#include <dlfcn.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

#include "tests/strict/layer.h"

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a function's name.
#define MESA(name) reinterpret_cast<decltype(&::name)>(dlsym(system_egl(), #name))

namespace strict {
namespace {

// Past the first a pbuffer cannot be bound, and past the second it cannot be made.
constexpr EGLint kWidestBindable = 3000;
constexpr EGLint kWidest = 4000;
constexpr EGLint kRenderNodeFile = 0x3377;

std::array<const char*, 3> gpus = {"/dev/dri/renderD140", "/dev/dri/renderD141", "/dev/dri/renderD142"};
int chosen_gpu = -1;
thread_local EGLint own_error = EGL_SUCCESS;

std::mutex mutex;
// Contexts that have been current, and whether that has only been with no surface.
std::map<EGLContext, bool> has_started_bare;
std::map<EGLSync, std::thread::id> unflushed;
std::set<EGLSurface> multisampled;

void* system_egl() {
  static void* const library = dlopen(SYSTEM_EGL, RTLD_NOW);
  return library;
}

template <class Result>
Result fail(EGLint error) {
  own_error = error;
  return {};
}

// -1 for Mesa's software device.
int gpu_of(void* device) {
  for (size_t i = 0; i < gpus.size(); ++i) {
    if (device == &gpus.at(i)) return static_cast<int>(i);
  }
  return -1;
}

EGLBoolean query_devices(EGLint room, EGLDeviceEXT* devices, EGLint* count) {
  for (const char*& gpu : gpus) *devices++ = &gpu;
  reinterpret_cast<PFNEGLQUERYDEVICESEXTPROC>(MESA(eglGetProcAddress)("eglQueryDevicesEXT"))(
      room - static_cast<EGLint>(gpus.size()), devices, count);
  *count += gpus.size();
  return EGL_TRUE;
}

const char* query_device_string(EGLDeviceEXT device, EGLint name) {
  if (gpu_of(device) >= 0)
    return name == kRenderNodeFile ? gpus.at(gpu_of(device))
                                   : "EGL_EXT_device_drm_render_node EGL_NV_device_cuda";
  return reinterpret_cast<PFNEGLQUERYDEVICESTRINGEXTPROC>(MESA(eglGetProcAddress)("eglQueryDeviceStringEXT"))(
      device, name);
}

EGLBoolean query_device_attribute(EGLDeviceEXT device, EGLint name, EGLAttrib* value) {
  const char* visible = std::getenv("CUDA_VISIBLE_DEVICES");
  *value = 0;
  // CUDA's order is by speed, and need not be the bus's.
  return static_cast<EGLBoolean>(
      name == EGL_CUDA_DEVICE_NV && !is_told("no-cuda") && names_a_thread() &&
      (visible == nullptr ||
       std::strchr(visible, (is_told("fastest-last") ? '2' - gpu_of(device) : '0' + gpu_of(device))) !=
           nullptr));
}

EGLBoolean query_device_binary(EGLDeviceEXT device, EGLint name, EGLint room, void* value, EGLint* size) {
  std::memset(value, 0xA0 + gpu_of(device), *size = room);
  return static_cast<EGLBoolean>(name == EGL_DEVICE_UUID_EXT);
}

EGLint surface_value(EGLDisplay display, EGLSurface surface, EGLint name) {
  EGLint value = 0;
  if (surface != EGL_NO_SURFACE) MESA(eglQuerySurface)(display, surface, name, &value);
  return value;
}

}  // namespace

void note_flush() {
  const std::lock_guard lock(mutex);
  std::erase_if(unflushed, [](const auto& fence) { return fence.second == std::this_thread::get_id(); });
}

}  // namespace strict

using namespace strict;

EGLDisplay eglGetPlatformDisplay(EGLenum platform, void* native_display, const EGLAttrib* attrib_list) {
  chosen_gpu = gpu_of(native_display);
  if (chosen_gpu < 0) return MESA(eglGetPlatformDisplay)(platform, native_display, attrib_list);
  setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
  return MESA(eglGetPlatformDisplay)(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
}

EGLBoolean eglInitialize(EGLDisplay dpy, EGLint* major, EGLint* minor) {
  if (chosen_gpu == 2 || !starts_under_prefix() || (chosen_gpu >= 0 && use_the_system() != nullptr))
    return fail<EGLBoolean>(EGL_NOT_INITIALIZED);
  return MESA(eglInitialize)(dpy, major, minor);
}

EGLContext eglCreateContext(EGLDisplay dpy, EGLConfig config, EGLContext share_context,
                            const EGLint* attrib_list) {
  if (const char* denied = chosen_gpu >= 0 ? use_the_system() : nullptr) {
    std::fprintf(stderr, "strict: no context without %s\n", denied);
    return fail<EGLContext>(EGL_BAD_ALLOC);
  }
  EGLint api = 0;
  if (share_context != EGL_NO_CONTEXT &&
      MESA(eglQueryContext)(dpy, share_context, EGL_CONTEXT_CLIENT_TYPE, &api) == EGL_TRUE &&
      api != static_cast<EGLint>(MESA(eglQueryAPI)()))
    return fail<EGLContext>(EGL_BAD_CONTEXT);
  return MESA(eglCreateContext)(dpy, config, share_context, attrib_list);
}

EGLBoolean eglDestroyContext(EGLDisplay dpy, EGLContext ctx) {
  const std::lock_guard lock(mutex);
  has_started_bare.erase(ctx);
  return MESA(eglDestroyContext)(dpy, ctx);
}

EGLSurface eglCreatePbufferSurface(EGLDisplay dpy, EGLConfig config, const EGLint* attrib_list) {
  for (const EGLint* at = attrib_list; *at != EGL_NONE; at += 2) {
    if (at[0] == EGL_GL_COLORSPACE) return fail<EGLSurface>(EGL_BAD_MATCH);
    if (at[0] == EGL_WIDTH && at[1] > kWidest) return fail<EGLSurface>(EGL_BAD_ALLOC);
  }
  const auto has = [&](EGLint name) {
    EGLint value = 0;
    MESA(eglGetConfigAttrib)(dpy, config, name, &value);
    return value;
  };
  if (has(EGL_DEPTH_SIZE) == 32 || has(EGL_BUFFER_SIZE) + has(EGL_DEPTH_SIZE) == 24)
    return fail<EGLSurface>(EGL_BAD_MATCH);
  EGLSurface surface = MESA(eglCreatePbufferSurface)(dpy, config, attrib_list);
  const std::lock_guard lock(mutex);
  has(EGL_SAMPLES) != 0 ? void(multisampled.insert(surface)) : void(multisampled.erase(surface));
  return surface;
}

EGLBoolean eglMakeCurrent(EGLDisplay dpy, EGLSurface draw, EGLSurface read, EGLContext ctx) {
  if (surface_value(dpy, draw, EGL_WIDTH) > kWidestBindable) return fail<EGLBoolean>(EGL_BAD_ALLOC);
  if (MESA(eglMakeCurrent)(dpy, draw, read, ctx) == EGL_FALSE) return EGL_FALSE;
  if (ctx == EGL_NO_CONTEXT) return EGL_TRUE;
  if (chosen_gpu >= 0 && !opens_the_root()) std::abort();
  const std::lock_guard lock(mutex);
  current = {MESA(eglQueryAPI)() == EGL_OPENGL_ES_API, chosen_gpu, multisampled.contains(read)};
  // EGL_KHR_no_config_context: the first binding decides the draw buffer and the read buffer.
  bool& is_bare = has_started_bare.try_emplace(ctx, draw == EGL_NO_SURFACE).first->second;
  if (draw != EGL_NO_SURFACE && std::exchange(is_bare, false) && integer(GL_DRAW_FRAMEBUFFER_BINDING) == 0) {
    const GLenum none = GL_NONE;
    mesa.DrawBuffers(1, &none);
    mesa.ReadBuffer(none);
    mesa.GetError();
  }
  return EGL_TRUE;
}

EGLSync eglCreateSync(EGLDisplay dpy, EGLenum type, const EGLAttrib* attrib_list) {
  EGLSync sync = MESA(eglCreateSync)(dpy, type, attrib_list);
  const std::lock_guard lock(mutex);
  unflushed[sync] = std::this_thread::get_id();
  return sync;
}

EGLint eglClientWaitSync(EGLDisplay dpy, EGLSync sync, EGLint flags, EGLTime timeout) {
  if ((flags & EGL_SYNC_FLUSH_COMMANDS_BIT) != 0) note_flush();
  if (const std::lock_guard lock(mutex); timeout == EGL_FOREVER && unflushed.contains(sync)) {
    std::fputs("strict: a wait for a fence that was never flushed would not end\n", stderr);
    std::abort();
  }
  return MESA(eglClientWaitSync)(dpy, sync, flags, timeout);
}

EGLBoolean eglWaitSync(EGLDisplay dpy, EGLSync sync, EGLint flags) {
  // The GPU's wait is for ever too.
  return eglClientWaitSync(dpy, sync, flags, EGL_FOREVER) != EGL_FALSE ? EGL_TRUE : EGL_FALSE;
}

EGLint eglGetError() {
  const EGLint error = MESA(eglGetError)();
  return own_error != EGL_SUCCESS ? std::exchange(own_error, EGL_SUCCESS) : error;
}

__eglMustCastToProperFunctionPointerType eglGetProcAddress(const char* procname) {
  static const Functions own = [] {
    glrelay::render::load_driver(
        [](const char* name) { return reinterpret_cast<void*>(MESA(eglGetProcAddress)(name)); });
    Functions all = {wrap("eglQueryDevicesEXT", query_devices),
                     wrap("eglQueryDeviceStringEXT", query_device_string),
                     wrap("eglQueryDeviceAttribEXT", query_device_attribute),
                     wrap("eglQueryDeviceBinaryEXT", query_device_binary)};
    for (Functions some : {state_functions(), debug_functions(), mapping_functions(), program_functions(),
                           numbering_functions()})
      all.merge(some);
    return every_function(all);
  }();
  const auto found = own.find(procname);
  return found != own.end() ? reinterpret_cast<void (*)()>(found->second) : MESA(eglGetProcAddress)(procname);
}

EGLBoolean eglBindAPI(EGLenum api) { return MESA(eglBindAPI)(api); }
EGLBoolean eglTerminate(EGLDisplay dpy) { return MESA(eglTerminate)(dpy); }
EGLBoolean eglDestroySync(EGLDisplay dpy, EGLSync sync) { return MESA(eglDestroySync)(dpy, sync); }
EGLBoolean eglDestroySurface(EGLDisplay dpy, EGLSurface surface) {
  return MESA(eglDestroySurface)(dpy, surface);
}
const char* eglQueryString(EGLDisplay dpy, EGLint name) { return MESA(eglQueryString)(dpy, name); }

EGLBoolean eglChooseConfig(EGLDisplay dpy, const EGLint* attrib_list, EGLConfig* configs, EGLint config_size,
                           EGLint* num_config) {
  return MESA(eglChooseConfig)(dpy, attrib_list, configs, config_size, num_config);
}

EGLBoolean eglGetConfigAttrib(EGLDisplay dpy, EGLConfig config, EGLint attribute, EGLint* value) {
  return MESA(eglGetConfigAttrib)(dpy, config, attribute, value);
}
