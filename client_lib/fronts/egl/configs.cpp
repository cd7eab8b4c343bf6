#include "client_lib/fronts/egl/configs.h"

#include <algorithm>

namespace glrelay::egl {
namespace {

bool is_any(EGLint name, std::initializer_list<EGLint> names) { return std::ranges::count(names, name) != 0; }

bool matches(const Config& config, EGLint name, EGLAttrib wanted) {
  const std::optional<EGLint> value = config.attribute(name);
  if (!value && name != EGL_MATCH_NATIVE_PIXMAP) throw Failure{EGL_BAD_ATTRIBUTE};
  if (!value || wanted == EGL_DONT_CARE ||
      is_any(name, {EGL_MAX_PBUFFER_WIDTH, EGL_MAX_PBUFFER_HEIGHT, EGL_MAX_PBUFFER_PIXELS, EGL_NATIVE_VISUAL_ID,
                    EGL_TRANSPARENT_RED_VALUE, EGL_TRANSPARENT_GREEN_VALUE, EGL_TRANSPARENT_BLUE_VALUE})) {
    return true;
  }
  if (is_any(name, {EGL_SURFACE_TYPE, EGL_RENDERABLE_TYPE, EGL_CONFORMANT})) return (*value & wanted) == wanted;
  const bool minimum = is_any(
      name, {EGL_BUFFER_SIZE, EGL_RED_SIZE, EGL_GREEN_SIZE, EGL_BLUE_SIZE, EGL_LUMINANCE_SIZE, EGL_ALPHA_SIZE,
             EGL_ALPHA_MASK_SIZE, EGL_DEPTH_SIZE, EGL_STENCIL_SIZE, EGL_SAMPLE_BUFFERS, EGL_SAMPLES});
  if (minimum && wanted < 0) throw Failure{EGL_BAD_ATTRIBUTE};
  return minimum ? *value >= wanted : *value == wanted;
}

}  // namespace

std::optional<EGLint> Config::attribute(EGLint name) const {
  const ServerInfo& server = process_connection().server();
  switch (name) {
    case EGL_CONFIG_ID: return id;
    case EGL_BUFFER_SIZE: return 24 + format.alpha_bits;
    case EGL_RED_SIZE:
    case EGL_GREEN_SIZE:
    case EGL_BLUE_SIZE: return 8;
    case EGL_ALPHA_SIZE: return format.alpha_bits;
    case EGL_DEPTH_SIZE: return format.depth_bits;
    case EGL_STENCIL_SIZE: return format.stencil_bits;
    case EGL_SAMPLE_BUFFERS: return format.samples > 0;
    case EGL_SAMPLES: return format.samples;
    case EGL_COLOR_BUFFER_TYPE: return EGL_RGB_BUFFER;
    case EGL_COLOR_COMPONENT_TYPE_EXT: return EGL_COLOR_COMPONENT_TYPE_FIXED_EXT;
    case EGL_CONFIG_CAVEAT:
    case EGL_TRANSPARENT_TYPE: return EGL_NONE;
    case EGL_RENDERABLE_TYPE:
    case EGL_CONFORMANT:
      return EGL_OPENGL_BIT |
             (server.has_gles ? EGL_OPENGL_ES_BIT | EGL_OPENGL_ES2_BIT | EGL_OPENGL_ES3_BIT : 0);
    case EGL_SURFACE_TYPE:
      return EGL_PBUFFER_BIT | EGL_SWAP_BEHAVIOR_PRESERVED_BIT | (visual ? EGL_WINDOW_BIT : 0) |
             (has_pixmaps ? EGL_PIXMAP_BIT : 0);
    case EGL_NATIVE_RENDERABLE: return visual.has_value();
    case EGL_NATIVE_VISUAL_ID: return visual ? static_cast<EGLint>(visual->id) : 0;
    case EGL_NATIVE_VISUAL_TYPE: return visual && visual->type >= 0 ? visual->type : EGL_NONE;
    case EGL_MAX_PBUFFER_WIDTH:
    case EGL_MAX_PBUFFER_HEIGHT: return server.max_surface_size;
    case EGL_MAX_PBUFFER_PIXELS: return server.max_surface_size * server.max_surface_size;
    case EGL_BIND_TO_TEXTURE_RGBA: return format.alpha_bits != 0;
    case EGL_BIND_TO_TEXTURE_RGB:
    case EGL_MAX_SWAP_INTERVAL: return 1;
    case EGL_MIN_SWAP_INTERVAL:
    case EGL_LEVEL:
    case EGL_LUMINANCE_SIZE:
    case EGL_ALPHA_MASK_SIZE:
    case EGL_TRANSPARENT_RED_VALUE:
    case EGL_TRANSPARENT_GREEN_VALUE:
    case EGL_TRANSPARENT_BLUE_VALUE: return 0;
    default: return std::nullopt;
  }
}

std::vector<Config> make_configs(const ServerInfo& server, const windows::WindowSystem& system, int screen) {
  std::vector<Config> configs;
  const auto add_all = [&](std::optional<windows::NativeVisual> visual) {
    for (const PixelFormat& format : server.formats) {
      if (format.srgb || format.accum_bits != 0 || (visual && visual->needs_alpha && format.alpha_bits == 0))
        continue;
      configs.push_back(
          {static_cast<EGLint>(configs.size()) + 1, format, visual, visual && system.has_pixmaps()});
    }
  };
  for (const windows::NativeVisual& visual : system.visuals(screen)) add_all(visual);
  if (configs.empty()) add_all(std::nullopt);
  return configs;
}

std::vector<const Config*> choose_configs(const std::vector<Config>& configs, Attributes wanted) {
  wanted.emplace(EGL_SURFACE_TYPE, EGL_WINDOW_BIT);
  // EGL's default is ES 1, which would hide every config of a server that has only desktop GL.
  if (process_connection().server().has_gles) wanted.emplace(EGL_RENDERABLE_TYPE, EGL_OPENGL_ES_BIT);
  if (wanted.contains(EGL_CONFIG_ID) && wanted[EGL_CONFIG_ID] != EGL_DONT_CARE)
    wanted = {{EGL_CONFIG_ID, wanted[EGL_CONFIG_ID]}};
  std::vector<const Config*> chosen;
  for (const Config& config : configs) {
    const auto fails = [&](auto entry) { return !matches(config, entry.first, entry.second); };
    if (std::ranges::count_if(wanted, fails) == 0) chosen.push_back(&config);
  }
  // EGL 1.5, section 3.4.1.2. A window that a compositor blends is for programs that look for one.
  const bool wants_alpha = wanted[EGL_ALPHA_SIZE] > 0;
  std::ranges::stable_sort(chosen, {}, [&](const Config* config) {
    const PixelFormat& format = config->format;
    return std::tuple(config->visual && config->visual->needs_alpha,
                      wants_alpha ? -format.alpha_bits : format.alpha_bits, format.samples, format.depth_bits,
                      format.stencil_bits);
  });
  return chosen;
}

}  // namespace glrelay::egl
