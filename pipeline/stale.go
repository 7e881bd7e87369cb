package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
)

// maxRehashed bounds the bytes that [Changes] reads, which keeps it under about a second.
const maxRehashed = 1 << 30

const unreadable = "the series can no longer be read"

// Changes says for each run how its data have changed since it was computed, or
// "" if they have not or cannot be reached, and sets its Stale to that. It opens only
// sources that were touched since, and compares samples only as far as that is quick.
func Changes(ctx context.Context, runs []*Run, options h5io.OpenOptions) []string {
	options.Wait = 0
	changes, recordings := make([]string, len(runs)), map[string]*h5io.Recording{}
	failures := map[string]error{}
	hashes := rehasher{digests: map[[2]string]string{}}
	for i, run := range runs {
		source := run.Source()
		info, err := os.Stat(source)
		switch {
		case err != nil || run.Provenance.SourceFiles > 1 || run.isUntouched():
		case companion.IsForeign(source):
			// A run on a copy of the samples has no stamp. The copy is younger than its source, unless that was written to.
			onCopy := companion.Is(run.File) && run.Provenance.SourceStamp == ""
			if results, err := os.Stat(run.File); err == nil && (!onCopy || info.ModTime().After(results.ModTime())) {
				changes[i] = source + " has been written to"
			}
		default:
			if _, tried := recordings[source]; !tried {
				if recordings[source], failures[source] = h5io.OpenRecording(ctx, []string{source}, options); failures[source] == nil {
					defer recordings[source].Close()
				}
			}
			if recording := recordings[source]; recording != nil {
				changes[i] = run.Provenance.changeIn(ctx, recording, func(reader *h5io.Reader, others []*h5io.Reader) (string, error) {
					return hashes.digest(ctx, source, info.Size(), run.Provenance, reader, others)
				})
				if changes[i] == "" && run.hasOtherModel(ctx, recording) {
					changes[i] = "the phase model has changed"
				}
			} else if run.Provenance.SourceFile != "" && !companion.IsOutOfReach(failures[source]) {
				changes[i] = unreadable
			}
		}
		run.Stale = changes[i]
	}
	return changes
}

// isUntouched reports whether the source is another file than the run's, and still the very one that was read.
func (r *Run) isUntouched() bool {
	stamp, changed := companion.Stamp(r.Source())
	if stamp == "" || r.Provenance.SourceFile == "" {
		return false
	} else if r.Provenance.SourceStamp != "" {
		return stamp == r.Provenance.SourceStamp
	}
	computed, _ := time.Parse(time.RFC3339, r.Provenance.Date)
	// The date is in whole seconds, and some file systems' clocks are coarser still.
	const slack = 2 * time.Second
	return changed.Before(computed.Add(-slack))
}

// hasOtherModel reports whether the phase models in a recording differ from those of the run. It opens no other file.
func (r *Run) hasOtherModel(ctx context.Context, recording *h5io.Recording) bool {
	a, err := r.Analysis()
	cut := r.BuiltIn("baseband")
	if err != nil || cut == nil || len(a.PhaseModel) == 0 || slices.ContainsFunc(a.PhaseModel, func(name string) bool { return strings.Contains(name, ":") }) {
		return false
	}
	var then struct {
		Models []string `json:"phase_model"`
	}
	a.Against = nil
	j := &job{Options: Options{Analysis: a}, path: r.Source(), names: map[string]int{}}
	defer j.Close()
	return json.Unmarshal([]byte(cut.Attrs.Text("parameters")), &then) == nil && j.choose(ctx, recording) == nil &&
		len(j.series) == 1 && !slices.Equal(j.series[0].record.Models(), then.Models)
}

// rehasher hashes each series once, up to maxRehashed in all.
type rehasher struct {
	digests map[[2]string]string // by file and query
	bytes   int64
}

// digest returns the hash of a series in a file of some size, or "" if that would take too long.
func (h *rehasher) digest(ctx context.Context, file string, size int64, p Provenance, reader *h5io.Reader, others []*h5io.Reader) (_ string, err error) {
	const widestSample = 16
	key, cost := [2]string{file, p.Query}, max(size, p.SourceLength) // one channel may lie all over its file
	if p.Part == "" {
		cost = min(cost, widestSample*p.SourceLength)
	}
	if h.digests[key] == "" && h.bytes+cost <= maxRehashed {
		h.bytes += cost
		if h.digests[key], err = reader.Digest(ctx, reader.Len()); err == nil {
			h.digests[key], err = withOthers(ctx, h.digests[key], others)
		}
	}
	return h.digests[key], err
}

func (p Provenance) changeIn(ctx context.Context, recording *h5io.Recording, digest func(lead *h5io.Reader, others []*h5io.Reader) (string, error)) string {
	var query h5io.Query
	if json.Unmarshal([]byte(p.Query), &query) != nil {
		return ""
	}
	readers, err := recording.Select(ctx, query)
	if err != nil || len(readers) != 1 && !strings.HasSuffix(p.Part, jointPart) {
		if p.SourceFile == "" {
			return "" // as where only the results were kept
		}
		return unreadable
	}
	reader := leadOf(readers, (*h5io.Reader).Info)
	defer reader.Close()
	differs := func(now h5io.Quantity, then float64, thenFrom string) bool {
		if thenFrom == "" || thenFrom == defaultRateFrom && now.From == "" {
			then = 0
		}
		return !(math.Abs(now.Value-then) <= 1e-9*math.Abs(then))
	}
	switch info := reader.Info(); {
	case reader.Len() > p.SourceLength:
		return fmt.Sprintf("the series has grown from %d to %d samples", p.SourceLength, reader.Len())
	case reader.Len() < p.SourceLength:
		return fmt.Sprintf("the series has shrunk from %d to %d samples", p.SourceLength, reader.Len())
	case differs(info.Rate, p.SampleRate, p.SampleRateFrom) || differs(info.Center, p.Center, p.CenterFrom):
		return "the rate or the centre frequency has changed"
	case cmp.Or(info.Units, "1") != cmp.Or(p.SourceUnits, "1") || p.SourcePacking != "" && p.SourcePacking != spellPacking(info.Packing):
		return "the units or the scale have changed"
	case p.StartTimeFrom != "" && (info.StartTime.From == "" || info.StartTime.Value != p.StartTime):
		return "the start time has changed"
	}
	if now, err := digest(reader, slices.DeleteFunc(readers, func(r *h5io.Reader) bool { return r == reader })); err == nil && now != "" && now != p.SourceHash {
		return "the samples have changed"
	}
	return ""
}

func spellPacking(p h5io.Packing) string {
	return fmt.Sprintf("%g x + %g, in %s", p.Scale, p.Offset, cmp.Or(p.Units, "1"))
}
