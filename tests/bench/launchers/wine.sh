#!/bin/sh
# Debian packages: wine wine64 gcc-mingw-w64-x86-64-win32
# A Windows program draws with Direct3D 9, which Wine turns into OpenGL. STILL=1 holds one pose.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
x86_64-w64-mingw32-gcc -O2 "$here/wine_scene.c" -ld3d9 -o "$tmp/scene.exe" || exit 1
# Wine would offer to download the first two.
export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=' WINEDEBUG=-all WINEPREFIX="$tmp/wine"
DISPLAY='' wine wineboot --init && wineserver --wait && wine "$tmp/scene.exe"
status=$?
wineserver --wait
exit $status
