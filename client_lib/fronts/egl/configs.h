// EGLConfigs: one for each of the server's pixel formats and each kind of visual. sRGB is a property of an EGL
// surface, not of a config.
#pragma once

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <glrelay/glrelay.h>

#include <map>

#include "client_lib/fronts/windows/window_system.h"

namespace glrelay::egl {

// Thrown to make an entry point fail with this error.
struct Failure {
  EGLint code;
};

using Attributes = std::map<EGLint, EGLAttrib>;

template <class T>
Attributes read_attributes(const T* list) {
  Attributes attributes;
  for (; list != nullptr && *list != EGL_NONE; list += 2) attributes[static_cast<EGLint>(list[0])] = list[1];
  return attributes;
}

struct Config {
  EGLint id;
  PixelFormat format;
  // None where there are no windows.
  std::optional<windows::NativeVisual> visual;
  bool has_pixmaps;

  std::optional<EGLint> attribute(EGLint name) const;
  bool operator==(const Config&) const = default;
};

std::vector<Config> make_configs(const ServerInfo& server, const windows::WindowSystem& system, int screen);
// Best first. Throws Failure for an attribute that is none.
std::vector<const Config*> choose_configs(const std::vector<Config>& configs, Attributes wanted);

}  // namespace glrelay::egl
