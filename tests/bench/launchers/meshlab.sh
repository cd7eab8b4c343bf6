#!/bin/sh
# Debian packages: meshlab xdotool python3
# MeshLab has no animation of its own, so xdotool drags a torus round. STILL=1 holds one pose.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
python3 - > "$tmp/torus.off" <<'P'
from math import cos, sin, pi
n = 80
print("OFF\n%d %d 0" % (n * n, 2 * n * n))
for i in range(n):
    for j in range(n):
        a, b = 2 * pi * i / n, 2 * pi * j / n
        print((2 + cos(b)) * cos(a), (2 + cos(b)) * sin(a), sin(b))
at = lambda i, j: i % n * n + j % n
for i in range(n):
    for j in range(n):
        print(3, at(i, j), at(i + 1, j), at(i + 1, j + 1))
        print(3, at(i, j), at(i + 1, j + 1), at(i, j + 1))
P
meshlab "$tmp/torus.off" & pid=$!
window=$(timeout 60 xdotool search --sync --onlyvisible --name 'MeshLab.*Project' | head -1)
[ -n "$window" ] || { kill $pid; exit 1; }
sleep 3
if [ -n "$STILL" ]; then sleep "$SECS"; else
  xdotool mousemove --window "$window" 300 300 mousedown 1
  steps=$(for x in $(seq 304 4 420) $(seq 416 -4 300); do echo "mousemove --window $window $x 320 sleep 0.016"; done)
  end=$(($(date +%s) + SECS))
  # shellcheck disable=SC2086  # Each word is one of xdotool's arguments.
  while [ "$(date +%s)" -lt $end ]; do xdotool $steps; done
  xdotool mouseup 1
fi
kill $pid || exit 1
wait $pid 2>/dev/null; exit 0
