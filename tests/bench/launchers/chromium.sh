#!/bin/sh
# Debian packages: chromium
# A local WebGL page, through ANGLE on the system's GL (ANGLE=gl-egl or gles-egl for EGL). STILL=1 holds one pose.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
# Chromium refuses to start its sandbox as root.
if [ "$(id -u)" = 0 ]; then set -- --no-sandbox; else set --; fi
timeout $((SECS + 60)) chromium "$@" --test-type --user-data-dir="$tmp/profile" --no-first-run --password-store=basic \
  --host-resolver-rules='MAP * ~NOTFOUND' --disable-background-networking --disable-component-update --disable-sync --no-pings \
  --use-gl=angle --use-angle="${ANGLE:-gl}" --ignore-gpu-blocklist --enable-logging=stderr --window-size=800,600 --window-position=0,0 \
  --app="file://$here/webgl.html?secs=$SECS&still=$STILL"
