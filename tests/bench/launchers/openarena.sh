#!/bin/sh
# Debian packages: openarena
# OpenArena (ioquake3) turns on a fixed spot in a map, with no network. STILL=1 does not turn.
# It gets LOADING seconds more to load.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
set -- ++left
# Items bob, the gun and the numbers move, and how far the player slides depends on the frame rate.
[ -z "$STILL" ] || set -- +set fixedtime 20 +set r_drawentities 0 +set cg_draw2D 0 +set con_notifytime 0 +set r_fastsky 1 +set r_flares 0
SDL_AUDIODRIVER=dummy timeout --foreground -s KILL $((SECS + ${LOADING:-10})) /usr/games/openarena +set net_enabled 0 +set s_initsound 0 +set r_fullscreen 0 +set r_mode 4 \
  +set com_introplayed 1 +set in_nograb 1 +set bot_enable 0 +set cl_motd 0 +devmap oa_dm1 +wait 20 +setviewpos 104 1392 24 90 "$@" </dev/null
[ $? = 137 ]
