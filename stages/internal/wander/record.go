package wander

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/track"
)

// Record has a carrier for every block, NaN where the block is not valid.
type Record struct {
	// Errors holds the standard errors of the carriers, or is nil.
	Carriers, Errors []float64
	// Shared is minus the correlation of adjacent errors, 3(N − 1)/(N² + N). The
	// sample that two blocks share pulls their carriers in opposite directions.
	Shared float64
}

// FromTrack returns the carriers of a track and their errors, in bins from the
// first valid one. An error is at least the rounding of its carrier.
func FromTrack(t *track.Track) Record {
	const epsilon, finest = 0x1p-52, 1e-12
	r := Record{Carriers: pages.Make[float64](len(t.Valid)), Errors: pages.Make[float64](len(t.Valid))}
	// Blocks of N samples are N − 1 apart, and a bin is 1/N wide.
	share := max(0, 1-t.Hop*t.BinWidth)
	r.Shared = 3 * share * (1 - share) / (1 + share)
	has := func(k int) bool { return t.Valid[k] && rank.Finite(t.Frequency[k]+t.FrequencyErrors[k]) }
	origin := 0
	for origin < len(t.Frequency) && !has(origin) {
		origin++
	}
	parallel.Ranges(len(t.Frequency), func(first, end int) {
		for k := first; k < end; k++ {
			if r.Carriers[k] = math.NaN(); has(k) {
				r.Carriers[k] = (t.Frequency[k] - t.Frequency[origin]) / t.BinWidth
				r.Errors[k] = max(max(t.FrequencyErrors[k], math.Abs(t.Frequency[k])*epsilon)/t.BinWidth, finest)
			}
		}
	})
	return r
}

// Runs cuts the record at its gaps, and leaves out blocks that stand alone. The
// runs share its memory.
func (r Record) Runs() Series {
	var s Series
	first := 0
	for k := 0; k <= len(r.Carriers); k++ {
		if k < len(r.Carriers) && !math.IsNaN(r.Carriers[k]) {
			continue
		}
		if k-first > 1 {
			run := Run{First: first, Carriers: r.Carriers[first:k], shared: r.Shared}
			if r.Errors != nil {
				run.Errors = r.Errors[first:k]
			}
			s = append(s, run)
		}
		first = k + 1
	}
	return s
}
