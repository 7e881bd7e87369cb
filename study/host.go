package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/readings"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

const (
	// mostHosted samples take 512 MiB, and each trial that is running up to 768 more.
	mostHosted = 1 << 25
	// A run of so many zeros may be a gap, so no tone is added to it.
	blankRun = 8
	// walkPoints is about the number of times at which a walk's true frequency is kept.
	walkPoints = 4096
)

// A host is a record in memory, to which walks are added.
type host struct {
	samples   []complex128
	blank     []bool
	isComplex bool
	rms, rate float64
	options   tonewalk.Options
	own       *tonewalk.Result
	band      baseband.Band
	walk      synth.Signal // of unit amplitude, from 0 Hz
}

func newHost(ctx context.Context, record baseband.Source, options tonewalk.Options, diffusion float64) (h *host, err error) {
	switch {
	case options.Quantity.IsLog():
		return nil, errors.New("is a log, which has no tone to find; inject takes a waveform")
	case readings.TimesOf(record) != nil:
		return nil, errors.New("has uneven times, and inject takes only even ones")
	case options.Method == tonewalk.Paper:
		return nil, errors.New("the paper's method establishes no walk; use the calibrated one")
	case record.Len() > mostHosted:
		return nil, fmt.Errorf("has %d samples, and inject holds at most %d in memory; give a part, with --start and --end", record.Len(), mostHosted)
	}
	h = &host{isComplex: record.IsComplex(), rate: cmp.Or(options.Rate, 1), options: options}
	if h.own, err = tonewalk.Analyze(ctx, record, options); err != nil {
		return nil, err
	}
	if err := h.read(record); err != nil {
		return nil, err
	}
	h.band = baseband.Band{Low: options.Center, High: options.Center + h.rate/2}
	if h.isComplex {
		h.band.Low -= h.rate / 2
	}
	if b := options.Band; b != (baseband.Band{}) {
		h.band = baseband.Band{Low: max(h.band.Low, b.Low), High: min(h.band.High, b.High)}
	}
	const usualRange = 3 // of a walk, over its rms at the end; one in a hundred is wider
	units, seconds := spell.Units{Timed: options.Rate > 0}, float64(len(h.samples))/h.rate
	if reach := usualRange * math.Sqrt(diffusion*seconds); reach > h.band.High-h.band.Low {
		return nil, fmt.Errorf("a walk of --diffusion %g may cover %s in %s, and would leave the band of %s; give a smaller one, or a wider --band",
			diffusion, units.Change(reach), units.Duration(seconds), units.Change(h.band.High-h.band.Low))
	}
	hop := len(h.samples)/walkPoints + 1
	h.walk = synth.Signal{Kind: synth.Brownian, Noiseless: true, Start: new(0.0), Block: hop + 1, Blocks: len(h.samples)/hop + 1,
		Step: max(math.Sqrt(diffusion*float64(hop)/h.rate)*float64(hop+1)/h.rate, math.SmallestNonzeroFloat64)}
	return h, nil
}

// read takes in the samples, and measures their rms about the mean.
func (h *host) read(record baseband.Source) error {
	const piece = 1 << 16
	h.samples, h.blank = make([]complex128, record.Len()), make([]bool, record.Len())
	width, zero := 1, complex128(0)
	if shifted, ok := record.(interface{ Blank() float64 }); ok {
		zero = complex(shifted.Blank(), 0)
	}
	if h.isComplex {
		width, zero = 2, zero*(1+1i)
	}
	values := make([]float64, width*piece)
	var run int
	for i := range h.samples {
		if i%piece == 0 {
			if err := record.ReadFloat64(values[:width*min(piece, len(h.samples)-i)], int64(i)); err != nil {
				return err
			}
		}
		if h.samples[i] = complex(values[width*(i%piece)], 0); h.isComplex {
			h.samples[i] += complex(0, values[2*(i%piece)+1])
		}
		if run++; h.samples[i] != zero {
			run = 0
		}
		for j := i; run >= blankRun && j > i-run && !h.blank[j]; j-- {
			h.blank[j], h.samples[j] = true, 0
		}
	}
	var count, squares float64
	var mean complex128
	for i, z := range h.samples { // Welford's updates
		if change := z - mean; !h.blank[i] && rank.Finite(real(z)+imag(z)) {
			count++
			mean += change * complex(1/count, 0)
			squares += real(change * cmplx.Conj(z-mean))
		}
	}
	if h.rms = math.Sqrt(squares / count); !(h.rms > 0 && rank.Finite(h.rms)) {
		return errors.New("is constant, so it has no noise for a walk to hide in")
	}
	return nil
}

// place draws the frequency from which a walk starts, in Hz, so that it keeps within the band and, if it can, out of what is excluded.
func (h *host) place(walk *synth.Record, index int) (start float64) {
	const edge, draws = 0.05, 100 // the share of the band at each end in which its filter falls off
	random := rand.New(rand.NewPCG(h.walk.Seed, uint64(index)))
	low, high, margin := slices.Min(walk.Carriers)*h.rate, slices.Max(walk.Carriers)*h.rate, edge*(h.band.High-h.band.Low)
	room := h.band.High - h.band.Low - 2*margin - (high - low)
	for range draws {
		start = (h.band.Low+h.band.High-low-high)/2 + max(room, 0)*(random.Float64()-0.5)
		if !slices.ContainsFunc(h.options.Exclude, func(b baseband.Band) bool { return b.Low < start+high && start+low < b.High }) {
			break
		}
	}
	return start
}

// with returns a copy of the record that holds a walk.
func (h *host) with(walk *synth.Record, start, amplitude float64) baseband.Source {
	carrier := fft.NewPhasors(2*math.Pi*(start-h.options.Center)/h.rate, 0, 1)
	sample := func(i int) complex128 {
		if tone := complex128(walk.Samples[i]) * carrier.Next(); !h.blank[i] {
			return h.samples[i] + complex(amplitude, 0)*tone
		}
		return 0
	}
	if h.isComplex {
		sum := make([]complex128, len(h.samples))
		for i := range sum {
			sum[i] = sample(i)
		}
		return baseband.Complex128(sum)
	}
	sum := make([]float64, len(h.samples))
	for i := range sum {
		sum[i] = real(sample(i))
	}
	return baseband.Float64(sum)
}

// follows reports whether a result is a tone whose track mostly lies on a walk: within a bin of
// where that was in the block, and nearer to it than to any tone of the record's own.
func (h *host) follows(result *tonewalk.Result, walk *synth.Record, start float64) bool {
	t := result.Track
	hertz := t.Frequency
	if len(t.Smoothed) > 0 {
		hertz = t.Smoothed
	}
	point := func(seconds float64) int {
		return min(max(int(seconds*h.rate)/(h.walk.Block-1), 0), len(walk.Carriers)-1)
	}
	var on, off int
	for k, hz := range hertz {
		truth := walk.Carriers[point(t.Time[k]-t.Hop/2) : point(t.Time[k]+t.Hop/2)+1]
		distance := max(start+slices.Min(truth)*h.rate-hz, hz-start-slices.Max(truth)*h.rate)
		if distance < t.BinWidth && (h.own.Verdict.Hypothesis == verdict.H0 || !(math.Abs(hz-h.own.Statistics.Frequency) < distance)) {
			on++
		} else if !math.IsNaN(hz) {
			off++
		}
	}
	return result.Verdict.Hypothesis != verdict.H0 && on > off
}
