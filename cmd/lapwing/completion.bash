# Completion for Lapwing in bash. In ~/.bashrc: eval "$(lapwing completion bash)"
_lapwing() {
	local word
	COMPREPLY=()
	while read -r word _; do
		[[ $word ]] && COMPREPLY+=("$word")
	done <<<"$("${1/#\~/$HOME}" complete -- "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)"
	return 0
}
complete -o default -F _lapwing lapwing
