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
	if _, _, current, err := currentCopy(ctx, in, true); err == nil && !current {
		return slices.Repeat([]string{"the file has changed"}, len(runs))
	}
	// A run may be older than the copy of the samples that lies beside it.
	onCopy := make([]*pipeline.Run, len(runs))
	for i, run := range runs {
		onCopy[i] = &pipeline.Run{File: run.File, Provenance: run.Provenance}
		onCopy[i].Provenance.SourceFile = ""
	}
	return pipeline.Changes(ctx, onCopy, in.OpenOptions)
}

func staleNote(change string) string {
	return "This run is older than its data: " + change + ". Analyse the file again."
}
