package pipeline

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
)

// maxRehashed bounds the bytes that [Changes] reads, which keeps it under about a second.
const maxRehashed = 1 << 30

// Changes says for each run how its data have changed since it was computed, or
// "" if they have not or cannot be reached. It opens only sources that were
// written to since, and compares samples only as far as that is quick.
func Changes(ctx context.Context, runs []*Run, options h5io.OpenOptions) []string {
	options.Wait = 0
	changes, recordings := make([]string, len(runs)), map[string]*h5io.Recording{}
	var hashed int64
	for i, run := range runs {
		source := run.Source()
		info, err := os.Stat(source)
		computed, _ := time.Parse(time.RFC3339, run.Provenance.Date)
		// The date is in whole seconds, and some file systems' clocks are coarser still.
		const slack = 2 * time.Second
		if err != nil || run.Provenance.SourceFiles > 1 || !info.IsDir() && info.ModTime().Before(computed.Add(-slack)) {
			continue
		}
		if companion.IsForeign(source) {
			if results, err := os.Stat(run.File); err == nil && info.ModTime().After(results.ModTime()) {
				changes[i] = source + " has been written to"
			}
			continue
		}
		if _, tried := recordings[source]; !tried {
			if recordings[source], err = h5io.OpenRecording(ctx, []string{source}, options); err == nil {
				defer recordings[source].Close()
			}
		}
		if recording := recordings[source]; recording != nil {
			hashed += max(info.Size(), run.Provenance.SourceLength) // one channel may lie all over its file
			changes[i] = run.Provenance.changeIn(ctx, recording, hashed <= maxRehashed)
		}
	}
	return changes
}

func (p Provenance) changeIn(ctx context.Context, recording *h5io.Recording, rehash bool) string {
	var query h5io.Query
	if json.Unmarshal([]byte(p.Query), &query) != nil {
		return ""
	}
	readers, err := recording.Select(ctx, query)
	if err != nil || len(readers) != 1 {
		return "" // as where only the results were kept
	}
	reader := readers[0]
	defer reader.Close()
	differs := func(now h5io.Quantity, then float64) bool {
		return now.From != "" && !(math.Abs(now.Value-then) <= 1e-9*math.Abs(then))
	}
	switch info := reader.Info(); {
	case reader.Len() > p.SourceLength:
		return fmt.Sprintf("the series has grown from %d to %d samples", p.SourceLength, reader.Len())
	case reader.Len() < p.SourceLength:
		return fmt.Sprintf("the series has shrunk from %d to %d samples", p.SourceLength, reader.Len())
	case differs(info.Rate, p.SampleRate) || differs(info.Center, p.Center):
		return "the rate or the centre frequency has changed"
	case !rehash:
		return ""
	}
	if digest, err := reader.Digest(ctx, reader.Len()); err == nil && digest != p.SourceHash {
		return "the samples have changed"
	}
	return ""
}
