package track

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/internal/carrier"
	"github.com/tonewalk/tonewalk/stages/internal/markov"
)

// fastStep is the rms step, in bins, allowed to a tone of which nothing is known.
const fastStep = 2

// followPath fits a tone along the likeliest path through a view, at a price for
// a leap. There need be no draft.
func (f *follower) followPath(ctx context.Context, v *view, d *detection, leap float64, draft *draft) (*tone, error) {
	step := d.total.Step()
	path, err := f.viterbi(ctx, v, motion{step, d.usualPeak(), leap}, draft)
	if err != nil {
		return nil, err
	}
	return f.refitAlong(ctx, path, step, draft)
}

// A motion is what [markov.NewViterbi] is told of a tone.
type motion struct{ step, peak, leap float64 }

// viterbi returns the tone's cell in each block. It works through windows of
// bounded size, and decides the last part of each again with the next. One is
// searched while the next is read.
func (f *follower) viterbi(ctx context.Context, v *view, m motion, draft *draft) ([]int32, error) {
	const windowCells, shortest, longest, overlapShare, mostOverlap = 1 << 21, 8, 2048, 8, 64
	cells := len(v.gains)
	window := min(f.count, max(shortest, min(longest, windowCells/cells)))
	if f.count <= fewestWindows*window {
		draft = nil
	} else if draft != nil {
		window = min(window, draftWindow)
	}
	search := markov.NewViterbi(cells, window, v.circular, m.step, m.peak, m.leap)
	path := make([]int32, f.count)
	var stores [2][]float32
	var searching sync.WaitGroup
	defer searching.Wait()
	for first, end := 0, 0; end < f.count; first = end - min(window/overlapShare, mostOverlap) {
		if end = min(first+window, f.count); draft != nil {
			searching.Wait() // for the path so far
		}
		if f.keep(draft, path, span{first, end}) {
			continue
		}
		if stores[0], stores[1] = stores[1], stores[0]; stores[0] == nil {
			stores[0] = pages.Make[float32](window * cells)
		}
		rows := make([][]float32, end-first)
		err := f.each(ctx, f.pieces(span{first, end}), func(r *reader, _ int, s span) {
			w := whitener{view: v}
			for k := s.first; k < s.end; k++ {
				rows[k-first], _ = w.whiten(stores[0][(k-first)*cells:][:cells], r.spectrum(k))
			}
		})
		if searching.Wait(); err != nil {
			return nil, err
		}
		from, cells := -1, path[first:end]
		if first > 0 {
			from = int(path[first-1])
		}
		searching.Go(func() { search.Path(cells, rows, from) })
	}
	return path, nil
}

// searchLimits returns how far from a guess a fit may go, in bins of frequency and
// of chirp, for steps of the given rms size. The fit is free within those limits,
// so that its errors stay independent from block to block.
func searchLimits(step float64) (gate, rate float64) { return 1.5 + 1.5*step, 1.5 + 3*step }

// fitAlong fits a carrier in each block near the path's cell, or near the
// block's highest peak if there is no path.
func (f *follower) fitAlong(ctx context.Context, path []int32, step float64) (*tone, error) {
	return f.refitAlong(ctx, path, step, nil)
}

