package floor

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

const cells, blocks = 256, 128

// draw returns exponential powers about a spectrum.
func draw(spectrum func(cell int) float64) [][]float32 {
	rng, rows := rand.New(rand.NewPCG(1, 1)), make([][]float32, blocks)
	for k := range rows {
		rows[k] = make([]float32, cells)
		for i := range rows[k] {
			rows[k][i] = float32(spectrum(i) * rng.ExpFloat64())
		}
	}
	return rows
}

func flat(int) float64 { return 1 }

func pole(cell int) float64 {
	return math.Pow(cmplx.Abs(1-cmplx.Rect(0.9, 2*math.Pi*float64(cell-70)/cells)), -2)
}

func TestEstimate(t *testing.T) {
	// A steep floor is kept above a running median of five levels, and so has the
	// upper part of their scatter: up to three standard errors of one level.
	steepScatter := math.Exp(3 / math.Sqrt(blocks))
	line := func(level float32, from, to int) func(*Spectra) {
		return func(s *Spectra) {
			for _, row := range s.Rows {
				for i := from; i < to; i++ {
					row[i] += level
				}
			}
		}
	}
	for _, c := range []struct {
		name      string
		spectrum  func(int) float64
		circular  bool
		spoil     func(*Spectra)
		tolerance float64 // of the highest ratio to the truth over the lowest
	}{
		{"white", flat, true, nil, 1.03},
		{"white in a band", flat, false, nil, 1.03},
		{"one pole", pole, true, nil, steepScatter},
		{"80 dB of slope", func(i int) float64 { return math.Pow(10, -8*float64(i)/cells) }, false, nil, 1.9},
		{"a weak line", flat, true, line(1, 99, 102), 1.03},
		{"steady lines side by side", flat, true, line(50, 100, 112), 1.1},
		{"a steady line at the edge", flat, false, line(50, 0, 3), 1.1},
		{"a line beside a pole", pole, true, line(30, 99, 102), steepScatter},
		{"a loud row", pole, true, func(s *Spectra) { s.Rows[5] = draw(func(int) float64 { return 1e9 })[0] }, steepScatter},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := Spectra{Rows: draw(c.spectrum), Blocks: blocks, Circular: c.circular}
			if c.spoil != nil {
				c.spoil(&s)
			}
			floor, total := Estimate(s)
			low, high := math.Inf(1), 0.0
			for i, level := range floor {
				low, high = min(low, float64(level)/c.spectrum(i)), max(high, float64(level)/c.spectrum(i))
			}
			if !(high/low <= c.tolerance) || total != cells {
				t.Errorf("the floor is off by a factor of %.3f, want %g at most; total %g", high/low, c.tolerance, total)
			}
		})
	}
}

func TestNarrowPeakIsNoiseOnlyWhereNoisePilesUp(t *testing.T) {
	rows := draw(func(i int) float64 {
		if i == 60 || i == 180 {
			return 20
		}
		return 1
	})
	floor, total := Estimate(Spectra{Rows: rows, Blocks: blocks, Circular: true, Piled: []int{60}})
	if pile, line := floor[60]/floor[0], floor[180]/floor[0]; pile < 20 || line > 1.5 || total >= cells {
		t.Errorf("the floor rises %.1f times at the pile and %.1f times at the line; total %g", pile, line, total)
	}
}

func TestMaskedCellsDoNotCount(t *testing.T) {
	masked := make([]bool, cells)
	for i := 100; i < 140; i++ {
		masked[i] = true
	}
	rows := draw(func(i int) float64 {
		if masked[i] {
			return 1e4
		}
		return 1
	})
	floor, total := Estimate(Spectra{Rows: rows, Blocks: blocks, Masked: masked})
	if ratio := floor[99] / floor[10]; ratio > 1.5 || total > cells-40 {
		t.Errorf("the floor rises %.2f times beside the mask; total %g", ratio, total)
	}
}
