# The program answers with a line for each candidate: the word, a tab and its description.
# An empty word asks for file names too. No answer is ever evaluated.
function __complete_PROGRAM
    for row in (command PROGRAM REQUEST (commandline --current-process --cut-at-cursor | string collect) 2>/dev/null)
        if string match --quiet -- \t'*' $row
            __fish_complete_path (commandline --current-token)
        else
            printf '%s\n' $row
        end
    end
end
complete --command PROGRAM --no-files --arguments '(__complete_PROGRAM)'
