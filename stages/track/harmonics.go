package track

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

const (
	// usualHarmonics is the highest order that is looked for unless another is asked for.
	usualHarmonics = 12
	// highestOwnOrder is the highest order that the tone itself may turn out to have.
	highestOwnOrder = 8
	// mostCombined bounds the samples in which harmonics are looked for, since each
	// order takes a pass over them, and mostCombinedBlocks the blocks, which take up to 40 kB each.
	mostCombined, mostCombinedBlocks = 1 << 22, 1 << 12
	// familyPerBin gives the highest usual order two points of the grid to a bin.
	familyPerBin = 2 * usualHarmonics
)

// A family is the harmonics of a weak tone that have been found so far.
type family struct {
	grid     grid
	own      int // the tone's own order
	orders   []int
	readings []reading
	snrs     []float64
}

// combineHarmonics looks for the harmonics of a weak tone along its smoothed track.
// If there are any, it measures the tone again from all of them.
func (f *follower) combineHarmonics(ctx context.Context, track *Track, whole baseband.Series, highest int) error {
	path := track.smoothedPath()
	g := newGrid(path, track.BinWidth, 1, familyPerBin)
	own, err := f.read(ctx, g)
	if err != nil {
		return err
	}
	alone := family{grid: g, readings: []reading{own}, snrs: []float64{max(1, math.Pow(10, track.MeanSNR/10))}}
	posterior, best := alone.posterior(), alone
	known := map[float64]reading{}
	for order := 1; order <= min(highestOwnOrder, highest); order++ {
		candidates := map[int]reading{}
		for k := 1; k <= highest; k++ {
			ratio := float64(k) / float64(order)
			if k == order || !f.admits(whole.Band, ratio*slices.Min(path), ratio*slices.Max(path)) {
				continue
			}
			if known[ratio] == nil {
				if known[ratio], err = f.readMultiple(ctx, whole, g, ratio); err != nil {
					return err
				}
			}
			candidates[k] = known[ratio]
		}
		grown := alone
		grown.own, grown.orders = order, []int{order}
		if grown.grow(candidates, posterior); len(grown.readings) > len(best.readings) {
			best = grown
		}
	}
	if len(best.readings) == 1 {
		return nil
	}
	if best.own > 1 {
		if err := f.widen(ctx, &best, whole, newGrid(path, track.BinWidth, float64(best.own), familyPerBin)); err != nil {
			return err
		}
	}
	best.measure(track, f)
	return nil
}

// smoothedPath returns the smoothed track, with its median in the blocks that have none.
func (t *Track) smoothedPath() []float64 {
	path := slices.Clone(t.Smoothed)
	usual := median(slices.DeleteFunc(slices.Clone(path), math.IsNaN))
	for k := range path {
		if math.IsNaN(path[k]) {
			path[k] = usual
		}
	}
	return path
}

// widen reads a family again on a wider grid. A high harmonic alone loses a quick
// swing by several of its own bins, which the lower ones then show.
func (f *follower) widen(ctx context.Context, h *family, whole baseband.Series, g grid) (err error) {
	h.grid = g
	for i, order := range h.orders {
		if h.readings[i], err = f.readMultiple(ctx, whole, g, float64(order)/float64(h.own)); err != nil {
			return err
		}
	}
	return nil
}

// admits reports whether a harmonic between two frequencies can be read: it is in
// the band, not excluded, and clear of 0 Hz, where all the orders meet.
func (f *follower) admits(band baseband.Band, a, b float64) bool {
	low, high := min(a, b), max(a, b)
	apart := 4 * gridReach * f.blocks.BinWidth
	excluded := slices.ContainsFunc(f.bands, func(e baseband.Band) bool { return low <= e.High && e.Low <= high })
	return band.Low < low && high < band.High && (low > apart || high < -apart) && !excluded
}

