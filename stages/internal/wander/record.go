package wander

import (
	"math"
	"slices"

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
	r := Record{Carriers: make([]float64, len(t.Valid)), Errors: make([]float64, len(t.Valid))}
	// Blocks of N samples are N − 1 apart, and a bin is 1/N wide.
	share := max(0, 1-t.Hop*t.BinWidth)
	r.Shared = 3 * share * (1 - share) / (1 + share)
	origin := math.NaN()
	for k, f := range t.Frequency {
		r.Carriers[k] = math.NaN()
		if sum := f + t.FrequencyErrors[k]; !t.Valid[k] || math.IsNaN(sum) || math.IsInf(sum, 0) {
			continue
		}
		if math.IsNaN(origin) {
			origin = f
		}
		r.Carriers[k] = (f - origin) / t.BinWidth
		r.Errors[k] = max(t.FrequencyErrors[k]/t.BinWidth, math.Abs(f)*epsilon/t.BinWidth, finest)
	}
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

// Bridged prepares the record for means over so many blocks: a gap under half
// that long is only part of such a mean, and is filled with a straight line.
func (r Record) Bridged(blocks int) Record {
	out := Record{slices.Clone(r.Carriers), slices.Clone(r.Errors), r.Shared}
	before := -1
	for k, c := range r.Carriers {
		if math.IsNaN(c) {
			continue
		}
		if gap := k - before - 1; before >= 0 && 2*gap < blocks {
			for j := before + 1; j < k; j++ {
				along := float64(j-before) / float64(gap+1)
				out.Carriers[j] = (1-along)*r.Carriers[before] + along*c
				// A filled carrier repeats the errors of the two ends.
				out.Errors[j] = math.Sqrt(float64(gap+1)/2) * math.Hypot(r.Errors[before], r.Errors[k])
			}
		}
		before = k
	}
	return out
}

// Averaged returns the record in blocks that are so many times longer.
func (r Record) Averaged(blocks int) Record {
	fine, count := r.Bridged(blocks), len(r.Carriers)/blocks
	coarse := Record{Carriers: make([]float64, count), Errors: make([]float64, count)}
	for k := range count {
		var sum, variance float64
		for j := k * blocks; j < (k+1)*blocks; j++ {
			sum, variance = sum+fine.Carriers[j], variance+fine.Errors[j]*fine.Errors[j]
		}
		coarse.Carriers[k], coarse.Errors[k] = sum/float64(blocks), math.Sqrt(variance)/float64(blocks)
	}
	return coarse
}
