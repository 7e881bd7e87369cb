package track

import (
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/track/internal/carrier"
)

// resolution is how close two tones can be, in bins, and still be measured apart.
const resolution = 1.25

// include adds a tone to those known, and fits them all together with the offset.
// It reports false, and leaves the tone out, if it cannot be told from the others.
func (f *follower) include(ctx context.Context, s *survey, t *tone) (bool, error) {
	known := f.tones
	f.tones, f.rows = append(slices.Clone(known), t), nil
	if len(known) > 0 {
		if err := f.refitAll(ctx); err != nil {
			return false, err
		}
		if !f.resolved(f.tones[len(known)]) {
			f.tones = known
			return false, nil
		}
	}
	moved, err := f.offsetBesideTones(ctx, s)
	if err == nil && moved {
		err = f.refitAll(ctx)
	}
	return true, err
}

// resolved reports whether a tone stands apart from the others. A faint one that
// keeps running into a strong one, and never gets clear of it, is that tone's
// sidebands.
func (f *follower) resolved(t *tone) bool {
	const away, faint = 3, 100 // bins, and a ratio of energies
	crossing := t.share(func(k int) bool { return t.states[k] == crossed })
	apart := t.share(func(k int) bool { return f.nearest(t, k) > away })
	outshone := slices.ContainsFunc(f.tones, func(other *tone) bool { return other.energy > faint*t.energy })
	return crossing <= 0.5 && !(outshone && crossing > 0.05 && apart < crossing)
}

// refitAll replaces the known tones with ones fitted together in every block.
func (f *follower) refitAll(ctx context.Context) error {
	for i, old := range f.tones {
		t := *old
		t.fits, t.states, t.noise = slices.Clone(old.fits), slices.Clone(old.states), slices.Clone(old.noise)
		t.amplitudes = make([]complex64, f.count)
		f.tones[i] = &t
	}
	if err := f.eachBlock(ctx, func(r *reader, k int) { r.separate(k, true) }); err != nil {
		return err
	}
	if len(f.tones) > 1 {
		f.untangle()
	}
	for _, t := range f.tones {
		if len(f.tones) > 1 { // they may have changed places
			t.path = nil
		}
		t.assess()
	}
	if len(f.tones) > 1 {
		f.allowForNeighbours()
	}
	return nil
}

// A part is one tone's share of the block in hand.
type part struct {
	tone      *tone
	fit       carrier.Fit
	amplitude complex64
}

// separate fits each tone in block k to what the others leave, round and round
// until none moves (the RELAX algorithm of Li and Stoica). It leaves the rest in
// r.residual, stores the fits if told to, and reports whether it could read the block.
func (r *reader) separate(k int, store bool) bool {
	const mostRounds, patience = 60, 6
	if copy(r.residual, r.raw(k)) == 0 {
		return false
	}
	r.parts = r.parts[:0]
	for _, t := range r.tones {
		if t.states[k] != gap {
			r.parts = append(r.parts, part{t, t.fits[k], 0})
		}
	}
	if len(r.parts) > 1 {
		for i, p := range r.parts {
			r.parts[i].amplitude = r.fitter.Extract(r.residual, p.fit.Chirp)
		}
	}
	for round, settled := 0, false; round < mostRounds && !settled; round++ {
		settled = round > 0
		for i := range r.parts {
			settled = !r.refit(&r.parts[i], k, round == 0) && settled
		}
		settled = settled || len(r.parts) == 1 || round >= patience && r.merged()
	}
	for _, p := range r.parts {
		if store {
			p.tone.put(k, p.fit)
			p.tone.amplitudes[k] = p.amplitude
		}
	}
	return true
}

// merged reports whether two parts are too close for more rounds to be of use.
func (r *reader) merged() bool {
	for i, a := range r.parts {
		for _, b := range r.parts[:i] {
			if math.Abs(r.wrap(a.fit.Frequency-b.fit.Frequency)) < resolution/2 {
				return true
			}
		}
	}
	return false
}

// refit puts a tone back into the residual, fits it and takes it out again. It
// reports whether the tone moved by more than a small part of its error. At
// first, a fit that another tone may have led astray starts again from its path.
func (r *reader) refit(p *part, k int, first bool) bool {
	old := p.fit
	if p.amplitude != 0 {
		r.fitter.Add(r.residual, old.Chirp, p.amplitude)
	}
	p.fit = r.fitter.Refine(r.residual, old.Chirp)
	if path := p.tone.path; first && path != nil && len(r.parts) > 1 && contrast(p.fit) < clearContrast {
		if fit := r.search(r.residual, carrier.Chirp{Frequency: r.frequency(path[k])}, p.tone.step); fit.Energy > p.fit.Energy {
			p.fit = fit
		}
	}
	p.amplitude = r.fitter.Extract(r.residual, p.fit.Chirp)
	moved := math.Abs(p.fit.Frequency-old.Frequency) + math.Abs(p.fit.Rate-old.Rate)/8
	return moved*moved > 1e-13+1e-4/float64(contrast(p.fit))
}

// disturbs reports whether a tone at the given cells of the survey could be stronger than
// one of those shown, or could move its carriers by a tenth of their errors. A
// tone of energy E at a distance of d bins moves them by about √(0.6·E/noise)/d errors.
func (f *follower) disturbs(s *survey, peak func(i, k int) int32, shown []*tone) bool {
	for _, t := range shown {
		var shifts, energies []float64
		for j, run := range s.runs {
			for i, k := s.offsets[j], run.first; k < run.end; i, k = i+1, k+1 {
				cell := peak(i, k)
				if s.rows[i] == nil || cell < 0 || t.states[k] != valid {
					continue
				}
				energy := float64(s.rows[i][cell])
				distance := max(1, math.Abs(f.wrap(f.frequency(cell)-t.fits[k].Frequency)))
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