// refitAlong is fitAlong, less the blocks that a draft can lend.
func (f *follower) refitAlong(ctx context.Context, path []int32, step float64, draft *draft) (*tone, error) {
	t := newTone(f.count)
	t.path, t.step = path, step
	err := f.each(ctx, f.pieces(span{0, f.count}), func(r *reader, _ int, s span) {
		for _, batch := range s.split(f.blocks.BatchBlocks()) {
			if !draft.lend(t, batch) {
				r.fitBatch(t, batch)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	if bins := float64(f.blocks.Bins); !f.blocks.Circular() {
		const slope = 0.1 // of the band: what the filter's slope adds on each side to its noise bandwidth
		at := max(0.5, min(bins-0.5, 0.5+float64(t.median(func(k int) float32 { return float32(f.position(t.fits[k].Frequency)) }))))
		t.passed = float32(f.fitter.Passed(at+slope*bins, bins-at+slope*bins))
	}
	t.assess()
	if err := f.mend(ctx, t); err != nil {
		return nil, err
	}
	return t, f.reconsider(ctx, t)
}

// fitBatch makes the first fits of a tone, in no more blocks than a reader holds.
func (r *reader) fitBatch(t *tone, batch span) {
	fits := r.fits[:batch.end-batch.first]
	clear(fits)
	if r.hold(batch); r.err != nil {
		return
	}
	if t.path == nil {
		r.guessPeaks(fits, batch.first)
	} else {
		for i, cell := range t.path[batch.first:batch.end] {
			if fits[i].Frequency = r.frequency(cell); cell < 0 {
				fits[i].Frequency = math.NaN()
			}
		}
	}
	gate, rate := searchLimits(t.step)
	r.fitter.SearchEach(fits, r.samples, r.blocks.N-1, gate, rate)
	for i, fit := range fits {
		t.put(batch.first+i, fit) // a guess of NaN has made nonsense of it
	}
}

// reconsider looks again at the fits that are unlike the tone's others. At a
// modest SNR, noise now and then favours a steep chirp a bin away, or a far peak,
// by a little. It takes more than a little to believe in either.
func (f *follower) reconsider(ctx context.Context, t *tone) error {
	const beyondDoubt = 200 // SNR
	if t.snr > beyondDoubt {
		return nil
	}
	usual := float64(t.median(func(k int) float32 { return float32(t.fits[k].Rate) }))
	spread := float64(t.median(func(k int) float32 { return float32(math.Abs(t.fits[k].Rate - usual)) })) / normalQuartile
	type doubt struct {
		block span
		guess carrier.Chirp
	}
	doubts := slices.Concat(parallel.Gather(f.count, func(first, end int) (found []doubt) {
		for k := first; k < end; k++ {
			expected, far := f.betweenNeighbours(t, k, 2.5+3*spread)
			if t.states[k] != gap && (far || math.Abs(t.fits[k].Rate-usual) > 1+3*spread) {
				found = append(found, doubt{span{k, k + 1}, carrier.Chirp{Frequency: expected, Rate: usual}})
			}
		}
		return found
	})...)
	if len(doubts) == 0 {
		return nil
	}
	doubted, guesses := make([]span, len(doubts)), make([]carrier.Chirp, len(doubts))
	for i, d := range doubts {
		doubted[i], guesses[i] = d.block, d.guess
	}
	err := f.each(ctx, doubted, func(r *reader, i int, s span) {
		if block := r.block(s.first); block != nil {
			fit := r.fitter.Search(block, guesses[i], 2+spread, 1.5*spread)
			// The price in nats of a steep chirp, and more for each bin of distance.
			old := t.fits[s.first]
			margin := float32(min(6+math.Abs(f.wrap(old.Frequency-guesses[i].Frequency)), 18))
			if fit.Energy > old.Energy-margin*t.noise[s.first] {
				t.put(s.first, fit)
			}
		}
	})
	t.assess()
	return err
}

// betweenNeighbours returns the frequency half way between block k's neighbours
// if they are within reach of each other and it is not. Otherwise it returns the
// block's own, and false.
func (f *follower) betweenNeighbours(t *tone, k int, reach float64) (float64, bool) {
	own, before, after := t.fits[k].Frequency, k-1, k+1
	if before < 0 {
		before = k + 2
	} else if after == f.count {
		after = k - 2
	}
	if t.states[before] != valid || t.states[after] != valid {
		return own, false
	}
	apart := f.wrap(t.fits[after].Frequency - t.fits[before].Frequency)
	middle := t.fits[before].Frequency + apart/2
	if math.Abs(apart) > reach || math.Abs(f.wrap(own-middle)) <= reach {
		return own, false
	}
	return middle, true
}

// mend looks again in the blocks where a strong tone has gone missing. A rare
// large step smears it over too many bins for the first search, but it still
// sets out from where the block before left off, and ends where the next begins.
func (f *follower) mend(ctx context.Context, t *tone) error {
	if t.snr < strongSNR {
		return nil
	}
	missing := func(k int) bool {
		return t.states[k] != gap && t.fits[k].Energy < t.energy/2 && contrast(t.fits[k]) < 2*clearContrast
	}
	var runs []span
	for k := 0; k < f.count; k++ {
		first := k
		for k < f.count && missing(k) {
			k++
		}
		if k > first {
			runs = append(runs, span{first, k})
		}
	}
	if len(runs) == 0 {
		return nil
	}
	err := f.each(ctx, runs, func(r *reader, _ int, run span) {
		for k := run.first; k < run.end && r.continueFrom(t, k-1, k) && !missing(k); {
			k++
		}
		for k := run.end - 1; k >= run.first && missing(k) && r.continueFrom(t, k+1, k) && !missing(k); {
			k--
		}
	})
	t.assess()
	return err
}

// continueFrom refits block k with the chirps that join on to a neighbour's, and
// reports whether one of them is clearly better.
func (r *reader) continueFrom(t *tone, neighbour, k int) bool {
	const stride, fastest = 8, 64 // bins a block
	if neighbour < 0 || neighbour >= r.count || t.states[neighbour] == gap {
		return false
	}
	block := r.block(k)
	if block == nil {
		return false
	}
	direction := float64(k - neighbour)
	pivot := t.fits[neighbour].Frequency + direction*t.fits[neighbour].Rate/2
	var best carrier.Fit
	steps := min(fastest, r.blocks.N/2) / stride
	for i := -steps; i <= steps; i++ {
		rate := float64(i * stride)
		guess := carrier.Chirp{Frequency: pivot + direction*rate/2, Rate: rate}
		if fit := r.fitter.Search(block, guess, stride/2, stride/2); fit.Energy > best.Energy && (!r.isGuided() || r.isOnLine(fit.Frequency)) {
			best = fit
		}
	}
	if best.Energy < 1.25*t.fits[k].Energy || best.Energy < t.energy/4 {
		return false
	}
	t.fits[k] = best
	return true
}

// sketch returns all that is worth saying of noise: the highest cell of each
// block, unrefined. In a narrow band that is a toss-up between a few cells, and
// the floor has taken up whatever is there, so it follows the loudest part.
func (f *follower) sketch(ctx context.Context, band *view, d *detection) (*tone, error) {
	cells := d.cells
	if band.bins() < fewBins {
		var err error
		if cells, err = f.viterbi(ctx, band.flat(), motion{leap: markov.Loyal}, nil); err != nil {
			return nil, err
		}
	}
	t := newTone(f.count)
	t.bare, t.toneP, t.stableP = true, 1, 1
	for k, cell := range cells {
		if d.cells[k] >= 0 {
			t.fits[k] = carrier.Fit{Chirp: carrier.Chirp{Frequency: f.frequency(cell)}, Energy: d.peaks[k]}
			t.states[k], t.noise[k] = valid, 1
		}
	}
	for k := range t.states {
		if t.states[k] == valid && standsOut(d.levels, k) {
			t.states[k] = glitch
		}
	}
	return t, nil
}
