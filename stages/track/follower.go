package track

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/internal/carrier"
	"github.com/tonewalk/tonewalk/stages/internal/markov"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// A follower holds one search through a run of blocks.
//
// It names a frequency in three ways. A carrier's frequency is a DFT index, as
// the fit needs it. A position is in bins from the lowest of the band. A cell is
// a position in half bins, modulo the whole spectrum, so the band comes first
// in a row of cells and the rest of the spectrum after it.
type follower struct {
	blocks       *baseband.Blocks
	first, count int // the run, from whose first block all others are counted
	looks        float64
	excluded     []bool // for each cell of the band
	fitter       *carrier.Fitter
	line         lines.Line      // with no Kind if there is none
	bands        []baseband.Band // that the user has excluded
	aimed        bool

	// offset is what is left of the offset in the blocks, which readers subtract.
	offset complex64
	// rows holds the spectra of the blocks, if the sample took them all.
	rows [][]float32

	mu   sync.Mutex
	idle []*reader
}

// A span is the blocks from first up to, but not including, end.
type span struct{ first, end int }

const cellsPerBin = markov.CellsPerBin

func newFollower(blocks *baseband.Blocks, run span, o Options) (*follower, error) {
	f := &follower{
		blocks: blocks, first: run.first, count: run.end - run.first,
		looks: max(o.Looks, 1), fitter: carrier.NewFitter(blocks.N), line: *o.Line, bands: o.Exclude, aimed: o.Aimed,
	}
	if margin := 2.25 * blocks.BinWidth; f.aimed {
		if f.exclude([]baseband.Band{{Low: math.Inf(-1), High: f.line.Low - margin}, {Low: f.line.High + margin, High: math.Inf(1)}}) == nil {
			return f, nil
		}
		o.Exclude = nil // the band is hardly more than the line's
	}
	return f, f.exclude(o.Exclude)
}

var errAllExcluded = errors.New("--exclude leaves under 3 bins of the band; exclude less, widen --band or give a longer --block")

// exclude marks the cells within half a bin of any of the bands.
func (f *follower) exclude(bands []baseband.Band) error {
	cells := cellsPerBin * f.blocks.Bins
	if !f.blocks.Circular() {
		cells--
	}
	f.excluded = make([]bool, cells)
	for _, band := range bands {
		if !(band.Low <= band.High) {
			return fmt.Errorf("the excluded band %.12g:%.12g is empty; give --exclude LO:HI with LO below HI", band.Low, band.High)
		}
		margin := f.blocks.BinWidth / 2
		for cell := range f.excluded {
			if hz := f.blocks.Frequency(float64(cell) / cellsPerBin); band.Low-margin <= hz && hz <= band.High+margin {
				f.excluded[cell] = true
			}
		}
	}
	if f.activeCells() < 2*cellsPerBin+1 {
		return errAllExcluded
	}
	return nil
}

func (f *follower) activeCells() int {
	active := 0
	for _, excluded := range f.excluded {
		if !excluded {
			active++
		}
	}
	return active
}

// cells returns the number of cells in the whole spectrum.
func (f *follower) cells() int { return cellsPerBin * f.blocks.N }

// frequency returns the carrier frequency of a cell.
func (f *follower) frequency(cell int32) float64 {
	return float64(f.blocks.FirstBin) + float64(cell)/cellsPerBin
}

// position returns the position nearest the band that a carrier frequency has.
func (f *follower) position(frequency float64) float64 {
	middle := float64(f.blocks.Bins-1) / 2
	return middle + f.wrap(frequency-float64(f.blocks.FirstBin)-middle)
}

// wrap returns the shortest way round the spectrum for a step, in bins.
func (f *follower) wrap(step float64) float64 {
	n := float64(f.blocks.N)
	if math.Abs(step) < n/2 {
		return step
	}
	return step - n*math.Floor(step/n+0.5)
}

// inBand reports whether a position is within half a bin of the band.
func (f *follower) inBand(position float64) bool {
	return position >= -0.5 && position <= float64(f.blocks.Bins)-0.5
}

func (f *follower) isExcluded(position float64) bool {
	cell := int(math.Round(position * cellsPerBin))
	return f.excluded[max(0, min(cell, len(f.excluded)-1))]
}

// split cuts a span into pieces of the given size.
func (s span) split(size int) []span {
	var pieces []span
	for first := s.first; first < s.end; first += size {
		pieces = append(pieces, span{first, min(first+size, s.end)})
	}
	return pieces
}

// pieces cuts a span for work in which each block stands alone. A piece is long
// enough to keep two cores out of one compressed chunk, mostly, and short
// enough to leave a modest record something for each.
func (f *follower) pieces(s span) []span {
	const fewestSamples, mostSamples, fewestPieces = 1 << 14, 1 << 19, 16
	samples := max(fewestSamples, min(mostSamples, (s.end-s.first)*f.blocks.N/fewestPieces))
	return s.split(max(1, samples/f.blocks.N))
}

// each visits the spans on every core, giving each call a reader of its own.
func (f *follower) each(ctx context.Context, spans []span, visit func(r *reader, task int, s span)) error {
	return parallel.Each(ctx, len(spans), func() func(int) error {
		return func(task int) error {
			r := f.takeReader()
			defer f.returnReader(r)
			r.begin(ctx, spans[task])
			visit(r, task, spans[task])
			return r.err
		}
	})
}

// eachBlock visits every block of the run, on every core.
func (f *follower) eachBlock(ctx context.Context, visit func(r *reader, k int)) error {
	return f.each(ctx, f.pieces(span{0, f.count}), func(r *reader, _ int, s span) {
		for k := s.first; k < s.end; k++ {
			visit(r, k)
		}
	})
}

func (f *follower) takeReader() *reader {
	f.mu.Lock()
	defer f.mu.Unlock()
	last := len(f.idle) - 1
	if last < 0 {
		return newReader(f)
	}
	r := f.idle[last]
	f.idle = slices.Delete(f.idle, last, last+1)
	return r
}

func (f *follower) returnReader(r *reader) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.idle = append(f.idle, r)
}
