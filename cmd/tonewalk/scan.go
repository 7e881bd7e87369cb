package main

import (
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
		Flags:  append(analysisFlags("scan"), storingFlags()...),
		Action: analyzeFiles,
	}
}
