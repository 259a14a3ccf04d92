# Bash completion for lzendgrep(1).
# shellcheck shell=bash

_lzendgrep() {
  local word=${COMP_WORDS[COMP_CWORD]}
  [[ $word == -* ]] || return 0
  mapfile -t COMPREPLY < <(compgen -W "--basic-regexp --extended-regexp --fixed-strings
    --perl-regexp --regexp --file --ignore-case --word-regexp --line-regexp --invert-match
    --count --files-with-matches --files-without-match --only-matching --quiet --max-count
    --no-messages --changes --line-number --byte-offset --with-filename --no-filename --null
    --after-context --before-context --context --color --json
    --member --base --no-inside --include --exclude --exclude-dir --text
    --memory --no-spool --threads --help --version" -- "$word")
}

complete -o default -F _lzendgrep lzendgrep
