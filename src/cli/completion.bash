# Bash completion for lzend(1).
# shellcheck shell=bash

_lzend() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} choices
  # Bash splits "--engine=leap" at the equals sign.
  if [[ $word == = ]]; then
    word=
  elif [[ $before == = ]]; then
    before=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  case $before in
    --engine) choices="leap phased" ;;
    --format) choices="lzend toolkit tsv" ;;
    --int-size) choices="4 5 6 7 8" ;;
    --limit) choices="64Ki 1Mi 8Mi none" ;;
    *)
      [[ $word == -* ]] || return 0
      choices="--best --extreme --no-unwrap --greedy --engine --fast --limit --memory --threads
        --no-spool --base --in-place
        --compress --decompress --test --list --json --member --range --append --convert --verify
        --extract --inside --directory --region --region-file --delete --dry-run --salvage
        --from-gzip --from-bzip2 --from-xz --from-zstd --from-auto --originals
        --recursive --files-from --null --name --prefix --exclude --exclude-from
        --ignore-failed-read
        --stdout --output --suffix --force --keep --rm --no-sparse --format --int-size
        --quiet --no-warn --verbose --stats --stats=json --help --version"
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _lzend lzend
