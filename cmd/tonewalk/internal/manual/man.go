// Package manual derives the man page and the shell completions from the
// command line's own definition, so that they cannot fall behind it.
package manual

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// Man returns the man page, in roff.
func Man(app *cli.App, release string) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH %s 1 \"\" \"%s %s\" \"User Commands\"\n.ad l\n.nh\n", strings.ToUpper(app.Name), app.Name, release)
	fmt.Fprintf(&page, ".SH NAME\n%s \\- %s\n", app.Name, roff(app.Usage))
	fmt.Fprintf(&page, ".SH SYNOPSIS\n%s\n.SH DESCRIPTION\n", roff(app.UsageText))
	writeParagraphs(&page, app.Description)
	page.WriteString(".SH COMMANDS\n")
	for _, command := range commands(app) {
		fmt.Fprintf(&page, ".SS %s\n", roff(strings.TrimSpace(app.Name+" "+command.Name+" "+command.ArgsUsage)))
		writeParagraphs(&page, strings.ToUpper(command.Usage[:1])+command.Usage[1:]+".\n\n"+command.Description)
		for _, flag := range flags(command) {
			names, usage, _ := strings.Cut(flag.String(), "\t")
			names, _, _ = strings.Cut(names, " [") // the repetition of a repeatable flag
			fmt.Fprintf(&page, ".TP\n\\fB%s\\fR\n%s\n", roff(names), roff(usage))
		}
	}
	page.WriteString(".SH ENVIRONMENT\n" +
		".TP\n.B HDF5_USE_FILE_LOCKING\nFALSE or BEST_EFFORT allows writing on a file system without locks.\n" +
		".TP\n.B HDF5_PLUGIN_PATH\nWhere libhdf5 looks for compression filters.\n" +
		".TP\n.BR GOMAXPROCS \", \" SLURM_CPUS_PER_TASK\nThe most CPUs to use.\n" +
		".SH SEE ALSO\n.BR h5dump (1),\nand the manual in share/doc/tonewalk under the same prefix as the program.\n")
	return page.String()
}

// writeParagraphs keeps indented lines, which are examples and tables, as they are.
func writeParagraphs(page *strings.Builder, text string) {
	for paragraph := range strings.SplitSeq(strings.TrimSpace(text), "\n\n") {
		page.WriteString(".PP\n")
		for line := range strings.SplitSeq(paragraph, "\n") {
			if strings.HasPrefix(line, " ") {
				fmt.Fprintf(page, ".nf\n%s\n.fi\n", roff(line))
			} else {
				fmt.Fprintln(page, roff(line))
			}
		}
	}
}

// roff escapes one line of text, so that it can be copied into a shell.
func roff(line string) string {
	var escaped strings.Builder
	if strings.HasPrefix(line, ".") {
		escaped.WriteString(`\&`)
	}
	for _, r := range strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`).Replace(line) {
		if r > '~' {
			fmt.Fprintf(&escaped, `\[u%04X]`, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

func commands(app *cli.App) []*cli.Command {
	return slices.DeleteFunc(app.VisibleCommands(), func(command *cli.Command) bool { return command.Name == "help" })
}

func flags(command *cli.Command) []cli.Flag {
	return slices.DeleteFunc(command.VisibleFlags(), func(flag cli.Flag) bool { return flag == cli.HelpFlag })
}
