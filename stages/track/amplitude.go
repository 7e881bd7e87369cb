package track

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// A tone whose phase diffuses within a few samples makes no peak, only a broad hump that any floor absorbs.
// But it keeps its amplitude, as Gaussian noise of no colour does, and so its power is S = √(2·M₂² − M₄):
// the M2M4 estimator. Noise that was clipped or coarsely digitised has such moments too. Its spectrum
// stays in place, though, and its complex samples lie on a square where a tone's lie on a circle.

// moments are means over some blocks.
type moments struct {
	// m2 and m4 are those of the power and its square, and corners that of the samples' fourth power.
	m2, m4  float64
	corners complex128
	// band is the power in the band, and lag its correlation from one sample of the band to the next.
	band float64
	lag  complex128
	// square is that of the correlation, as it is at each time, free of its noise.
	square        float64
	blocks, pairs float64
}

// diffuseLine returns such a tone, or a line with no Kind if there is none.
func (f *follower) diffuseLine(ctx context.Context) (line lines.Line, err error) {
	const sigmas, round = 6, 0.25
	m, err := f.moments(ctx)
	bins, excess := float64(len(f.excluded))/cellsPerBin, 2*m.m2*m.m2-m.m4
	// Gaussian noise gives M₄/M₂² a variance of 4·Σ|ρ|⁴ over the number of samples.
	z := excess / (m.m2 * m.m2) / 2 * math.Sqrt(m.blocks*bins*(1-m.square*m.square)/(1+m.square*m.square))
	doubt := sigmas / bins / math.Sqrt(recentBlocks*m.pairs) // of the square
	position := math.Mod(cmplx.Phase(m.lag)/(2*math.Pi)+1, 1) * bins
	moves := m.square-kernel.Norm(m.lag) > doubt
	// Real noise is mostly red or blue, which puts it under this share of the band from an edge.
	const edge = 0.22
	isTone := moves && min(position, bins-position) > edge*bins
	if f.blocks.Circular() {
		isOffset := math.Abs(f.wrap(position-float64(f.blocks.ZeroBin()))) < smallStep
		isTone = cmplx.Abs(m.corners) < round*excess && (moves || m.square > sigmas*doubt && !isOffset)
	}
	if err != nil || !(z > sigmas) || !isTone {
		return line, err
	}
	power := math.Sqrt(excess)
	return lines.Line{
		Kind: lines.Tone, Frequency: f.blocks.Frequency(position), Fundamental: math.NaN(), P: math.Erfc(z/math.Sqrt2) / 2,
		Width: max(1, -math.Log(math.Sqrt(m.square)*m.band/power)/math.Pi*bins) * f.blocks.BinWidth,
		Gain:  power / max(m.band-power, power/bins) * bins * f.blocks.BinWidth,
	}, nil
}

// recentBlocks is how many the correlation is averaged over, while the tone moves.
const recentBlocks = 8

// moments measures a sample of the blocks. The band counts as a whole spectrum, so that its noise is white.
func (f *follower) moments(ctx context.Context) (all moments, err error) {
	const samples = 1 << 17
	runs := spread(f.count, max(fewestSampled, samples/f.blocks.N))
	sums, n, turns := make([]moments, len(runs)), float64(f.blocks.N), make([]complex128, len(f.excluded))
	for cell := range turns {
		turns[cell] = cmplx.Rect(1, 2*math.Pi*float64(cell)/float64(len(turns)))
	}
	err = f.each(ctx, runs, func(r *reader, task int, run span) {
		m, recent := &sums[task], complex128(0)
		for k := run.first; k < run.end; k++ {
			row := r.spectrum(k)
			if row == nil {
				continue
			}
			var lag complex128
			var band float64
			for cell, turn := range turns {
				lag, band = lag+complex(float64(row[cell]), 0)*turn, band+float64(row[cell])
			}
			lag /= complex(band, 0)
			m.band, m.lag, m.square, m.blocks = m.band+band/(cellsPerBin*n), m.lag+lag, m.square+real(lag*cmplx.Conj(recent)), m.blocks+1
			recent += (lag - recent) / complex(min(m.blocks, recentBlocks), 0)
			for _, x := range r.block(k) {
				twice := complex128(x) * complex128(x)
				m.m2, m.m4, m.corners = m.m2+kernel.Norm(complex128(x)), m.m4+kernel.Norm(twice), m.corners+twice*twice
			}
		}
	})
	for _, m := range sums {
		all = moments{all.m2 + m.m2, all.m4 + m.m4, all.corners + m.corners, all.band + m.band, all.lag + m.lag, all.square + m.square, all.blocks + m.blocks, all.pairs + max(0, m.blocks-1)}
	}
	all.m2, all.m4, all.corners = all.m2/all.blocks/n, all.m4/all.blocks/n, all.corners/complex(all.blocks*n, 0)
	all.band, all.lag, all.square = all.band/all.blocks, all.lag/complex(all.blocks, 0), all.square/all.pairs
	return all, err
}
