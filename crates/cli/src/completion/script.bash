# The program answers with a line for each candidate: the word, a tab and its description.
# An empty word asks for file names too. No answer is ever evaluated.
_PROGRAM() {
    local line=${COMP_LINE:0:COMP_POINT} row word quoted
    local -a words=() notes=()
    # bash completes only what follows the last `:` or `=` of a word.
    local typed=${line##*[[:space:]]} known=
    [[ $typed == *[:=]* && $typed != [\'\"]* ]] && known=${typed%"${typed##*[:=]}"}
    COMPREPLY=()
    while IFS= read -r row; do
        word=${row%%$'\t'*}
        if [[ -z $word ]]; then
            compopt -o filenames
            mapfile -t COMPREPLY < <(compgen -f -- "$2")
        else
            words+=("${word#"$known"}")
            notes+=("${row#*$'\t'}")
        fi
    done < <("${1/#\~/$HOME}" REQUEST "$line" 2>/dev/null)

    local i files=${#COMPREPLY[@]}
    for i in "${!words[@]}"; do
        if ((COMP_TYPE == 63 && files == 0 && ${#words[@]} > 1)); then
            # The candidates are only being listed, so there is room for their descriptions.
            printf -v quoted '%-28s %s' "${words[i]}" "${notes[i]}"
            printf -v quoted '%-*s' "$((COLUMNS / 2))" "${quoted:0:COLUMNS-2}"
        elif [[ $typed == [\'\"]* ]]; then
            quoted=${words[i]}
        else
            printf -v quoted '%q' "${words[i]}"
        fi
        COMPREPLY+=("$quoted")
    done
}
complete -F _PROGRAM PROGRAM
