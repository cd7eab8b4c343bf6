#!/bin/sh
# Debian packages: kicad xdotool
# KiCad's Gerber viewer, a wxWidgets program, has a board dragged to and fro. STILL=1 holds one pose.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
export NO_AT_BRIDGE=1 GSETTINGS_BACKEND=memory DBUS_SESSION_BUS_ADDRESS=disabled:
# Without these files, it starts with questions.
mkdir -p "$tmp/.config/kicad/6.0"
echo '{"do_not_show_again": {"data_collection_prompt": true}}' > "$tmp/.config/kicad/6.0/kicad_common.json"
echo '{"graphics": {"canvas_type": 1}, "system": {"first_run_shown": true}}' > "$tmp/.config/kicad/6.0/gerbview.json"
awk 'BEGIN {
  print "%FSLAX23Y23*%\n%MOMM*%\n%ADD10C,0.3*%\n%ADD11C,1.6*%"
  for (x = 0; x < 90000; x += 3000)
    for (y = 0; y < 60000; y += 3000)
      printf "D11*\nX%dY%dD03*\nD10*\nX%dY%dD01*\n", x, y, x + 2000, y + (x + y) % 7000 / 3
  print "M02*"
}' > "$tmp/board.gbr"
gerbview "$tmp/board.gbr" &
drag_in_window 'Gerber Viewer' 2 $!
