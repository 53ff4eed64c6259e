# Completion for mpsuctl.
# shellcheck shell=bash

# Offers the lines of standard input that begin with $1. Not compgen -W, which would expand a name.
_mpsuctl_offer() {
    local line quoted
    while IFS= read -r line; do
        printf -v quoted %q "$line"
        [[ $quoted == "$1"* ]] && COMPREPLY+=("$quoted")
    done
}

_mpsuctl_options() {
    printf '%s\n' --config --socket --json --help --version
    case $1 in
    map) printf '%s\n' --csv --semicolon --tags --listener --listeners --input-unit ;;
    signals) printf '%s\n' --csv --semicolon --blank ;;
    history | events) printf '%s\n' --csv --semicolon --from --to --day --zone --local --after \
        --limit --last ;;&
    history) printf '%s\n' --step --method ;;
    events) printf '%s\n' --kind ;;
    watch) printf '%s\n' --interval --count ;;
    trace) printf '%s\n' --racks --masters --output --count ;;
    probe) printf '%s\n' --baud --parity --timeout --rs485 --request-frame --reply-frame \
        --table-request-bytes --allow --device --address ;;
    tap) printf '%s\n' --baud --parity --stop-bits --rs485 --seconds --output --listen --allow ;;
    esac
}

# Asks the daemon for the names that command $1 takes. The rest is how to run mpsuctl.
_mpsuctl_names() {
    local command=$1
    shift
    case $command in
    read | watch | write | total | history | events)
        timeout 2 "$@" tags --json | sed -nE 's/^\{"name": "(([^"\\]|\\.)*)".*/\1/p' |
            sed -E 's/\\(.)/\1/g'
        ;;&
    read | watch | write | total | test)
        timeout 2 "$@" status | awk '/^[^ ]+ [^ ]+: link / { rack = substr($2, 1, length($2) - 1) }
            NF == 0 { listing = 0 }
            listing || $1 ~ /^M[0-9Y]+_[0-9]+$/ { print rack "." $1 }
            /^CHANNEL +SLOT / { listing = 1 }'
        ;;
    map | restart | rescan | stop | resume | ack | trace)
        timeout 2 "$@" status | sed -nE 's/^[^ ]+ ([^ ]+): link .*/\1/p'
        ;;
    probe | tap) compgen -G '/dev/tty[A-Zm]*' && compgen -G '/dev/serial/by-*/*' ;;
    esac 2>/dev/null
}

_mpsuctl_candidates() {
    local word=$1 previous=$2 command='' i
    local valued='--@(from|to|after|limit|last|kind|interval|count|baud|parity|timeout|output|*-frame|*-bytes)|-o'
    valued+='|--stop-bits|--seconds|--allow|--day|--zone|--step|--method|--listener|--device|--address'
    local -a run=("${COMP_WORDS[0]}")
    for ((i = 1; i < COMP_CWORD; i++)); do
        if [[ ${COMP_WORDS[i]} == @(-c|--config|--socket) ]]; then
            run+=("${COMP_WORDS[i]}" "${COMP_WORDS[++i]}")
        elif [[ ${COMP_WORDS[i]} == @($valued) ]]; then
            ((++i))
        elif [[ -z $command && ${COMP_WORDS[i]} != -* ]]; then
            command=${COMP_WORDS[i]}
        fi
    done
    if [[ $previous == --parity ]]; then
        printf '%s\n' none even odd
    elif [[ $previous == --device ]]; then
        echo svr188
    elif [[ $previous == --kind ]]; then
        printf '%s\n' start stop reload link_up link_down module limit watchdog command output recorder signal message
    elif [[ $previous == --method ]]; then
        printf '%s\n' mean last min max
    elif [[ $previous == --step ]]; then
        printf '%s\n' 10s 1m 15m 1h 1d
    elif [[ $previous == @(--day|--from|--to) ]]; then
        printf '%s\n' today yesterday
    elif [[ $previous == --listener ]]; then
        timeout 2 "${run[@]}" map --listeners --json 2>/dev/null |
            sed -nE 's/^\{"listener": "((tcp|rtu) )?([^"]+)".*/\3/p'
    elif [[ $previous == --zone ]]; then
        echo UTC
        awk '!/^#/ { print $3 }' /usr/share/zoneinfo/zone1970.tab 2>/dev/null
    elif [[ $previous == @($valued) ]]; then
        return
    elif [[ $word == -* ]]; then
        _mpsuctl_options "$command"
    elif [[ -z $command ]]; then
        "${run[0]}" --help 2>/dev/null | sed -nE '/^Commands:/,/^$/s/^  ([a-z]+).*/\1/p'
    else
        _mpsuctl_names "$command" "${run[@]}"
    fi
}

_mpsuctl() {
    COMPREPLY=()
    if [[ $3 == @(-c|--config|--socket|-o|--output) || ($3 == explain && $2 != -*) ]]; then
        compopt -o default
    else
        _mpsuctl_offer "$2" < <(_mpsuctl_candidates "$2" "$3")
    fi
    return 0
}

complete -F _mpsuctl mpsuctl
