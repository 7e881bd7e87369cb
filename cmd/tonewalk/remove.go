package main

import (
	"context"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
)

func removeCommand() *cli.Command {
	return &cli.Command{
		Name:      "remove",
		Usage:     "delete stored runs, and nothing else",
		ArgsUsage: "FILE|DIR...",
		Description: "HDF5 files seldom shrink; h5repack gives the space back.\n\n" +
			"Example:\n" +
			"   tonewalk remove run7.h5\n" +
			"   tonewalk remove run7.h5 --name iq_paper",
		Flags: append(fileFlags(),
			&cli.StringSliceFlag{Name: "name", Usage: "delete only this `RUN`; may be repeated"},
			&cli.BoolFlag{Name: "dry-run", Usage: "list the runs, and change nothing", DisableDefaultText: true},
		),
		Action: func(c *cli.Context) error {
			t := &removeTask{DryRun: c.Bool("dry-run")}
			for _, name := range c.StringSlice("name") {
				t.Names = append(t.Names, runName(name))
			}
			return eachFile(c, c.Args().Slice(), "", request{Remove: t}, printing{})
		},
	}
}

type removeTask struct {
	Names  []string
	DryRun bool
}

func (t *removeTask) do(ctx context.Context, in input, out *outcome) error {
	runs, err := pipeline.Remove(ctx, in.Path, pipeline.RemoveOptions{OpenOptions: in.OpenOptions, Names: t.Names, DryRun: t.DryRun})
	if err != nil {
		return err
	}
	if len(runs) == 0 {
		out.print(usertext.Line(in.Path)+": no runs to remove\n", nil)
	}
	verb := "removed"
	if t.DryRun {
		verb = "would be removed"
	}
	for _, run := range runs {
		out.print(usertext.Line(in.Path+":"+run)+": "+verb+"\n", nil)
	}
	return nil
}
