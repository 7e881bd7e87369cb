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
	before := f.offset
	moved, err := f.offsetBesideTones(ctx, s)
	switch {
	case err != nil || !moved:
		return true, err
	case len(f.tones) == 1 && f.count > mostSurveyed:
		return true, f.refitNearZero(ctx, t, f.offset-before)
	}
	return true, f.refitAll(ctx)
}

// resolved reports whether a tone stands apart from the others. A faint one that
// keeps running into a strong one, and never gets clear of it, is that tone's
// sidebands.
func (f *follower) resolved(t *tone) bool {
	const away, faint = 3, 100 // bins, and a ratio of energies
	crossing := t.share(func(k int) bool { return t.states[k] == crossed })
	apart := t.share(func(k int) bool { return f.nearest(t, k) > away })
	outshone := slices.ContainsFunc(f.tones, func(other *tone) bool { return other.energy > faint*t.energy })
	return crossing <= 0.5 && !(outshone && crossing > 0.05 && apart < crossing) && !f.isScatterOf(f.tones[0], t)
}

// isScatterOf reports whether t is only more of the first tone, whose line is spread over
// some bins, as an echo's is. It then fits poorly, and keeps near at a distance that
// jitters: unlike that between two walks, it changes no more in many blocks than in one.
func (f *follower) isScatterOf(first, t *tone) bool {
	const near, jitter, many = 8, 0.5, 8 // bins, bins and blocks
	distance := func(k int) float64 { return f.wrap(t.fits[k].Frequency - first.fits[k].Frequency) }
	var distances, quick, slow []float64
	for k := many; k < f.count; k += 1 + f.count/4096 {
		if t.states[k] != gap && t.fits[k].Energy > t.energy { // it may be away in the other half
			distances = append(distances, math.Abs(distance(k)))
			quick, slow = append(quick, math.Abs(distance(k)-distance(k-1))), append(slow, math.Abs(distance(k)-distance(k-many)))
		}
	}
	return t.snr < strongSNR && median(distances) < near && median(quick) > jitter && median(slow) < 2*median(quick)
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

// disturbs reports whether, in a share of the rows of the survey, a tone at the given cells
// could be stronger than one of those shown, or could move its carriers by a tenth of their errors.
func (f *follower) disturbs(s *survey, cells []int32, shown []*tone, share float64) bool {
	for _, t := range shown {
		var rows, moved, rivalled int
		for j, run := range s.runs {
			for i, k := s.offsets[j], run.first; k < run.end; i, k = i+1, k+1 {
				if s.rows[i] == nil || cells[i] < 0 || t.states[k] != valid {
					continue
				}
				energy := s.rows[i][cells[i]]
				rows++
				moved += oneIf(f.shift(t, k, f.frequency(cells[i]), float64(energy)) > 0.1)
				rivalled += oneIf(energy > t.energy/2)
			}
		}
		if rows > 0 && float64(max(moved, rivalled)) >= share*float64(rows) {
			return true
		}
	}
	return false
}

// shift returns about how far a line of some frequency and energy moves a tone's
// carrier in block k, in units of its error.
func (f *follower) shift(t *tone, k int, frequency, energy float64) float64 {
	distance := max(1, math.Abs(f.wrap(frequency-t.fits[k].Frequency)))
	return math.Sqrt(0.6*energy/float64(t.noise[k])) / distance
}
