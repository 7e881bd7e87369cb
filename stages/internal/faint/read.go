package faint

import (
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// Spectra is what some channels show of one tone, in blocks that are a hop apart.
type Spectra struct {
	// First is the lowest cell of each block's rows. Nil stands for zeros.
	First []int
	// Channels holds the power over the noise, by channel, block and cell. A missing block is nil,
	// and the rows of a block are otherwise of one length.
	Channels [][][]float32
}

func (s Spectra) first(k int) int {
	if s.First == nil {
		return 0
	}
	return s.First[k]
}

// Read returns the spectra of channels whose blocks have the same times and bins. A guide gives the
// tone's rough frequency in Hz for as many blocks as are wanted, or NaN for one to leave out, and
// only the bins near it are kept. With a nil guide, all are.
func Read(ctx context.Context, channels []*baseband.Blocks, guide []float64) (Spectra, error) {
	return readFrom(ctx, channels, 0, guide)
}

// readFrom is Read for a guide that begins at some block.
func readFrom(ctx context.Context, channels []*baseband.Blocks, start int, guide []float64) (Spectra, error) {
	b := channels[0]
	s, widths := Spectra{First: make([]int, b.Count)}, slices.Repeat([]int{b.Bins}, b.Count)
	var bins []float64
	if guide != nil {
		for _, hz := range guide {
			bins = append(bins, (hz-b.Frequency(0))/b.BinWidth)
		}
		s.First, widths = windows(b, bins)
	}
	for _, channel := range channels {
		rows, err := s.transform(ctx, channel, start, widths)
		if err != nil {
			return s, err
		}
		s.whiten(rows, bins)
		s.Channels = append(s.Channels, rows)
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
		first[k], widths[k] = from*PerBin, max(0, to-from)
	}
	return first, widths
}

// transform returns a channel's power in each row. The bins of a row and some beside them go back to
// a short block, whose padded transform gives the cells between the bins.
func (s Spectra) transform(ctx context.Context, b *baseband.Blocks, start int, widths []int) ([][]float32, error) {
	const beside = 16 // bins, beyond which a tone has under 1% of its power
	rows, n := make([][]float32, len(widths)), b.N
	m := min(n, (slices.Max(widths)/beside+3)*beside)
	whole, short, padded := fft.New(n), fft.New(m), fft.New(PerBin*m)
	err := b.Sweep(ctx, baseband.Range{First: start, End: start + len(rows)}, func() func(baseband.Batch) error {
		spectrum, cells := make([]complex64, n), make([]complex64, PerBin*m)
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
					cells[(m-j)%m] = spectrum[((b.FirstBin+s.First[k]/PerBin-spare+j)%n+n)%n]
				}
				short.ForwardInPlace(cells[:m])
				padded.ForwardInPlace(cells)
				rows[k] = powers(cells[spare*PerBin:][:widths[k]*PerBin], 1/float32(m))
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
