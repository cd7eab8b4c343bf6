// Looks at the program's own Wayland requests before they leave. A frame that comes after its swap has to
// commit the surface. So a request that hides a surface, or that sets something which the next commit would
// apply, first waits until the frames that are owed have been shown.
#pragma once

struct wl_proxy;

namespace glrelay::windows {

void watch_surface(wl_proxy* surface);
void forget_surface(wl_proxy* surface);
// That takes the preloaded library, and a libwayland that lets it stand before its own calls. It is known once
// a watched surface has had a request of ours.
bool sees_wayland_requests();

}  // namespace glrelay::windows
