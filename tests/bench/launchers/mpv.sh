#!/bin/sh
# Debian packages: mpv ffmpeg
# mpv's gpu output plays a 640x360 clip at 30 frames a second. STILL=1 pauses on the first frame.
# shellcheck source=tests/bench/launchers/private_home.sh
. "$(dirname "$0")/private_home.sh"
ffmpeg -v error -f lavfi -i testsrc2=size=640x360:rate=30 -t "$SECS" -c:v mpeg4 -q:v 3 "$tmp/clip.mkv" </dev/null
set -- --no-config --vo=gpu --gpu-api=opengl --gpu-sw=yes --hwdec=no --ao=null --quiet --ytdl=no --input-terminal=no "$tmp/clip.mkv"
if [ -n "$STILL" ]; then timeout "$SECS" mpv --pause "$@"; else mpv "$@"; fi
