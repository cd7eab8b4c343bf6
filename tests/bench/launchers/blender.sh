#!/bin/sh
# Debian packages: blender
# Blender's viewport orbits the default scene with a monkey in it. STILL=1 holds one pose.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
TMPDIR=$tmp blender --factory-startup -noaudio --window-geometry 0 0 1024 700 --python "$here/blender_scene.py"
