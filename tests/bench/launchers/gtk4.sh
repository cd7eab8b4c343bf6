#!/bin/sh
# Debian packages: gtk-4-examples
# gtk4-demo's gears (a GtkGLArea) under GTK's GL renderer. DEMO=NAME picks another demo.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
export GSK_RENDERER=gl GTK_A11Y=none GSETTINGS_BACKEND=memory DBUS_SESSION_BUS_ADDRESS=disabled:
timeout $((SECS + 3)) gtk4-demo --run="${DEMO:-gears}"; [ $? = 124 ]
