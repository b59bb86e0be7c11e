# Completion for Lapwing in fish. In config.fish: lapwing completion fish | source
function __lapwing_choices
    set -l words (commandline -opc)
    set -l begun (commandline -ct)
    command -q -- $words[1]; or return
    $words[1] complete -- $words[2..] "$begun" 2>/dev/null | string match -e ''
end
complete -c lapwing -n '__lapwing_choices >/dev/null' -f -a '(__lapwing_choices)'
