package faint

import (
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// spectra is what some channels show of one tone, in blocks that are a hop apart.
type spectra struct {
	// first is the lowest cell of each block's rows.
	first []int
	// channels holds the power over the noise, by channel, block and cell. A missing block is nil,
	// and the rows of a block are otherwise of one length.
	channels [][][]float32
}

// read returns the spectra of some channels from block start on. The guide gives the tone's rough
// frequency in Hz for as many blocks as are wanted, or NaN for one to leave out.
func read(ctx context.Context, channels []*baseband.Blocks, start int, guide []float64) (s spectra, err error) {
	b, bins := channels[0], make([]float64, len(guide))
	for k, hz := range guide {
		bins[k] = (hz - b.Frequency(0)) / b.BinWidth
	}
	var widths []int
	s.first, widths = windows(b, bins)
	for _, channel := range channels {
		rows, err := s.transform(ctx, channel, start, widths)
		if err != nil {
			return s, err
		}
		s.whiten(rows, bins)
		s.channels = append(s.channels, rows)
	}
	return s, nil
}

// windows returns the lowest cell of each block's row, and its width in bins.
func windows(b *baseband.Blocks, guide []float64) (first, widths []int) {
	first, widths = make([]int, len(guide)), make([]int, len(guide))
	for k, here := range guide {
		if math.IsNaN(here) {
			continue
		}
		reach, low, high := float64(farthest), here, here
		if b.Circular() {
			reach = min(reach, float64(b.Bins/2-1)) // or the tone would be in the row twice
		}
		for _, near := range guide[max(0, k-nearBlocks):min(len(guide), k+nearBlocks)] {
			if !math.IsNaN(near) {
				low, high = min(low, near), max(high, near)
			}
		}
		from, to := int(math.Floor(max(low-margin, here-reach))), int(math.Ceil(min(high+margin, here+reach)))
		if !b.Circular() {
			from, to = max(from, 0), min(to, b.Bins)
		}
		first[k], widths[k] = from*perBin, max(0, to-from)
	}
	return first, widths
}

// transform returns a channel's power in each row. The bins of a row and some beside them go back to
// a short block, whose padded transform gives the cells between the bins.
func (s spectra) transform(ctx context.Context, b *baseband.Blocks, start int, widths []int) ([][]float32, error) {
	const beside = 16 // bins, beyond which a tone has under 1% of its power
	rows, n := make([][]float32, len(widths)), b.N
	m := min(n, (slices.Max(widths)/beside+3)*beside)
	whole, short, padded := fft.New(n), fft.New(m), fft.New(perBin*m)
	err := b.Sweep(ctx, baseband.Range{First: start, End: start + len(rows)}, func() func(baseband.Batch) error {
		spectrum, cells := make([]complex64, n), make([]complex64, perBin*m)
		return func(batch baseband.Batch) error {
			for i := range batch.Count {
				k := batch.First + i - start
				if widths[k] < fewestBins {
					continue
				}
				whole.Forward(spectrum, batch.Samples[i*(n-1):], n, 1)
				spare := (m - widths[k]) / 2
				clear(cells)
				for j := range m { // in reverse, which makes the transform an inverse one
					cells[(m-j)%m] = spectrum[((b.FirstBin+s.first[k]/perBin-spare+j)%n+n)%n]
				}
				short.ForwardInPlace(cells[:m])
				padded.ForwardInPlace(cells)
				rows[k] = powers(cells[spare*perBin:][:widths[k]*perBin], 1/float32(m))
			}
			return nil
		}
	})
	return rows, err
}

// powers returns those of some cells times a gain, or nil if they hold a gap or nothing.
func powers(cells []complex64, gain float32) []float32 {
	row, sum := make([]float32, len(cells)), 0.0
	for i, z := range cells {
		x, y := real(z)*gain, imag(z)*gain
		row[i] = x*x + y*y
		sum += float64(row[i])
	}
	if !(sum > 0 && sum < math.Inf(1)) {
		return nil
	}
	return row
}
