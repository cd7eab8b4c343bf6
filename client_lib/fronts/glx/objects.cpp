#include "client_lib/fronts/glx/objects.h"

#include "client_lib/fronts/glx/protocol_numbers.h"

// Last, because of its macros.
#include <X11/Xlibint.h>

namespace glrelay::glx {

const std::shared_ptr<Surface>& GlxDrawable::drawn_surface() {
  if (surface) return surface;
  const bool double_buffered = config->double_buffered && kind == DrawableKind::kWindow;
  return surface = process_connection().create_surface(
             windows::options_for(presenter, config->format, double_buffered));
}

void Objects::inherit(const Objects& parent) {
  for (const auto& [dpy, records] : parent.displays) displays[dpy].screens = records.screens;
}

GlxDisplay& Objects::display(Display* dpy) {
  GlxDisplay& records = displays[dpy];
  if (records.x) return records;
  records.x = windows::XDisplay::of(dpy);
  records.x->on_close = [this, dpy] {
    const std::lock_guard lock(mutex);
    for (const auto& [number, configs] : displays[dpy].screens) {
      if (configs != nullptr) spare_screens.push_back(configs);
    }
    std::erase_if(contexts, [&](const auto& entry) { return entry.second->display == dpy; });
    displays.erase(dpy);
  };
  return records;
}

ScreenConfigs& Objects::screen(Display* dpy, int screen) {
  if (screen < 0 || screen >= ScreenCount(dpy)) throw XFailure{BadValue};
  ScreenConfigs*& configs = display(dpy).screens[screen];
  if (configs != nullptr) return *configs;
  const std::vector<windows::NativeVisual> visuals = display(dpy).x->all_visuals(screen);
  const auto spare = std::ranges::find_if(
      spare_screens, [&](const ScreenConfigs* each) { return each->is_for(visuals, screen); });
  if (spare == spare_screens.end())
    return *(configs = new ScreenConfigs(visuals, screen, process_connection().server()));
  configs = *spare;
  spare_screens.erase(spare);
  return *configs;
}

const Config& Objects::config(Display* dpy, GLXFBConfig handle) {
  display(dpy);
  for (const auto& [any_display, records] : displays) {
    for (const auto& [number, configs] : records.screens) {
      for (const Config& config : configs->all()) {
        if (handle_of(config) == handle) return config;
      }
    }
  }
  throw XFailure{kBadFbConfig, true};
}

const Config& Objects::config(Display* dpy, const XVisualInfo* visual) {
  const Config* config = visual != nullptr ? screen(dpy, visual->screen).of_visual(visual->visualid) : nullptr;
  if (config == nullptr) throw XFailure{BadValue};
  return *config;
}

std::shared_ptr<GlxContext> Objects::context(GLXContext handle) {
  const auto found = contexts.find(handle);
  if (found == contexts.end()) throw XFailure{kBadContext, true};
  return found->second;
}

std::shared_ptr<GlxDrawable> Objects::wrap(Display* dpy, XID x_drawable, const Config* config,
                                           DrawableKind kind) {
  using windows::NativeKind;
  auto presenter = display(dpy).x->open(
      x_drawable, kind == DrawableKind::kWindow ? NativeKind::kWindow : NativeKind::kPixmap, true);
  if (!presenter) return nullptr;
  for (int number = 0; config == nullptr && number < ScreenCount(dpy); ++number)
    config = screen(dpy, number).of_visual(presenter->visual());
  if (config == nullptr) return nullptr;
  auto drawable =
      std::make_shared<GlxDrawable>(GlxDrawable{kind, config, nullptr, std::move(presenter), x_drawable});
  if (kind == DrawableKind::kWindow) drawable->drawn_surface();
  return drawable;
}

std::shared_ptr<GlxDrawable> Objects::drawable(Display* dpy, XID id, const Config* config) {
  auto& drawables = display(dpy).drawables;
  if (display(dpy).x->has_lost_window.exchange(false)) {
    std::erase_if(drawables, [](const auto& entry) {
      return entry.second->kind == DrawableKind::kWindow && entry.second->presenter->is_destroyed();
    });
  }
  if (const auto found = drawables.find(id); found != drawables.end()) return found->second;
  auto window = id != None ? wrap(dpy, id, config, DrawableKind::kWindow) : nullptr;
  if (window) drawables[id] = window;
  return window;
}

std::shared_ptr<GlxDrawable> Objects::existing(Display* dpy, XID id) {
  auto found = drawable(dpy, id, nullptr);
  if (!found) throw XFailure{kBadDrawable, true, id};
  return found;
}

void raise_x_error(Display* dpy, const XFailure& failure, int request) {
  if (dpy == nullptr) return;
  int major = 0;
  int first_event = 0;
  int first_error = 0;
  // With no GLX extension, its errors have no numbers.
  const bool has_glx = xlib().XQueryExtension(dpy, "GLX", &major, &first_event, &first_error) != False;
  xError error{};
  error.type = X_Error;
  error.errorCode = !failure.is_glx ? failure.code : has_glx ? first_error + failure.code : BadMatch;
  error.resourceID = failure.resource;
  error.majorCode = major;
  error.minorCode = request;
  LockDisplay(dpy);
  error.sequenceNumber = dpy->request;
  xlib().library_.find<decltype(_XError)>("_XError")(dpy, &error);
  UnlockDisplay(dpy);
}

}  // namespace glrelay::glx