// readMultiple returns what the whole band shows at a multiple of a grid's frequencies.
func (f *follower) readMultiple(ctx context.Context, whole baseband.Series, g grid, ratio float64) (reading, error) {
	r, noises := reading(g.rows()), make([]float64, f.count)
	length := int(math.Round(whole.Rate / f.blocks.BinWidth))
	err := parallel.Each(ctx, f.count, func() func(int) error {
		block := make([]complex64, length)
		return func(k int) error {
			first := int64(math.Round((f.blocks.Time(k)-whole.Start)*whole.Rate - float64(length-1)/2))
			if first < 0 || first+int64(length) > whole.Len {
				r[k] = nil
				return nil
			}
			err := whole.Read(ctx, block, first)
			r[k], noises[k] = powersAt(r[k], block, (ratio*g.hertz(k, 0)-whole.Center)/whole.Rate, ratio*g.spacing/whole.Rate)
			return err
		}
	})
	r.whiten(noises)
	return r, err
}

func (h *family) posterior() [][]float64 {
	l := h.grid.lattice(h.readings, h.snrs)
	step, _, high := l.Step()
	return l.Posterior(l.Walk(max(step, high/2)))
}

// grow takes in the candidates that the track so far foretells, best first. Each
// sharpens the track, so that a higher order can show.
func (h *family) grow(candidates map[int]reading, posterior [][]float64) {
	// Noise passes this log likelihood ratio with a chance under 1e-4.
	const convincing = 9.5
	for {
		best, most := 0, convincing
		for order, r := range candidates {
			if evidence := r.evidence(posterior); evidence > most || evidence == most && order < best {
				best, most = order, evidence
			}
		}
		if best == 0 {
			return
		}
		h.orders, h.readings = append(h.orders, best), append(slices.Clip(h.readings), candidates[best])
		h.snrs = append(slices.Clone(h.snrs), max(1, candidates[best].snrUnder(posterior)))
		delete(candidates, best)
		posterior = h.posterior()
		for i, r := range h.readings {
			h.snrs[i] = max(0.3, r.snrUnder(posterior))
		}
	}
}

// evidence returns the log likelihood ratio of a weak line that lies where a
// posterior says.
func (r reading) evidence(posterior [][]float64) (sum float64) {
	const snr, unlikely, surest = 2, 1e-3, 3
	for k, row := range r {
		var ratio float64
		for i, power := range row {
			if posterior[k][i] > unlikely {
				ratio += posterior[k][i] * math.Exp(min(logRice(power, snr), surest))
			}
		}
		if row != nil {
			sum += math.Log(ratio)
		}
	}
	return sum
}

// measure replaces the carriers by those of the whole family. Each is the block's
// own best frequency near the smoothed track, so that their errors stay independent.
func (h *family) measure(t *Track, f *follower) {
	l := h.grid.lattice(h.readings, h.snrs)
	t.setSmoothed(h.grid, l)
	var sharpness float64 // the SNR at which the tone alone would be measured as well
	for i, order := range h.orders {
		sharpness += h.snrs[i] * float64(order*order) / float64(h.own*h.own)
	}
	standardError := math.Hypot(math.Sqrt(noiseVariance(sharpness, f.blocks.N))*t.BinWidth, h.grid.spacing/math.Sqrt(12))
	for k, likelihoods := range l.Likelihoods {
		if likelihoods == nil || !t.Valid[k] {
			continue
		}
		gate := 3 * max(standardError, t.SmoothedErrors[k])
		var sum, weights, snr float64
		for i, weight := range likelihoods {
			if math.Abs(h.grid.hertz(k, float64(i))-t.Smoothed[k]) <= gate {
				sum, weights = sum+weight*float64(i), weights+weight
			}
		}
		for _, r := range h.readings {
			if r[k] != nil {
				snr += r[k][int(math.Round(sum/weights))] - 1
			}
		}
		hertz := h.grid.hertz(k, sum/weights)
		t.set(k, int32(max(0, min(math.Round(f.positionOf(hertz)), float64(t.Bins-1)))), hertz, standardError, snr)
	}
	t.MeanSNR, t.Harmonics = decibels(floats.Sum(h.snrs)), slices.Sorted(slices.Values(h.orders))
	t.Fundamental = median(t.smoothedPath()) / float64(h.own)
	t.StableP = min(t.StableP, t.ToneP) // no tone that hops has harmonics along a smooth track
}
