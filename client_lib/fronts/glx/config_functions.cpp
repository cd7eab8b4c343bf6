// The GLX entry points for strings, configs and visuals.
#include <cstdlib>

#include "client_lib/fronts/glx/objects.h"
#include "client_lib/fronts/glx/protocol_numbers.h"

namespace glrelay::glx {
namespace {

const char* extensions() {
  static const std::string& list = *new std::string([] {
    const ServerInfo& server = process_connection().server();
    std::string names =
        "GLX_ARB_context_flush_control GLX_ARB_create_context GLX_ARB_create_context_no_error "
        "GLX_ARB_create_context_profile GLX_ARB_framebuffer_sRGB GLX_ARB_get_proc_address GLX_ARB_multisample "
        "GLX_EXT_buffer_age GLX_EXT_framebuffer_sRGB GLX_EXT_no_config_context GLX_EXT_swap_control "
        "GLX_EXT_texture_from_pixmap GLX_EXT_visual_info GLX_EXT_visual_rating GLX_MESA_query_renderer "
        "GLX_MESA_swap_control GLX_OML_swap_method GLX_SGIS_multisample GLX_SGIX_fbconfig GLX_SGIX_pbuffer "
        "GLX_SGIX_visual_select_group GLX_SGI_make_current_read GLX_SGI_swap_control ";
    if (server.has_gles) names += "GLX_EXT_create_context_es2_profile GLX_EXT_create_context_es_profile ";
    if (server.has_robustness) names += "GLX_ARB_create_context_robustness ";
    return names;
  }());
  return list.c_str();
}

const char* get_client_string(Display* /*dpy*/, int name) {
  const guest::Call in_call;
  return name == GLX_VENDOR       ? "glrelay"
         : name == GLX_VERSION    ? "1.4"
         : name == GLX_EXTENSIONS ? extensions()
                                  : nullptr;
}

const char* query_server_string(Display* dpy, int /*screen*/, int name) { return get_client_string(dpy, name); }
const char* query_extensions_string(Display* dpy, int /*screen*/) {
  return get_client_string(dpy, GLX_EXTENSIONS);
}

XVisualInfo* visual_info(Display* dpy, const Config& config) {
  XVisualInfo wanted{};
  wanted.visualid = config.visual.id;
  int count = 0;
  return xlib().XGetVisualInfo(dpy, VisualIDMask, &wanted, &count);
}

// The program frees the list with XFree, which is free().
GLXFBConfig* config_list(const std::vector<const Config*>& configs, int* count) {
  if (configs.empty()) return nullptr;
  auto* list = static_cast<GLXFBConfig*>(std::calloc(configs.size(), sizeof(GLXFBConfig)));
  if (list == nullptr) throw XFailure{BadAlloc};
  for (size_t i = 0; i < configs.size(); ++i) list[i] = handle_of(*configs[i]);
  *count = static_cast<int>(configs.size());
  return list;
}

bool is_screen(Display* dpy, int screen) { return screen >= 0 && screen < ScreenCount(dpy); }

XVisualInfo* choose_visual(Display* dpy, int screen, int* attributes) {
  return entry(dpy, kGetFbConfigs, [&](Objects& all) -> XVisualInfo* {
    const Config* config = is_screen(dpy, screen) ? all.screen(dpy, screen).choose_visual(attributes) : nullptr;
    if (config == nullptr) return nullptr;
    all.screen(dpy, screen).prefer(*config);
    return visual_info(dpy, *config);
  });
}

GLXFBConfig* get_fb_configs(Display* dpy, int screen, int* count) {
  *count = 0;
  return entry(dpy, kGetFbConfigs, [&](Objects& all) -> GLXFBConfig* {
    if (!is_screen(dpy, screen)) return nullptr;
    std::vector<const Config*> configs;
    for (const Config& config : all.screen(dpy, screen).all()) configs.push_back(&config);
    return config_list(configs, count);
  });
}

GLXFBConfig* choose_fb_config(Display* dpy, int screen, const int* attributes, int* count) {
  if (attributes == nullptr) return get_fb_configs(dpy, screen, count);
  *count = 0;
  return entry(dpy, kGetFbConfigs, [&](Objects& all) -> GLXFBConfig* {
    const auto chosen = is_screen(dpy, screen) ? all.screen(dpy, screen).choose(attributes) : std::nullopt;
    return chosen ? config_list(*chosen, count) : nullptr;
  });
}

int report(std::optional<int> found, int* value) {
  if (found) *value = *found;
  return found ? Success : GLX_BAD_ATTRIBUTE;
}

int get_config(Display* dpy, XVisualInfo* visual, int name, int* value) {
  return entry(dpy, kGetFbConfigs, [&](Objects& all) {
    if (!is_screen(dpy, visual->screen)) return GLX_BAD_SCREEN;
    if (const Config* config = all.screen(dpy, visual->screen).of_visual(visual->visualid))
      return report(config->attribute(name), value);
    return name == GLX_USE_GL ? report(False, value) : GLX_BAD_VISUAL;
  });
}

int get_fb_config_attrib(Display* dpy, GLXFBConfig config, int name, int* value) {
  return entry(dpy, kGetFbConfigs,
               [&](Objects& all) { return report(all.config(dpy, config).attribute(name), value); });
}

XVisualInfo* get_visual_from_fb_config(Display* dpy, GLXFBConfig config) {
  return entry(dpy, kGetFbConfigs, [&](Objects& all) { return visual_info(dpy, all.config(dpy, config)); });
}

}  // namespace

std::vector<Function> config_functions() {
  return {function("glXGetClientString", get_client_string),
          function("glXQueryServerString", query_server_string),
          function("glXQueryExtensionsString", query_extensions_string),
          function("glXChooseVisual", choose_visual),
          function("glXGetFBConfigs", get_fb_configs),
          function("glXChooseFBConfig", choose_fb_config),
          function("glXGetConfig", get_config),
          function("glXGetFBConfigAttrib", get_fb_config_attrib),
          function("glXGetVisualFromFBConfig", get_visual_from_fb_config)};
}

}  // namespace glrelay::glx
