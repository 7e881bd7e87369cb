package main

import (
	"context"
	"slices"

	"github.com/tonewalk/tonewalk/internal/companion"
	"github.com/tonewalk/tonewalk/pipeline"
)

// staleness says, for each run of an input that is older than its data, what has changed.
func staleness(ctx context.Context, in input, runs []*pipeline.Run) []string {
	if len(runs) == 0 || !companion.IsForeign(in.Path) {
		return pipeline.Changes(ctx, runs, in.OpenOptions)
	}
	change := ""
	if _, _, current, err := currentCopy(ctx, in, true); err == nil && !current {
		change = "the file has changed"
	}
	return slices.Repeat([]string{change}, len(runs))
}

func staleNote(change string) string {
	return "This run is older than its data: " + change + ". Analyse the file again."
}
