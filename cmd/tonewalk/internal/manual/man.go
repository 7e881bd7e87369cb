// Package manual derives the man page and the shell completions from the
// command line's own definition, so that they cannot fall behind it.
package manual

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"
)

const epilogue = `.SH ENVIRONMENT
.TP
.B HDF5_USE_FILE_LOCKING
FALSE or BEST_EFFORT allows writing on a file system without locks.
.TP
.B HDF5_PLUGIN_PATH
Where libhdf5 looks for compression filters.
.TP
.BR GOMAXPROCS ", " SLURM_CPUS_PER_TASK
The most CPUs to use.
.SH SEE ALSO
.BR h5dump (1),
and the manual in share/doc/tonewalk under the same prefix as the program.
`

// Man returns the man page, in roff.
func Man(app *cli.App) (string, error) {
	// The library prints usage texts as they are, and leaves out the examples of commands.
	page := &cli.App{Name: app.Name, Usage: app.Usage, UsageText: app.UsageText + "\n\n" + app.Description}
	for _, c := range commands(app) {
		synopsis := cmp.Or(c.UsageText, app.Name+" "+c.Name+" "+c.ArgsUsage)
		page.Commands = append(page.Commands, &cli.Command{Name: c.Name, Usage: c.Usage, UsageText: synopsis + "\n\n" + c.Description, Flags: flags(c)})
	}
	text, err := page.ToManWithSection(1)
	return text + epilogue, err
}

func commands(app *cli.App) []*cli.Command {
	return slices.DeleteFunc(app.VisibleCommands(), func(command *cli.Command) bool { return command.Name == "help" })
}

func flags(command *cli.Command) []cli.Flag {
	return slices.DeleteFunc(command.VisibleFlags(), func(flag cli.Flag) bool { return flag == cli.HelpFlag })
}
