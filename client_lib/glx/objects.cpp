#include "client_lib/glx/objects.h"

#include "client_lib/glx/protocol_numbers.h"
#include "client_lib/windows/x11/x11_system.h"

// Last, because of its macros.
#include <X11/Xlibint.h>

namespace glrelay::glx {
namespace {

int forget_display(Display* dpy, XExtCodes* /*codes*/) {
  Objects& all = objects();
  const std::lock_guard lock(all.mutex);
  all.displays.erase(dpy);
  return 0;
}

}  // namespace

GlxDisplay& Objects::display(Display* dpy) {
  const auto [found, is_new] = displays.try_emplace(dpy);
  // The library is never unloaded, so this hook is safe whenever the display is closed.
  if (is_new) XESetCloseDisplay(dpy, XAddExtension(dpy)->extension, forget_display);
  return found->second;
}

ScreenConfigs& Objects::screen(Display* dpy, int screen) {
  if (screen < 0 || screen >= ScreenCount(dpy)) throw XFailure{BadValue};
  ScreenConfigs*& configs = display(dpy).screens[screen];
  if (configs == nullptr) configs = new ScreenConfigs(dpy, screen, process_connection().server());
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
  auto presenter = windows::open_x11(dpy)->open(
      x_drawable, kind == DrawableKind::kWindow ? NativeKind::kWindow : NativeKind::kPixmap);
  if (!presenter) return nullptr;
  for (int number = 0; config == nullptr && number < ScreenCount(dpy); ++number)
    config = screen(dpy, number).of_visual(presenter->visual());
  if (config == nullptr) return nullptr;
  const bool double_buffered = config->double_buffered && kind == DrawableKind::kWindow;
  auto surface = process_connection().create_surface(
      {presenter->wanted_size(false).value(), config->format, double_buffered, false, presenter});
  return std::make_shared<GlxDrawable>(GlxDrawable{kind, config, std::move(surface), std::move(presenter)});
}

std::shared_ptr<GlxDrawable> Objects::drawable(Display* dpy, XID id, const Config* config) {
  auto& drawables = display(dpy).drawables;
  const auto is_gone = [](const auto& entry) {
    const GlxDrawable& drawable = *entry.second;
    return entry.first != drawable.glx_id && drawable.presenter && drawable.presenter->is_destroyed();
  };
  if (const auto found = drawables.find(id); found != drawables.end() && !is_gone(*found)) return found->second;
  std::erase_if(drawables, is_gone);
  auto window = id != None ? wrap(dpy, id, config, DrawableKind::kWindow) : nullptr;
  if (window) drawables[id] = window;
  return window;
}

void raise_x_error(Display* dpy, const XFailure& failure, int request) {
  if (dpy == nullptr) return;
  int major = 0;
  int first_event = 0;
  int first_error = 0;
  // With no GLX extension, its errors have no numbers.
  const bool has_glx = XQueryExtension(dpy, "GLX", &major, &first_event, &first_error) != False;
  xError error{};
  error.type = X_Error;
  error.errorCode = !failure.is_glx ? failure.code : has_glx ? first_error + failure.code : BadMatch;
  error.resourceID = failure.resource;
  error.majorCode = major;
  error.minorCode = request;
  LockDisplay(dpy);
  error.sequenceNumber = dpy->request;
  _XError(dpy, &error);
  UnlockDisplay(dpy);
}

}  // namespace glrelay::glx
