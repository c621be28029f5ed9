#compdef PROGRAM
# The program answers with a line for each candidate: the word, a tab and its description.
# An empty word asks for file names too. No answer is ever evaluated.
_PROGRAM() {
    local row word status_=1
    local -a described
    for row in "${(@f)$(${~words[1]} REQUEST "${words[1,CURRENT-1]} $QIPREFIX$IPREFIX$PREFIX" 2>/dev/null)}"; do
        [[ -z $row ]] && continue
        word=${row%%$'\t'*}
        if [[ -z $word ]]; then
            _files && status_=0
        elif [[ $row == *$'\t'?* ]]; then
            described+=("${word//:/\\:}:${row#*$'\t'}")
        else
            described+=("${word//:/\\:}")
        fi
    done
    ((${#described})) && _describe PROGRAM described && status_=0
    return status_
}
if [[ $funcstack[1] == _PROGRAM ]]; then
    _PROGRAM "$@"
else
    compdef _PROGRAM PROGRAM
fi
