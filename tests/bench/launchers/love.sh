#!/bin/sh
# Debian packages: love
# LOVE draws 300 moving shapes and some text. STILL=1 holds one pose.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
mkdir "$tmp/game" && cp "$here/love_scene.lua" "$tmp/game/main.lua"
echo 'function love.conf(t) t.modules.audio = false end' > "$tmp/game/conf.lua"
love "$tmp/game"
