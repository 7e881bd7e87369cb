package wander

import (
	"math"
	"slices"
)

// Record has a carrier for every block, NaN where the block is not valid.
type Record struct {
	// Errors holds the standard errors of the carriers, or is nil.
	Carriers, Errors []float64
}

// InBins turns the valid carriers of a track, and their errors, from Hz into
// bins from the first of them. An error is at least the rounding of its carrier.
func InBins(frequency, errors []float64, valid []bool, binWidth float64) Record {
	const epsilon, finest = 0x1p-52, 1e-12
	r := Record{make([]float64, len(valid)), make([]float64, len(valid))}
	origin := math.NaN()
	for k, f := range frequency {
		r.Carriers[k] = math.NaN()
		if !valid[k] || math.IsNaN(f+errors[k]) || math.IsInf(f+errors[k], 0) {
			continue
		}
		if math.IsNaN(origin) {
			origin = f
		}
		r.Carriers[k] = (f - origin) / binWidth
		r.Errors[k] = max(errors[k]/binWidth, math.Abs(f)*epsilon/binWidth, finest)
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
			run := Run{First: first, Carriers: r.Carriers[first:k]}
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
	out := Record{slices.Clone(r.Carriers), slices.Clone(r.Errors)}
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
	coarse := Record{make([]float64, count), make([]float64, count)}
	for k := range count {
		var sum, variance float64
		for j := k * blocks; j < (k+1)*blocks; j++ {
			sum, variance = sum+fine.Carriers[j], variance+fine.Errors[j]*fine.Errors[j]
		}
		coarse.Carriers[k], coarse.Errors[k] = sum/float64(blocks), math.Sqrt(variance)/float64(blocks)
	}
	return coarse
}
