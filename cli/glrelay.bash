# Completion for glrelay. The flags come from the command's own --help, so they are never out of date.
# shellcheck shell=bash

_glrelay() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} choices='run ssh web record serve render trim compare dump status doctor fuzz --help --version' i
  if ((COMP_CWORD > 1)); then
    for ((i = 2; i < COMP_CWORD; i++)); do
      if [[ ${COMP_WORDS[i]} == -- && ${COMP_WORDS[1]} =~ ^(run|web|record)$ ]]; then
        # The rest is another program's command line.
        declare -F _command_offset >/dev/null && _command_offset $((i + 1))
        return
      fi
    done
    local help
    help=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null)
    if [[ $word == -* ]]; then
      choices=$(grep -oE '^ +(-h,)?--[a-z-]+' <<<"$help" | sed 's/.*--/--/')
    elif [[ $before == --* && $help =~ "  $before "[A-Z]*:\{([a-z,]+)\} ]]; then
      choices=${BASH_REMATCH[1]//,/ }
    else
      choices=''
    fi
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _glrelay glrelay
