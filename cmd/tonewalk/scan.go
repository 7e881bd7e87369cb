package main

import (
	"strings"

	"github.com/urfave/cli/v2"
)

func scanCommand() *cli.Command {
	return &cli.Command{
		Name:      "scan",
		Usage:     "give the verdict at each time scale, and along time",
		ArgsUsage: "FILE|DIR...",
		Description: "The tone is tracked once, in blocks of --block, and the longer scales follow from that track.\n" +
			"The results are stored as a run whose name ends in _scan.\n\n" +
			"Example:\n" +
			"   tonewalk scan run7.h5\n" +
			"   tonewalk scan run7.h5 --window 5m",
		Flags: append(storingFlags(),
			&cli.StringFlag{Name: "window", Category: testCategory, Usage: "also give a verdict for each stretch of this `LENGTH`, in samples or as a duration"}),
		Action: func(c *cli.Context) error {
			return analyzeFiles(c, func(c *cli.Context, t *analyzeTask) (err error) {
				t.Extras.Scan = true
				if c.IsSet("window") {
					t.Extras.WindowSamples, t.Extras.WindowSeconds, err = parseLength("window", strings.TrimSpace(c.String("window")))
				}
				return err
			})
		},
	}
}
