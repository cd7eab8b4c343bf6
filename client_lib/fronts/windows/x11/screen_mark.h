// The property by which a program on another machine hands one of its windows to a server's screen. Only an X
// client that may change a window can set it, and the value is that screen's alone. So the mark proves both
// that the id means the same window on both sides, and that the program could have drawn there itself.
#pragma once

#include <cstring>

#include "client_lib/fronts/windows/x11/x_libraries.h"
#include "proto/wire/screen_messages.h"

namespace glrelay::windows {

inline xcb_atom_t screen_atom(xcb_connection_t* x) {
  const auto reply =
      reply_to(x, xcb().xcb_intern_atom(x, 0, std::strlen(proto::kScreenProperty), proto::kScreenProperty),
               xcb().xcb_intern_atom_reply);
  return reply ? reply->atom : xcb_atom_t{XCB_ATOM_NONE};
}

// Returns once the X server has done it, or refused.
inline bool mark_for_screen(xcb_connection_t* x, uint32_t window, uint64_t screen) {
  return !owned(xcb().xcb_request_check(
      x, xcb().xcb_change_property_checked(x, XCB_PROP_MODE_REPLACE, window, screen_atom(x), XCB_ATOM_INTEGER,
                                           8, sizeof screen, &screen)));
}

inline bool is_marked_for_screen(xcb_connection_t* x, uint32_t window, uint64_t screen) {
  const auto reply = reply_to(x, xcb().xcb_get_property(x, 0, window, screen_atom(x), XCB_ATOM_INTEGER, 0, 2),
                              xcb().xcb_get_property_reply);
  return reply && reply->format == 8 && reply->value_len == sizeof screen &&
         std::memcmp(xcb().xcb_get_property_value(reply.get()), &screen, sizeof screen) == 0;
}

}  // namespace glrelay::windows
