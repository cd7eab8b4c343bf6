// The GLX front's records: screens, drawables, contexts, and what each thread has current.
#pragma once

#include <mutex>

#include "client_lib/api/fronts.h"
#include "client_lib/fronts/glx/configs.h"
#include "client_lib/fronts/vendor/entry_guard.h"
#include "client_lib/fronts/windows/x11/x_display.h"

namespace glrelay::glx {

using windows::xlib;

// Thrown to make an entry point raise an X error.
struct XFailure {
  int code;
  bool is_glx = false;
  XID resource = 0;
};

enum class DrawableKind { kWindow, kPixmap, kPbuffer };

struct GlxDrawable {
  DrawableKind kind;
  const Config* config;
  // A pixmap has none until it is drawn to, since most are only made into textures.
  std::shared_ptr<Surface> surface;
  std::shared_ptr<windows::NativeWindow> presenter = nullptr;
  XID x_id = None;
  XID glx_id = None;  // None for a plain X window.
  unsigned long event_mask = 0;
  int swap_interval = 0;
  bool preserved = true;
  bool largest = false;
  int texture_format = GLX_TEXTURE_FORMAT_NONE_EXT;
  int texture_target = GLX_TEXTURE_2D_EXT;
  bool has_mipmaps = false;
  // The last context that was current with it.
  GLXContext drawn_by = nullptr;

  const std::shared_ptr<Surface>& drawn_surface();
};

struct GlxContext {
  std::shared_ptr<Context> context;
  const Config* config;
  int screen;
  ContextOptions options;
  // It ends when this is closed.
  Display* display;
};

struct GlxDisplay {
  std::shared_ptr<windows::XDisplay> x;
  // Never destroyed, since contexts and drawables that are still current point into them. A later display takes
  // them over.
  std::map<int, ScreenConfigs*> screens;
  std::map<XID, std::shared_ptr<GlxDrawable>> drawables;
};

// Lock `mutex` to use it. It is never held while waiting for a frame.
struct Objects {
  std::recursive_mutex mutex;
  std::map<Display*, GlxDisplay> displays;
  std::map<GLXContext, std::shared_ptr<GlxContext>> contexts;
  // Of displays that have been closed.
  std::vector<ScreenConfigs*> spare_screens;

  // The child of a fork can use the configs that its parent has chosen.
  void inherit(const Objects& parent);
  GlxDisplay& display(Display* dpy);
  // Throws for a screen that does not exist.
  ScreenConfigs& screen(Display* dpy, int screen);
  // All three throw if there is no such thing.
  const Config& config(Display* dpy, GLXFBConfig handle);
  const Config& config(Display* dpy, const XVisualInfo* visual);
  std::shared_ptr<GlxContext> context(GLXContext handle);
  // A plain X window gets its record on first use, with `config` or else its visual's. Null if `id` is neither.
  std::shared_ptr<GlxDrawable> drawable(Display* dpy, XID id, const Config* config);
  // Throws if there is no such drawable.
  std::shared_ptr<GlxDrawable> existing(Display* dpy, XID id);
  std::shared_ptr<GlxDrawable> wrap(Display* dpy, XID x_drawable, const Config* config, DrawableKind kind);
};

struct Current {
  Display* display = nullptr;
  GLXDrawable drawable = None;
  bool is_gles = false;
};

inline thread_local Current current;

inline Objects& objects() { return os::per_process<Objects>(); }

inline GLXFBConfig handle_of(const Config& config) {
  return reinterpret_cast<GLXFBConfig>(const_cast<Config*>(&config));
}

void raise_x_error(Display* dpy, const XFailure& failure, int request);

// Runs an entry point. `request` is its GLX minor opcode, for an error.
template <class Body>
auto guarded(Display* dpy, int request, Body body) noexcept {
  return vendor::guard_entry(
      "GLX", body, [&](const XFailure& failure) { raise_x_error(dpy, failure, request); }, XFailure{BadAlloc});
}

// The same, with the lock held.
template <class Body>
auto entry(Display* dpy, int request, Body body) noexcept {
  return guarded(dpy, request, [&] {
    Objects& all = objects();
    const std::lock_guard lock(all.mutex);
    return body(all);
  });
}

using vendor::Function;
using vendor::function;

// One for each file of entry points.
std::vector<Function> config_functions();
std::vector<Function> context_functions();
std::vector<Function> drawable_functions();
std::vector<Function> font_functions();
std::vector<Function> renderer_functions();
std::vector<Function> sgi_functions();
std::vector<Function> texture_functions();

}  // namespace glrelay::glx
