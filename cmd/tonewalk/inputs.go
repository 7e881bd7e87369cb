package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

func inputsCommand() *cli.Command {
	return &cli.Command{
		Name:      "inputs",
		Usage:     "list the files that analyze would take, for a workflow engine",
		ArgsUsage: "FILE|DIR...",
		Description: "Example:\n" +
			"   tonewalk inputs archive/ --shard 0/8\n" +
			"   tonewalk inputs archive/ --null | xargs -0 ls -ld",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "shard", Usage: "list only share `I/N` of the files, with I from 0"},
			&cli.BoolFlag{Name: "null", Usage: "end each name with a NUL and escape nothing", DisableDefaultText: true},
		},
		Action: listInputs,
	}
}

func listInputs(c *cli.Context) (status error) {
	if c.NArg() == 0 {
		return noInput(c)
	}
	shard, err := batch.ParseShard(c.String("shard"))
	if err != nil {
		return usageError{err}
	}
	for in := range batch.Walk(c.Args().Slice(), batch.Selection{Shard: shard, Whole: h5io.IsDigitalRF, Recordings: true}) {
		switch {
		case in.Err != nil:
			complain(c.App.ErrWriter, in.Err.Error())
			status = reported(exitFailed)
		case c.Bool("null"):
			_, err = fmt.Fprint(c.App.Writer, in.Path, "\x00")
		default:
			_, err = fmt.Fprintln(c.App.Writer, usertext.Line(in.Path))
		}
		if err != nil {
			return err
		}
		if err := c.Err(); err != nil {
			return err
		}
	}
	return status
}
