# Bash completion for spirits and spirits-gw. Commands and options are read from --help, so it never falls behind.
# shellcheck shell=bash

_spirits() {
	local word=$2 command=() choices
	if [[ $1 != *-gw && $COMP_CWORD -gt 1 && ${COMP_WORDS[1]} != -* ]]; then
		command=("${COMP_WORDS[1]}")
	fi
	if [[ $word == -* ]]; then
		choices=$("$1" "${command[@]}" --help 2>/dev/null | sed -n 's/^  \(-., \|    \)\(--[a-z0-9-]*\).*/\2/p')
	elif [[ $1 != *-gw && $COMP_CWORD -eq 1 ]]; then
		choices=$("$1" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]\+\) .*/\1/p')
	fi
	mapfile -t COMPREPLY < <(compgen -W "${choices:-}" -- "$word")
}

complete -o default -F _spirits spirits spirits-gw
