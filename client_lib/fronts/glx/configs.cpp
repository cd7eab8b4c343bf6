#include "client_lib/fronts/glx/configs.h"

#include <algorithm>

namespace glrelay::glx {
namespace {

constexpr int kDontCare = static_cast<int>(GLX_DONT_CARE);

bool is_minimum(int name) {
  return name == GLX_BUFFER_SIZE || (name >= GLX_AUX_BUFFERS && name <= GLX_ACCUM_ALPHA_SIZE) ||
         name == GLX_SAMPLE_BUFFERS || name == GLX_SAMPLES;
}

bool is_ignored(int name) {
  return (name >= GLX_MAX_PBUFFER_WIDTH && name <= GLX_MAX_PBUFFER_PIXELS) || name == GLX_VISUAL_ID ||
         (name >= GLX_TRANSPARENT_INDEX_VALUE && name <= GLX_TRANSPARENT_ALPHA_VALUE);
}

bool matches(const Config& config, int name, int wanted) {
  const int value = config.attribute(name).value_or(0);
  if ((wanted == kDontCare && name != GLX_LEVEL) || is_ignored(name)) return true;
  if (name == GLX_DRAWABLE_TYPE || name == GLX_RENDER_TYPE || name == GLX_BIND_TO_TEXTURE_TARGETS_EXT)
    return (value & wanted) == wanted;
  // Nothing is against a program's wishes if it has no use for a feature, or for the back buffer after a swap.
  if (name == GLX_SWAP_METHOD_OML && wanted == GLX_SWAP_UNDEFINED_OML) return true;
  return is_minimum(name) || name == GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB || name == GLX_BIND_TO_TEXTURE_RGB_EXT ||
                 name == GLX_BIND_TO_TEXTURE_RGBA_EXT
             ? value >= wanted
             : value == wanted;
}

}  // namespace

std::optional<int> Config::attribute(int name) const {
  const int limit = process_connection().server().max_surface_size;
  switch (name) {
    case GLX_USE_GL:
    case GLX_RGBA:
    case GLX_BIND_TO_TEXTURE_RGB_EXT:
    case GLX_BIND_TO_TEXTURE_RGBA_EXT:
    case GLX_Y_INVERTED_EXT:
    case GLX_X_RENDERABLE: return True;
    case GLX_BIND_TO_TEXTURE_TARGETS_EXT: return GLX_TEXTURE_2D_BIT_EXT | GLX_TEXTURE_RECTANGLE_BIT_EXT;
    case GLX_BUFFER_SIZE: return 24 + format.alpha_bits;
    case GLX_DOUBLEBUFFER: return double_buffered;
    case GLX_RED_SIZE:
    case GLX_GREEN_SIZE:
    case GLX_BLUE_SIZE: return 8;
    case GLX_ALPHA_SIZE: return format.alpha_bits;
    case GLX_DEPTH_SIZE: return format.depth_bits;
    case GLX_STENCIL_SIZE: return format.stencil_bits;
    case GLX_ACCUM_RED_SIZE:
    case GLX_ACCUM_GREEN_SIZE:
    case GLX_ACCUM_BLUE_SIZE:
    case GLX_ACCUM_ALPHA_SIZE: return format.accum_bits;
    case GLX_SAMPLE_BUFFERS: return format.samples > 0;
    case GLX_SAMPLES: return format.samples;
    case GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB: return format.srgb;
    case GLX_FBCONFIG_ID: return id;
    case GLX_VISUAL_ID: return static_cast<int>(visual.id);
    case GLX_SCREEN: return screen;
    case GLX_X_VISUAL_TYPE: return visual.type == DirectColor ? GLX_DIRECT_COLOR : GLX_TRUE_COLOR;
    case GLX_DRAWABLE_TYPE: return GLX_WINDOW_BIT | GLX_PIXMAP_BIT | GLX_PBUFFER_BIT;
    case GLX_RENDER_TYPE: return GLX_RGBA_BIT;
    case GLX_CONFIG_CAVEAT: return format.accum_bits > 0 ? GLX_SLOW_CONFIG : GLX_NONE;
    case GLX_TRANSPARENT_TYPE: return GLX_NONE;
    case GLX_SWAP_METHOD_OML: return double_buffered ? GLX_SWAP_COPY_OML : GLX_SWAP_UNDEFINED_OML;
    case GLX_MAX_PBUFFER_WIDTH:
    case GLX_MAX_PBUFFER_HEIGHT: return limit;
    case GLX_MAX_PBUFFER_PIXELS: return limit * limit;
    case GLX_LEVEL:
    case GLX_STEREO:
    case GLX_AUX_BUFFERS:
    case GLX_TRANSPARENT_INDEX_VALUE:
    case GLX_TRANSPARENT_RED_VALUE:
    case GLX_TRANSPARENT_GREEN_VALUE:
    case GLX_TRANSPARENT_BLUE_VALUE:
    case GLX_TRANSPARENT_ALPHA_VALUE:
    case GLX_OPTIMAL_PBUFFER_WIDTH_SGIX:
    case GLX_OPTIMAL_PBUFFER_HEIGHT_SGIX:
    case GLX_BIND_TO_MIPMAP_TEXTURE_EXT:
    case GLX_FLOAT_COMPONENTS_NV:
    case GLX_VISUAL_SELECT_GROUP_SGIX: return 0;
    default: return std::nullopt;
  }
}

ScreenConfigs::ScreenConfigs(const std::vector<windows::NativeVisual>& visuals, int screen,
                             const ServerInfo& server)
    : visuals_(visuals), screen_(screen) {
  // By whether a compositor blends them, and by class.
  std::map<std::pair<bool, int>, std::vector<windows::NativeVisual>> kinds;
  for (const windows::NativeVisual& visual : visuals)
    kinds[{visual.needs_alpha, visual.type}].push_back(visual);
  std::map<VisualID, size_t> usual_config;
  for (const auto& [kind, alike] : kinds) {
    for (const windows::NativeVisual& visual : alike) usual_config[visual.id] = configs_.size();
    add_kind(alike, screen, server);
  }
  for (const Config& config : configs_) by_visual_.emplace(config.visual.id, &config);
  for (const auto& [visual, config] : usual_config) by_visual_.emplace(visual, &configs_[config]);
}

// Each config has a visual of its own while they last, the most usual first.
void ScreenConfigs::add_kind(const std::vector<windows::NativeVisual>& visuals, int screen,
                             const ServerInfo& server) {
  std::vector<PixelFormat> formats = server.formats;
  if (std::ranges::count(formats, kDefaultFormat) == 0) formats.push_back(kDefaultFormat);
  std::ranges::stable_sort(formats, {}, [](const PixelFormat& format) {
    return std::tuple(format != kDefaultFormat, format.accum_bits, format.samples);
  });
  size_t count = 0;
  for (const PixelFormat& format : formats) {
    for (const bool double_buffered : {true, false}) {
      if (visuals[0].needs_alpha && (format.alpha_bits == 0 || format.accum_bits != 0)) continue;
      configs_.push_back({static_cast<int>(configs_.size()) + 1 + 1000 * screen, screen, format,
                          double_buffered, visuals[std::min(count++, visuals.size() - 1)]});
    }
  }
}

const Config* ScreenConfigs::of_visual(VisualID visual) const {
  const auto found = by_visual_.find(visual);
  return found != by_visual_.end() ? found->second : nullptr;
}

std::optional<std::vector<const Config*>> ScreenConfigs::choose(const int* attributes) const {
  std::map<int, int> wanted;
  for (; attributes != nullptr && *attributes != None; attributes += 2) wanted[attributes[0]] = attributes[1];
  if (wanted.contains(GLX_FBCONFIG_ID) && wanted[GLX_FBCONFIG_ID] != kDontCare)
    wanted = {{GLX_FBCONFIG_ID, wanted[GLX_FBCONFIG_ID]}};
  std::vector<const Config*> chosen;
  for (const Config& config : configs_) {
    if (!std::ranges::all_of(wanted, [&](auto entry) { return config.attribute(entry.first).has_value(); }))
      return std::nullopt;
    if (std::ranges::all_of(wanted, [&](auto entry) { return matches(config, entry.first, entry.second); }))
      chosen.push_back(&config);
  }
  // GLX 1.4, table 3.4: more colour and depth if any was asked for, and less of everything else.
  const bool wants_alpha = wanted[GLX_ALPHA_SIZE] > 0;
  const bool wants_depth = wanted[GLX_DEPTH_SIZE] > 0;
  std::ranges::stable_sort(chosen, {}, [&](const Config* config) {
    const PixelFormat& format = config->format;
    return std::tuple(format.accum_bits, config->visual.needs_alpha,
                      wants_alpha ? -format.alpha_bits : format.alpha_bits, config->double_buffered,
                      format.samples, !wants_depth && format.depth_bits > 0, -std::min(format.depth_bits, 24),
                      format.depth_bits, format.stencil_bits, format.srgb);
  });
  return chosen;
}

const Config* ScreenConfigs::choose_visual(const int* attributes) const {
  std::vector<int> pairs = {GLX_DOUBLEBUFFER, False, GLX_RGBA, False};
  for (; attributes != nullptr && *attributes != None; ++attributes) {
    const int name = *attributes;
    const bool is_flag =
        name == GLX_USE_GL || name == GLX_RGBA || name == GLX_DOUBLEBUFFER || name == GLX_STEREO;
    pairs.insert(pairs.end(), {name, is_flag ? True : *++attributes});
  }
  pairs.push_back(None);
  const auto chosen = choose(pairs.data());
  return chosen && !chosen->empty() ? chosen->front() : nullptr;
}

}  // namespace glrelay::glx
