package manual

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
)

// The completions are fixed lists. They never run the program, so pressing Tab
// cannot start an analysis.

// Bash returns the completion script for bash.
func Bash(app *cli.App) string {
	var names []string
	var cases strings.Builder
	for _, command := range commands(app) {
		names = append(names, command.Name)
		words := []string{"--help"}
		for _, flag := range flags(command) {
			words = append(words, "--"+flag.Names()[0])
		}
		fmt.Fprintf(&cases, "\t\t%s) words='%s' ;;\n", command.Name, strings.Join(words, " "))
	}
	return fmt.Sprintf(`_%[1]s() {
	local word=${COMP_WORDS[COMP_CWORD]} words=
	if ((COMP_CWORD == 1)); then
		words='%[2]s --help --version'
	elif [[ $word == -* ]]; then
		case ${COMP_WORDS[1]} in
%[3]s		esac
	fi
	COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _%[1]s %[1]s
`, app.Name, strings.Join(names, " "), cases.String())
}

// Zsh returns the completion function for zsh.
func Zsh(app *cli.App) string {
	escape := strings.NewReplacer("'", `'\''`, "[", `\[`, "]", `\]`, ":", `\:`, "`", "").Replace
	var names, cases strings.Builder
	for _, command := range commands(app) {
		fmt.Fprintf(&names, "\t'%s:%s'\n", command.Name, escape(command.Usage))
		fmt.Fprintf(&cases, "%s)\n\t_arguments \\\n", command.Name)
		for _, flag := range flags(command) {
			usage, value := "", ""
			if documented, ok := flag.(cli.DocGenerationFlag); ok {
				if usage = documented.GetUsage(); documented.TakesValue() {
					value = ":value:_files"
				}
			}
			fmt.Fprintf(&cases, "\t\t'*--%s[%s]%s' \\\n", flag.Names()[0], escape(usage), value)
		}
		cases.WriteString("\t\t'*:file:_files' ;;\n")
	}
	return fmt.Sprintf(`#compdef %s
local -a subcommands=(
%s)
if ((CURRENT == 2)); then
	_describe command subcommands
	return
fi
shift words
((CURRENT--))
case $words[1] in
%sesac
`, app.Name, names.String(), cases.String())
}
