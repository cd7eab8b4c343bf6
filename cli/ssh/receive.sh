# shellcheck shell=sh
# Runs on the other host, under whichever sh that has: starts a glrelay of this version there, and first asks for the
# portable files if there is none. Arguments: the hash of their list, their machine, the version, and glrelay's own.
hash=$1 machine=$2 version=$3
shift 3
all=${XDG_CACHE_HOME:-$HOME/.cache}/glrelay/versions
own=$all/$hash

fail() {
  echo "glrelay: $*" >&2
  exit 1
}

cause() { printf '%s\n' "$1" | sed -n '1s/.*: //p'; }

# Some sites delete files that have not been read for a while.
is_whole() {
  [ -s "$own/SHA256SUMS" ] || return
  while read -r _ file; do [ -s "$own/$file" ] || return; done <"$own/SHA256SUMS"
}

receive() {
  [ "$(uname -m)" = "$machine" ] ||
    fail "the processor is $(uname -m), and the files that could be sent are for $machine; install glrelay there"
  new=$(umask 077 && mkdir -p "$all" 2>&1 && mktemp -d "$all/.new-XXXXXX" 2>&1) || fail "cannot write to $all ($(cause "$new"))"
  trap 'rm -rf "$new"' EXIT
  trap 'exit 1' HUP PIPE TERM
  mkdir "$new/files" 2>/dev/null
  if { : >"$new/trial" && chmod +x "$new/trial"; } 2>/dev/null && ! "$new/trial" 2>/dev/null; then
    fail "no program can run from $all, as under noexec; set XDG_CACHE_HOME there to a folder that allows it"
  fi
  printf '\nglrelay wants its files\n'
  read -r size || exit 1
  if ! why=$(head -c "$size" | tar -xzmf - -C "$new/files" 2>&1); then
    # tar does not say why a write has fallen short.
    why=$(head -c 1000000 /dev/zero 2>&1 >"$new/trial"; echo "$why")
    fail "cannot write glrelay's files to $all ($(cause "$why"))"
  fi
  (cd "$new/files" && echo "$hash  SHA256SUMS" | sha256sum -c && sha256sum -c SHA256SUMS) >/dev/null 2>&1 ||
    fail "the files that were sent to $all do not have their hashes"
  why=$("$new/files/bin/glrelay" --version 2>&1) || fail "the files that were sent do not run ($(cause "$why")); they need glibc 2.28"
  # A rename is atomic, on NFS too. If another login has been first, its files are the same.
  if [ -e "$own" ] && ! is_whole; then mv -T "$own" "$new/damaged" 2>/dev/null; fi
  mv -T "$new/files" "$own" 2>/dev/null
  rm -rf "$new"
  trap - EXIT HUP PIPE TERM
  touch "$own"
  # The three versions that were used last stay, since a job may still be running on one.
  # shellcheck disable=SC2012 # The names are hashes.
  ls -t "$all" | sed 1,3d | while read -r old; do rm -rf "${all:?}/$old"; done 2>/dev/null
  find "$all" -maxdepth 1 -name '.new-*' -mtime +0 -exec rm -rf {} + 2>/dev/null
}

if ! is_whole; then
  [ "$(glrelay --version 2>/dev/null </dev/null)" != "$version" ] || exec glrelay "$@"
  receive
fi
touch "$own" 2>/dev/null
exec "$own/bin/glrelay" "$@"
