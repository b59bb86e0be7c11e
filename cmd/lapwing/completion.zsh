#compdef lapwing
# Completion for Lapwing in zsh. In ~/.zshrc, after compinit: source <(lapwing completion zsh)
_lapwing() {
	local -a found
	found=(${(f)"$(${~words[1]} complete -- "${(@)words[2,CURRENT-1]}" "$PREFIX" 2>/dev/null)"})
	found=(${${found/$'\t'/:}%:})
	if (($#found)); then
		_describe lapwing found
	else
		compset -P '--*='
		_files
	fi
}
if [[ $funcstack[1] == _lapwing ]]; then
	_lapwing "$@" # loaded from fpath, at the first Tab
else
	compdef _lapwing lapwing
fi
