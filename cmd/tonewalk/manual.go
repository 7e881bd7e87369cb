package main

import (
	"io"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/manual"
)

// manualCommand serves "make install", and is not listed.
func manualCommand() *cli.Command {
	return &cli.Command{
		Name:        "manual",
		Usage:       "print the man page or a shell's completion script",
		ArgsUsage:   "man|bash|zsh",
		Description: "Example:\n   tonewalk manual man | man -l -",
		Hidden:      true,
		Action: func(c *cli.Context) error {
			man, err := manual.Man(c.App)
			if err != nil {
				return err
			}
			forms := map[string]string{"man": man, "bash": manual.Bash(c.App), "zsh": manual.Zsh(c.App)}
			text, known := forms[c.Args().First()]
			if !known || c.NArg() > 1 {
				return usagef("manual needs one of man, bash and zsh")
			}
			_, err = io.WriteString(c.App.Writer, text)
			return err
		},
	}
}
