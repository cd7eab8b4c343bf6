// The functions of Xlib and xcb. A library is loaded when its table is first asked for, which throws Error.
#pragma once

#include <X11/Xlib-xcb.h>
#include <X11/Xutil.h>
#include <glrelay/glrelay.h>
#include <xcb/damage.h>
#include <xcb/shm.h>
#include <xcb/xtest.h>

#include <cstdlib>

#include "os/shared_library.h"

namespace glrelay::windows {

struct Xlib {
  os::SharedLibrary<Error> library_{"libX11.so.6"};
  GLRELAY_IMPORT(XAddExtension);
  GLRELAY_IMPORT(XCreateGC);
  GLRELAY_IMPORT(XCreatePixmap);
  GLRELAY_IMPORT(XDrawString16);
  GLRELAY_IMPORT(XFillRectangle);
  GLRELAY_IMPORT(XFree);
  GLRELAY_IMPORT(XFreeFontInfo);
  GLRELAY_IMPORT(XFreeGC);
  GLRELAY_IMPORT(XFreePixmap);
  GLRELAY_IMPORT(XGetImage);
  GLRELAY_IMPORT(XGetVisualInfo);
  GLRELAY_IMPORT(XQueryExtension);
  GLRELAY_IMPORT(XQueryFont);
  GLRELAY_IMPORT(XSetForeground);
  GLRELAY_IMPORT(XSync);
  GLRELAY_IMPORT(XTextExtents16);
};

struct XlibXcb {
  os::SharedLibrary<Error> library_{"libX11-xcb.so.1"};
  GLRELAY_IMPORT(XGetXCBConnection);
};

struct Xcb {
  os::SharedLibrary<Error> library_{"libxcb.so.1"};
  GLRELAY_IMPORT(xcb_change_property_checked);
  GLRELAY_IMPORT(xcb_change_window_attributes);
  GLRELAY_IMPORT(xcb_connect);
  GLRELAY_IMPORT(xcb_connection_has_error);
  GLRELAY_IMPORT(xcb_copy_area);
  GLRELAY_IMPORT(xcb_create_gc);
  GLRELAY_IMPORT(xcb_change_gc_checked);
  GLRELAY_IMPORT(xcb_create_gc_checked);
  GLRELAY_IMPORT(xcb_create_pixmap);
  GLRELAY_IMPORT(xcb_depth_next);
  GLRELAY_IMPORT(xcb_depth_visuals);
  GLRELAY_IMPORT(xcb_depth_visuals_length);
  GLRELAY_IMPORT(xcb_discard_reply);
  GLRELAY_IMPORT(xcb_disconnect);
  GLRELAY_IMPORT(xcb_flush);
  GLRELAY_IMPORT(xcb_free_gc);
  GLRELAY_IMPORT(xcb_free_gc_checked);
  GLRELAY_IMPORT(xcb_generate_id);
  GLRELAY_IMPORT(xcb_get_extension_data);
  GLRELAY_IMPORT(xcb_get_file_descriptor);
  GLRELAY_IMPORT(xcb_get_geometry);
  GLRELAY_IMPORT(xcb_get_geometry_reply);
  GLRELAY_IMPORT(xcb_get_image);
  GLRELAY_IMPORT(xcb_get_image_data);
  GLRELAY_IMPORT(xcb_get_image_data_length);
  GLRELAY_IMPORT(xcb_get_image_reply);
  GLRELAY_IMPORT(xcb_get_input_focus);
  GLRELAY_IMPORT(xcb_get_input_focus_reply);
  GLRELAY_IMPORT(xcb_get_property);
  GLRELAY_IMPORT(xcb_get_property_reply);
  GLRELAY_IMPORT(xcb_get_property_value);
  GLRELAY_IMPORT(xcb_get_setup);
  GLRELAY_IMPORT(xcb_get_window_attributes);
  GLRELAY_IMPORT(xcb_get_window_attributes_reply);
  GLRELAY_IMPORT(xcb_intern_atom);
  GLRELAY_IMPORT(xcb_intern_atom_reply);
  GLRELAY_IMPORT(xcb_no_operation);
  GLRELAY_IMPORT(xcb_put_image_checked);
  GLRELAY_IMPORT(xcb_query_extension);
  GLRELAY_IMPORT(xcb_query_extension_reply);
  GLRELAY_IMPORT(xcb_request_check);
  GLRELAY_IMPORT(xcb_screen_allowed_depths_iterator);
  GLRELAY_IMPORT(xcb_screen_next);
  GLRELAY_IMPORT(xcb_setup_roots_iterator);
  GLRELAY_IMPORT(xcb_total_read);
  GLRELAY_IMPORT(xcb_wait_for_event);
};

struct XcbShm {
  os::SharedLibrary<Error> library_{"libxcb-shm.so.0"};
  GLRELAY_IMPORT(xcb_shm_attach_fd);
  GLRELAY_IMPORT(xcb_shm_attach_fd_checked);
  GLRELAY_IMPORT(xcb_shm_detach);
  GLRELAY_IMPORT(xcb_shm_id);
  GLRELAY_IMPORT(xcb_shm_put_image);
};

struct XcbDamage {
  os::SharedLibrary<Error> library_{"libxcb-damage.so.0"};
  GLRELAY_IMPORT(xcb_damage_create);
  GLRELAY_IMPORT(xcb_damage_destroy);
  GLRELAY_IMPORT(xcb_damage_id);
  GLRELAY_IMPORT(xcb_damage_query_version);
};

struct XcbTest {
  os::SharedLibrary<Error> library_{"libxcb-xtest.so.0"};
  GLRELAY_IMPORT(xcb_test_grab_control_checked);
  GLRELAY_IMPORT(xcb_test_id);
};

using os::loaded;

inline const Xlib& xlib() { return loaded<Xlib>(); }
inline const Xcb& xcb() { return loaded<Xcb>(); }

struct Free {
  void operator()(void* reply) const { std::free(reply); }
};

template <class T>
std::unique_ptr<T, Free> owned(T* reply) {
  return std::unique_ptr<T, Free>(reply);
}

// Null after an error, which the connection's owner does not get to see.
template <class Cookie, class Reply>
std::unique_ptr<Reply, Free> reply_to(xcb_connection_t* x, Cookie request,
                                      Reply* (*wait)(xcb_connection_t*, Cookie, xcb_generic_error_t**)) {
  xcb_generic_error_t* error = nullptr;
  auto reply = owned(wait(x, request, &error));
  owned(error);
  return reply;
}

}  // namespace glrelay::windows
