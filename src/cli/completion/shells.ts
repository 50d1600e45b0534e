// Each shell's script hands the line to `scsi completion SHELL --line`, so it never goes stale.
// The answer is in lines: the kind of path to fall back on, the lead, then a candidate on each.
import { printable } from '../text.js';
import type { Offer } from './values.js';

const bash = `# Completions for scsi. In ~/.bashrc: eval "$(scsi completion bash)"
_scsi() {
  local line=\${COMP_LINE:0:COMP_POINT} paths lead word kept=
  local typed=\${line##*[[:space:]]} breaks=\${COMP_WORDBREAKS//[^:=]/}
  # Bash replaces only what follows the last colon or equals sign, unless that is quoted.
  if [[ $breaks && $typed != *[\\"\\'\\\\]* ]]; then kept=\${typed%"\${typed##*[$breaks]}"}; fi
  COMPREPLY=()
  {
    read -r paths
    read -r lead
    while read -r word; do
      word=$lead$word
      COMPREPLY+=("\${word#"$kept"}")
    done
  } < <("\${1/#\\~/$HOME}" completion bash --line="$line" 2>/dev/null)
  case $paths in
    files) compopt -o default 2>/dev/null ;;
    folders) compopt -o dirnames 2>/dev/null ;;
  esac
  return 0
}
complete -F _scsi scsi`;

const zsh = `#compdef scsi
# Save as _scsi in a folder of $fpath, or in ~/.zshrc after compinit: eval "$(scsi completion zsh)"
_scsi() {
  local -a answer candidates
  local program=\${\${(Q)words[1]}/#\\~/$HOME} line="\${words[1,CURRENT-1]} $QIPREFIX$PREFIX"
  answer=("\${(@f)$("$program" completion zsh --line="$line" 2>/dev/null)}")
  candidates=("\${(@)answer[3,-1]}")
  [[ -n $answer[2] ]] && compset -P "\${(b)answer[2]}"
  if (( $#answer > 2 )); then
    _describe scsi candidates
  elif [[ $answer[1] == files ]]; then
    _files
  elif [[ $answer[1] == folders ]]; then
    _files -/
  else
    return 1
  fi
}
if [[ $funcstack[1] == _scsi ]]; then _scsi "$@"; else compdef _scsi scsi; fi`;

export const scripts = { bash, zsh };

export function answerFor(shell: keyof typeof scripts, { paths, lead, candidates }: Offer): string {
  const lines = candidates.map(({ word, description }) =>
    shell === 'bash' ? word : word.replaceAll(':', '\\:') + (description ? `:${description}` : ''),
  );
  return [paths ?? 'none', lead ?? '', ...lines].map(printable).join('\n');
}
