package track

import (
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/track/internal/carrier"
)

// resolution is how close two tones can be, in bins, and still be measured apart.
const resolution = 1.5

// include adds a tone to those known and fits them all together. It reports
// false, and changes nothing, if the tone cannot be told apart from the others.
func (f *follower) include(ctx context.Context, t *tone) (bool, error) {
	known := f.tones
	f.tones, f.rows = append(slices.Clone(known), t), nil
	if len(known) == 0 {
		return true, nil
	}
	for i, old := range f.tones {
		fresh := *old
		fresh.fits, fresh.states, fresh.noise = slices.Clone(old.fits), slices.Clone(old.states), slices.Clone(old.noise)
		fresh.amplitudes = make([]complex64, f.count)
		f.tones[i] = &fresh
	}
	if err := f.eachBlock(ctx, (*reader).separate); err != nil {
		return false, err
	}
	for _, t := range f.tones {
		t.assess()
	}
	f.markCrossings()
	crossings, blocks := 0, 0
	for _, s := range f.tones[len(known)].states {
		if s == crossed {
			crossings++
		}
		if s != gap {
			blocks++
		}
	}
	if 2*crossings > blocks {
		f.tones = known
		return false, nil
	}
	return true, nil
}

// separate fits each tone in block k to what the others leave, round and round
// until none moves (the RELAX algorithm of Li and Stoica).
func (r *reader) separate(k int) {
	const mostRounds = 60
	if copy(r.residual, r.raw(k)) == 0 {
		return
	}
	for _, t := range r.tones {
		if t.states[k] != gap {
			t.amplitudes[k] = r.fitter.Extract(r.residual, t.fits[k].Chirp)
		}
	}
	for round, settled := 0, false; round < mostRounds && !settled; round++ {
		settled = round > 0
		for _, t := range r.tones {
			if t.states[k] != gap && r.refit(t, k, round == 0) {
				settled = false
			}
		}
	}
}

// refit puts a tone back into the residual, fits it and takes it out again. It
// reports whether the tone moved by more than a small part of its error.
func (r *reader) refit(t *tone, k int, afresh bool) bool {
	old := t.fits[k]
	r.fitter.Add(r.residual, old.Chirp, t.amplitudes[k])
	if afresh && t.path != nil && math.Abs(old.Rate) < carrier.MaxRate/2 {
		t.put(k, r.search(r.residual, carrier.Chirp{Frequency: r.frequency(t.path[k])}, t.step))
	} else {
		t.put(k, r.fitter.Refine(r.residual, old.Chirp))
	}
	fit := t.fits[k]
	t.amplitudes[k] = r.fitter.Extract(r.residual, fit.Chirp)
	moved := math.Abs(fit.Frequency-old.Frequency) + math.Abs(fit.Rate-old.Rate)/8
	return moved*moved > 1e-12+1e-4/float64(contrast(fit))
}

// markCrossings sets aside the blocks in which two tones cannot be told apart.
// One that has vanished near another has been taken into that one's fit.
func (f *follower) markCrossings() {
	for i, a := range f.tones {
		for _, b := range f.tones[:i] {
			for k := range f.count {
				if a.states[k] == gap || b.states[k] == gap {
					continue
				}
				reach := resolution
				if a.states[k] == absent || b.states[k] == absent {
					reach *= 2
				}
				if math.Abs(f.wrap(a.fits[k].Frequency-b.fits[k].Frequency)) < reach {
					a.states[k], b.states[k] = crossed, crossed
				}
			}
		}
	}
}

// disturbs reports whether a tone detected in the survey could be stronger than
// one of those shown, or could move its carriers by a tenth of their errors. A
// tone of energy E at a distance of d bins moves them by about √(0.6·E/noise)/d errors.
func (f *follower) disturbs(s *survey, d *detection, shown []*tone) bool {
	for _, t := range shown {
		var shifts, energies []float64
		for i, run := range s.runs {
			for k := run.first; k < run.end; k++ {
				if d.cells[k] < 0 || t.states[k] != valid {
					continue
				}
				energy := float64(s.rows[s.offsets[i]+k-run.first][d.cells[k]])
				distance := max(1, math.Abs(f.wrap(f.frequency(d.cells[k])-t.fits[k].Frequency)))
				shifts = append(shifts, math.Sqrt(0.6*energy/float64(t.noise[k]))/distance)
				energies = append(energies, energy)
			}
		}
		if median(shifts) > 0.1 || median(energies) > float64(t.energy)/2 {
			return true
		}
	}
	return false
}
