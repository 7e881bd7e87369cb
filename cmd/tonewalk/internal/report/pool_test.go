package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/stages/track"
)

// pooledNoise pools spectra of unit noise, with further power from a function.
func pooledNoise(blocks, bins int, signal func(block, bin int) float64) *pool {
	random, p, row := rand.New(rand.NewPCG(1, 2)), newPool(blocks, bins, view{0, bins}), make([]float64, bins)
	for block := range blocks {
		for bin := range row {
			row[bin] = random.ExpFloat64() + signal(block, bin)
		}
		addBlocks(p, row)
	}
	return p
}

func TestThinLineSurvivesPooling(t *testing.T) {
	for name, c := range map[string]struct {
		blocks, bins int
		power        float64
	}{
		"a million blocks, as weak as the noise": {1_000_000, 16, 1},
		"one bin in twenty thousand":             {200, 20_000, 20},
	} {
		line := c.bins / 3
		p := pooledNoise(c.blocks, c.bins, func(_, bin int) float64 {
			if bin == line {
				return c.power
			}
			return 0
		})
		var columns, brightest int
		for column := range slices.Chunk(p.cells, p.rows) {
			if columns++; column[line/p.binsPerRow] == slices.Max(column) {
				brightest++
			}
		}
		if columns > mostColumns || p.rows > mostRows || brightest < columns*95/100 {
			t.Errorf("%s: the line is the brightest of %d rows in %d of %d columns", name, p.rows, brightest, columns)
		}
	}
}

func TestPoolKeepsABurstAndAGap(t *testing.T) {
	const blocks, burst, gap = 400_000, 123_456, 300_000
	p := pooledNoise(blocks, 4, func(block, bin int) float64 {
		if block == burst && bin == 2 {
			return 100
		} else if block >= gap && block < gap+2000 {
			return math.NaN()
		}
		return 0
	})
	_, brightest := extent(p.cells)
	if got, want := slices.Index(p.cells, brightest), burst/p.blocksPerColumn*p.rows+2; got != want {
		t.Errorf("the brightest cell is %d, want the burst in %d", got, want)
	}
	if got, want := slices.IndexFunc(p.cells, math.IsNaN), ceilDiv(gap, p.blocksPerColumn)*p.rows; got != want {
		t.Errorf("the gap starts at cell %d, want %d", got, want)
	}
	if _, level := p.meanSpectrum(); math.Abs(level[0]) > 5*4.35/math.Sqrt(blocks) {
		t.Errorf("unit noise has a mean of %g dB", level[0])
	}
}

func TestViewFollowsTheTrack(t *testing.T) {
	steady := slices.Repeat([]float64{500}, 20)
	for name, c := range map[string]struct {
		carriers []float64
		circular bool
		want     view
	}{
		"narrow":              {steady, true, view{490, 21}},
		"with a stray peak":   {append([]float64{3, math.NaN()}, steady...), true, view{490, 21}},
		"near the edge":       {[]float64{995}, true, view{985, 15}},
		"across the edge":     {[]float64{995, 1005}, true, view{985, 31}},
		"past a filter's end": {[]float64{995, 1000}, false, view{985, 15}},
		"round and round":     {[]float64{0, 3000}, true, view{0, 1000}},
		"none":                {[]float64{math.NaN()}, true, view{0, 1000}},
	} {
		if got := (band{binWidth: 1, bins: 1000, circular: c.circular}).around(c.carriers); got != c.want {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestTraceCoversEveryBlock(t *testing.T) {
	const base = 1e10
	tr := newTrace(&track.Track{
		Time: []float64{0, 1, 2, 3, 4}, Valid: []bool{true, true, false, false, true},
		Frequency: []float64{base, base + 0.5, 0, 0, base + 3}, FrequencyErrors: []float64{0.25, 1, 0, 0, math.NaN()},
	}, 3)
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	nan := math.NaN()
	got := slices.Concat(tr.time, tr.mean, tr.low, tr.high)
	if want := []float64{0.5, 2.5, 4, base + 0.25, nan, base + 3, base - 0.5, nan, base + 3, base + 1.5, nan, base + 3}; !slices.EqualFunc(got, want, same) {
		t.Errorf("got %v, want %v", got, want)
	}
}
