// The GLX entry points for windows, pixmaps and pbuffers, and for swapping.

#include <algorithm>
#include <array>

#include "client_lib/fronts/glx/objects.h"
#include "client_lib/fronts/glx/protocol_numbers.h"

namespace glrelay::glx {
namespace {

constexpr int kMaxSwapInterval = 1000;

XID add(Objects& all, Display* dpy, const std::shared_ptr<GlxDrawable>& drawable) {
  all.display(dpy).x->ask([&](xcb_connection_t* x) { drawable->glx_id = windows::xcb().xcb_generate_id(x); });
  all.display(dpy).drawables[drawable->glx_id] = drawable;
  return drawable->glx_id;
}

void destroy(Display* dpy, XID id, DrawableKind kind, int request, int error) {
  if (vendor::is_skipped("GLX")) return;
  entry(dpy, request, [&](Objects& all) {
    auto& drawables = all.display(dpy).drawables;
    const auto found = drawables.find(id);
    if (found == drawables.end() || found->second->kind != kind) throw XFailure{error, true, id};
    const std::shared_ptr<GlxDrawable> drawable = found->second;
    std::erase_if(drawables, [&](const auto& entry) { return entry.second == drawable; });
    if (drawable->presenter && drawable->surface) drawable->presenter->close();
    if (kind != DrawableKind::kWindow) return;
    // A GLX window ends with its X window.
    drawable->presenter->wanted_size(true);
    if (drawable->presenter->is_destroyed()) throw XFailure{error, true, id};
  });
}

// The window's own id goes on working, and names the same surface.
GLXWindow create_window(Display* dpy, GLXFBConfig config, Window window, const int* /*attributes*/) {
  return entry(dpy, kCreateWindow, [&](Objects& all) {
    const auto drawable = all.drawable(dpy, window, &all.config(dpy, config));
    if (!drawable || drawable->kind != DrawableKind::kWindow) throw XFailure{BadWindow, false, window};
    if (drawable->glx_id != None) throw XFailure{BadAlloc};
    return add(all, dpy, drawable);
  });
}

XID add_pixmap(Objects& all, Display* dpy, const Config& config, Pixmap pixmap, const int* attributes) {
  const auto drawable = all.wrap(dpy, pixmap, &config, DrawableKind::kPixmap);
  if (!drawable) throw XFailure{BadPixmap, false, pixmap};
  for (; attributes != nullptr && *attributes != None; attributes += 2) {
    if (attributes[0] == GLX_TEXTURE_FORMAT_EXT) drawable->texture_format = attributes[1];
    if (attributes[0] == GLX_TEXTURE_TARGET_EXT) drawable->texture_target = attributes[1];
    if (attributes[0] == GLX_MIPMAP_TEXTURE_EXT) drawable->has_mipmaps = attributes[1] != False;
  }
  if (drawable->texture_format < GLX_TEXTURE_FORMAT_NONE_EXT ||
      drawable->texture_format > GLX_TEXTURE_FORMAT_RGBA_EXT)
    throw XFailure{BadValue};
  if (drawable->texture_target == GLX_TEXTURE_1D_EXT)
    guest::say("a pixmap cannot be bound as a 1D texture; that gives BadMatch");
  if (drawable->texture_target != GLX_TEXTURE_2D_EXT && drawable->texture_target != GLX_TEXTURE_RECTANGLE_EXT)
    throw XFailure{BadMatch};
  return add(all, dpy, drawable);
}

GLXPixmap create_pixmap(Display* dpy, GLXFBConfig config, Pixmap pixmap, const int* attributes) {
  return entry(dpy, kCreatePixmap,
               [&](Objects& all) { return add_pixmap(all, dpy, all.config(dpy, config), pixmap, attributes); });
}

GLXPixmap create_glx_pixmap(Display* dpy, XVisualInfo* visual, Pixmap pixmap) {
  return entry(dpy, kCreateGlxPixmap,
               [&](Objects& all) { return add_pixmap(all, dpy, all.config(dpy, visual), pixmap, nullptr); });
}

GLXPbuffer create_pbuffer(Display* dpy, GLXFBConfig handle, const int* attributes) {
  return entry(dpy, kCreatePbuffer, [&](Objects& all) {
    const Config& config = all.config(dpy, handle);
    std::map<int, int> wanted = {{GLX_PRESERVED_CONTENTS, True}};
    for (; attributes != nullptr && *attributes != None; attributes += 2) wanted[attributes[0]] = attributes[1];
    const int limit = process_connection().server().max_surface_size;
    const bool largest = wanted[GLX_LARGEST_PBUFFER] != False;
    const auto side = [&](int name) {
      if (wanted[name] < 0 || (wanted[name] > limit && !largest)) throw XFailure{BadAlloc};
      return std::clamp(wanted[name], 1, limit);
    };
    auto drawable = std::make_shared<GlxDrawable>(
        GlxDrawable{DrawableKind::kPbuffer, &config,
                    process_connection().create_surface({{side(GLX_PBUFFER_WIDTH), side(GLX_PBUFFER_HEIGHT)},
                                                         config.format,
                                                         config.double_buffered,
                                                         true})});
    drawable->preserved = wanted[GLX_PRESERVED_CONTENTS] != False;
    drawable->largest = largest;
    return add(all, dpy, drawable);
  });
}

void destroy_window(Display* dpy, XID id) {
  destroy(dpy, id, DrawableKind::kWindow, kDestroyWindow, kBadWindow);
}
void destroy_pixmap(Display* dpy, XID id) {
  destroy(dpy, id, DrawableKind::kPixmap, kDestroyPixmap, kBadPixmap);
}
void destroy_glx_pixmap(Display* dpy, XID id) {
  destroy(dpy, id, DrawableKind::kPixmap, kDestroyGlxPixmap, kBadPixmap);
}
void destroy_pbuffer(Display* dpy, XID id) {
  destroy(dpy, id, DrawableKind::kPbuffer, kDestroyPbuffer, kBadPbuffer);
}

void swap_buffers(Display* dpy, GLXDrawable id) {
  vendor::require_own_context("glXSwapBuffers");
  guarded(dpy, kSwapBuffers, [&] {
    std::unique_lock lock(objects().mutex);
    const auto drawable = objects().existing(dpy, id);
    Surface& surface = *drawable->drawn_surface();
    lock.unlock();
    try {
      drawable->presenter ? drawable->presenter->swap(surface) : surface.swap();
    } catch (const SessionLost&) {
      // GLX has no error for this. A robust program learns of it from glGetGraphicsResetStatus.
    }
  });
  // A thread that does nothing but draw can be cancelled here.
  pthread_testcancel();
}

void query_drawable(Display* dpy, GLXDrawable id, int name, unsigned* value) {
  entry(dpy, kGetDrawableAttributes, [&](Objects& all) {
    const auto drawable = all.existing(dpy, id);
    const auto size = [&] {
      if (!drawable->presenter) return drawable->surface->size();
      return drawable->presenter->wanted_size(true).value();
    };
    constexpr std::array<unsigned, 3> kBits = {GLX_WINDOW_BIT, GLX_PIXMAP_BIT, GLX_PBUFFER_BIT};
    switch (name) {
      case GLX_WIDTH: *value = size().width; break;
      case GLX_HEIGHT: *value = size().height; break;
      case GLX_FBCONFIG_ID: *value = drawable->config->id; break;
      case GLX_SCREEN: *value = drawable->config->screen; break;
      case GLX_DRAWABLE_TYPE: *value = kBits[static_cast<size_t>(drawable->kind)]; break;
      case GLX_PRESERVED_CONTENTS: *value = drawable->preserved; break;
      case GLX_LARGEST_PBUFFER: *value = drawable->largest; break;
      case GLX_EVENT_MASK: *value = drawable->event_mask; break;
      case GLX_SWAP_INTERVAL_EXT: *value = drawable->swap_interval; break;
      case GLX_MAX_SWAP_INTERVAL_EXT: *value = kMaxSwapInterval; break;
      case GLX_TEXTURE_FORMAT_EXT: *value = drawable->texture_format; break;
      case GLX_TEXTURE_TARGET_EXT: *value = drawable->texture_target; break;
      case GLX_MIPMAP_TEXTURE_EXT: *value = drawable->has_mipmaps; break;
      case GLX_Y_INVERTED_EXT: *value = True; break;
      case GLX_BACK_BUFFER_AGE_EXT:
        if (current.drawable == None || all.drawable(dpy, current.drawable, nullptr) != drawable)
          throw XFailure{kBadDrawable, true, id};
        *value = client::buffer_age(*drawable->surface);
        break;
      default: break;
    }
  });
}

// A pbuffer's contents are never lost, so the one event that can be selected never happens.
void select_event(Display* dpy, GLXDrawable id, unsigned long mask) {
  entry(dpy, kChangeDrawableAttributes, [&](Objects& all) { all.existing(dpy, id)->event_mask = mask; });
}

void get_selected_event(Display* dpy, GLXDrawable id, unsigned long* mask) {
  entry(dpy, kGetDrawableAttributes, [&](Objects& all) { *mask = all.existing(dpy, id)->event_mask; });
}

void swap_interval_ext(Display* dpy, GLXDrawable id, int interval) {
  entry(dpy, kVendorPrivate, [&](Objects& all) {
    if (interval < 0) throw XFailure{BadValue};
    const auto drawable = all.drawable(dpy, id, nullptr);
    if (!drawable) throw XFailure{BadWindow, false, id};
    drawable->swap_interval = std::min(interval, kMaxSwapInterval);
    drawable->drawn_surface()->set_swap_interval(drawable->swap_interval);
  });
}

int swap_interval_mesa(unsigned interval) {
  if (interval > INT32_MAX) return GLX_BAD_VALUE;
  if (current.drawable == None) return GLX_BAD_CONTEXT;
  swap_interval_ext(current.display, current.drawable, static_cast<int>(interval));
  return Success;
}

int swap_interval_sgi(int interval) { return interval > 0 ? swap_interval_mesa(interval) : GLX_BAD_VALUE; }

int get_swap_interval_mesa() {
  unsigned interval = 0;
  if (current.drawable != None)
    query_drawable(current.display, current.drawable, GLX_SWAP_INTERVAL_EXT, &interval);
  return static_cast<int>(interval);
}

}  // namespace

std::vector<Function> drawable_functions() {
  return {function("glXCreateWindow", create_window),
          function("glXCreatePixmap", create_pixmap),
          function("glXCreateGLXPixmap", create_glx_pixmap),
          function("glXCreatePbuffer", create_pbuffer),
          function("glXDestroyWindow", destroy_window),
          function("glXDestroyPixmap", destroy_pixmap),
          function("glXDestroyGLXPixmap", destroy_glx_pixmap),
          function("glXDestroyPbuffer", destroy_pbuffer),
          function("glXSwapBuffers", swap_buffers),
          function("glXQueryDrawable", query_drawable),
          function("glXSelectEvent", select_event),
          function("glXGetSelectedEvent", get_selected_event),
          function("glXSwapIntervalEXT", swap_interval_ext),
          function("glXSwapIntervalMESA", swap_interval_mesa),
          function("glXSwapIntervalSGI", swap_interval_sgi),
          function("glXGetSwapIntervalMESA", get_swap_interval_mesa)};
}

}  // namespace glrelay::glx
