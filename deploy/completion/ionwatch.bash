# shellcheck shell=bash
# Completes ionwatch and its services from their own --help. Where it offers nothing, bash offers files.

_ionwatch() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} command=("$1") offers=""
    if [[ ${1##*/} == ionwatch ]]; then
        local names typed="${COMP_WORDS[*]:1:COMP_CWORD-1} " name
        names=$("$1" --help | awk -F '  +' '/^  [a-z]/ { print $2 }')
        while read -r name; do
            if [[ $typed == "$name "* ]]; then
                read -ra command <<<"$name"
                command=("$1" "${command[@]}")
            elif ((COMP_CWORD == 1)); then
                offers+=" ${name%% *}"
            elif [[ $name == "$typed"* ]]; then
                offers+=" ${name#* }"
            fi
        done <<<"$names"
    fi
    if [[ -z $offers ]]; then
        [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
        # The options, or the choices of the one just typed.
        offers=$("${command[@]}" --help | awk -v word="$word" -v previous="$previous" '
            { sub(/^ +-[a-z], /, "      ") }
            !/^ +--/ { next }
            word ~ /^-/ { print $1 }
            $1 == previous && $2 ~ /^[a-z0-9-]+(\|[a-z0-9-]+)+$/ { gsub(/\|/, " ", $2); print $2 }')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$word")
}

complete -o default -F _ionwatch ionwatch ionwatch-agent ionwatch-dashboard ionwatch-estimator
