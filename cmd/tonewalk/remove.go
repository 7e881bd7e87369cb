package main

import (
	"context"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
)

func removeCommand() *cli.Command {
	return &cli.Command{
		Name:      "remove",
		Usage:     "delete stored runs, and a companion file that is then needless",
		ArgsUsage: "FILE|DIR...",
		Description: "HDF5 files seldom shrink; h5repack gives the space back.\n\n" +
			"Example:\n" +
			"   tonewalk remove run7.h5\n" +
			"   tonewalk remove run7.h5 --name iq_paper",
		Flags: append(fileFlags(),
			&cli.StringSliceFlag{Name: "name", Usage: "delete only this `RUN`; may be repeated"},
			&cli.BoolFlag{Name: "dry-run", Usage: "list the runs and the files that would go, and change nothing", DisableDefaultText: true},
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
	verb, gone, fate := "removed", "deleted", ""
	if t.DryRun {
		verb, gone = "would be removed", "would be deleted"
	}
	runs, err := pipeline.Remove(ctx, in.Path, pipeline.RemoveOptions{
		OpenOptions: in.OpenOptions, Names: t.Names, DryRun: t.DryRun,
		Import: func(use func(string) error) error {
			return withTemporaryCopy(ctx, in.Path, func(c *ingest.Copy) error { return use(c.Path) })
		},
		Emptied: func(companion, kept string) {
			if fate = companion + ": " + gone; kept != "" {
				fate = companion + ": kept, because " + kept
			}
		},
	})
	if err != nil {
		return err
	}
	if len(runs) == 0 {
		out.print(usertext.Line(in.Path)+": no runs to remove\n", nil)
	}
	for _, run := range runs {
		out.print(usertext.Line(in.Path+":"+run)+": "+verb+"\n", nil)
	}
	if fate != "" {
		out.print(usertext.Line(fate)+"\n", nil)
	}
	return nil
}
