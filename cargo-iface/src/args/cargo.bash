
# Cargo's script hands over with the words rewritten but not the line, from which the arguments of
# this function are cut. Only the words can be trusted.
_cargo__iface__from_words() {
    _cargo__iface "${COMP_WORDS[0]}" "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
}

_cargo__iface__or_cargo() {
    local at=1
    while [[ ${COMP_WORDS[at]-} == [+-]* ]]; do at=$((at + 1)); done
    if [[ ${COMP_WORDS[at]-} == iface && $COMP_CWORD -gt $at ]]; then
        local -a words=(cargo-iface "${COMP_WORDS[@]:at + 1}")
        local COMP_WORDS=("${words[@]}") COMP_CWORD=$((COMP_CWORD - at))
        _cargo__iface__from_words
        [[ ${#COMPREPLY[@]} -gt 0 ]] || compopt -o default 2>/dev/null
    else
        _cargo "$@"
    fi
}

# Before bash-completion 2.12, Cargo's script does not hand over at all.
if ((${BASH_COMPLETION_VERSINFO[0]:-0} * 100 + ${BASH_COMPLETION_VERSINFO[1]:-0} < 212)); then
    if ! declare -F _cargo >/dev/null && declare -F __load_completion >/dev/null; then
        __load_completion cargo
    fi
    if declare -F _cargo >/dev/null; then
        complete -F _cargo__iface__or_cargo cargo
    fi
fi
