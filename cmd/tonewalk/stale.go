package main

import (
	"context"
	"os"
	"path/filepath"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
	"github.com/tonewalk/tonewalk/pipeline"
)

// maxReimported bounds the size of a source that is imported only to compare its samples.
const maxReimported = 1 << 30

// markStale sets the Stale of each run of an input.
func markStale(ctx context.Context, in input, runs []*pipeline.Run) {
	if len(runs) == 0 {
		return
	}
	if source := copiedFrom(ctx, in); source != "" {
		// A run may be older than the copy of the samples that lies beside it, and that than its source.
		compareWith(ctx, in, runs, runs[0].File)
		c, err := ingest.ReadCopy(ctx, runs[0].File, in.OpenOptions)
		if err != nil {
			return
		}
		if same, err := c.IsOf(ctx, source, true); !same && !companion.IsOutOfReach(err) {
			for _, run := range runs {
				run.Stale = "the file has changed"
			}
		}
		return
	}
	pipeline.Changes(ctx, runs, in.OpenOptions)
	// Of a source that is not HDF5, that tells only whether it was touched.
	touched := map[string][]*pipeline.Run{}
	for _, run := range runs {
		if run.Stale != "" && companion.IsForeign(run.Source()) {
			touched[run.Source()] = append(touched[run.Source()], run)
		}
	}
	for source, runs := range touched {
		if info, err := os.Stat(source); err == nil && info.Size() <= maxReimported {
			_ = withTemporaryCopy(ctx, source, func(c *ingest.Copy) error { // failing that, the warning stands
				compareWith(ctx, in, runs, c.Path)
				return nil
			})
		}
	}
}

// compareWith sets the Stale of runs by a copy of their samples.
func compareWith(ctx context.Context, in input, runs []*pipeline.Run, copied string) {
	onCopy := make([]*pipeline.Run, len(runs))
	for i, run := range runs {
		onCopy[i] = &pipeline.Run{File: copied, Provenance: run.Provenance}
		onCopy[i].Provenance.SourceFile, onCopy[i].Provenance.SourceStamp, onCopy[i].Provenance.Date = filepath.Base(copied), "", ""
	}
	for i, change := range pipeline.Changes(ctx, onCopy, in.OpenOptions) {
		runs[i].Stale = change
	}
}

// copiedFrom returns the file, not HDF5, that an input is or is the companion of; else "".
func copiedFrom(ctx context.Context, in input) string {
	source := in.Path
	if companion.Is(source) {
		if file, err := h5io.Open(ctx, source, in.OpenOptions); err == nil {
			defer file.Close()
			source, _ = companion.SourceOf(file) // its runs have just been read
		}
	}
	if !companion.IsForeign(source) {
		return ""
	}
	return source
}
