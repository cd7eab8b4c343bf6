# Read by every launcher. `sh NAME.sh SECONDS` runs a program that animates with no input, and ends by itself.
# The program gets an empty home folder, so every start is like its first.
# shellcheck shell=sh
here=$(cd "$(dirname "$0")" && pwd)
tmp=$(mktemp -d)
trap 'rm -rf "$tmp"' EXIT
export here HOME="$tmp" XDG_RUNTIME_DIR="$tmp" SECS="${1:-5}"

# drag_in_window TITLE BUTTON PID, for a program that has no animation of its own. Ends the program afterwards.
drag_in_window() {
  window=$(timeout 60 xdotool search --sync --onlyvisible --name "$1" | head -1)
  [ -n "$window" ] || { kill "$3"; exit 1; }
  sleep 3
  if [ -n "$STILL" ]; then sleep "$SECS"; else
    xdotool mousemove --window "$window" 300 300 mousedown "$2"
    steps=$(for x in $(seq 304 4 420) $(seq 416 -4 300); do echo "mousemove --window $window $x 320 sleep 0.016"; done)
    end=$(($(date +%s) + SECS))
    # shellcheck disable=SC2086  # Each word is one of xdotool's arguments.
    while [ "$(date +%s)" -lt $end ]; do xdotool $steps; done
    xdotool mouseup "$2"
  fi
  kill "$3" || exit 1
  wait "$3" 2>/dev/null; exit 0
}
