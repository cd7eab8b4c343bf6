#!/bin/sh
# Debian packages: paraview python3-paraview
# pvpython turns the camera round a contour and a slice. STILL=1 holds one pose.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
# Its MPI library would otherwise connect to every X server on the machine.
HWLOC_COMPONENTS=-gl pvpython --force-onscreen-rendering "$here/paraview_scene.py"
