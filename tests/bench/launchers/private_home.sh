# Read by every launcher. `sh NAME.sh SECONDS` runs a program that animates with no input, and ends by itself.
# The program gets an empty home folder, so every start is like its first.
# shellcheck shell=sh
here=$(cd "$(dirname "$0")" && pwd)
tmp=$(mktemp -d)
trap 'rm -rf "$tmp"' EXIT
export here HOME="$tmp" XDG_RUNTIME_DIR="$tmp" SECS="${1:-5}"
