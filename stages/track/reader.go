package track

import (
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/carrier"
)

// A reader gives one goroutine the blocks of a span and their spectra. Each
// result is valid until the next of its kind. After an error, which it keeps,
// every block reads as a gap.
type reader struct {
	*follower
	fitter *carrier.Fitter
	ctx    context.Context
	err    error

	task, held span // what is to be read, and what is in samples
	samples    []complex64

	transform   []complex64
	power       []float32
	plain, fine *fft.Plan
	peak        []kernel.Peak
	fits        []carrier.Fit // of the held blocks
}

// peakSamples is how many coefficients are made before they are searched, so that
// they are still in the nearest cache.
const peakSamples = 1 << 11

func newReader(f *follower) *reader {
	n, batch := f.blocks.N, f.blocks.BatchBlocks()
	together := min(batch, max(1, peakSamples/n))
	room := max(f.cells(), together*n)
	return &reader{
		follower: f, fitter: f.fitter.Clone(),
		samples: make([]complex64, batch*(n-1)+1), fits: make([]carrier.Fit, batch),
		transform: make([]complex64, room),
		power:     make([]float32, f.cells(), room), plain: fft.New(n), fine: fft.New(f.cells()), peak: make([]kernel.Peak, together),
	}
}

func (r *reader) begin(ctx context.Context, task span) { r.ctx, r.task, r.held = ctx, task, span{} }

// hold reads a span of no more than a batch of blocks.
func (r *reader) hold(s span) {
	if r.err != nil {
		return
	}
	r.held = s
	if r.err = r.ctx.Err(); r.err == nil {
		r.err = r.blocks.Read(r.samples, r.first+s.first, s.end-s.first)
	}
	if r.offset != 0 {
		kernel.Best().Shift(r.samples[:(s.end-s.first)*(r.blocks.N-1)+1], r.offset)
	}
}

// block returns the samples of block k, which must not be changed. A gap in them
// is NaN. It returns nil after an error.
func (r *reader) block(k int) []complex64 {
	if k < r.held.first || k >= r.held.end {
		r.hold(span{k, min(k+r.blocks.BatchBlocks(), max(r.task.end, k+1))})
	}
	if r.err != nil {
		return nil
	}
	n := r.blocks.N
	return r.samples[(k-r.held.first)*(n-1):][:n]
}

// spectrum returns the power in each cell of block k, or nil for a gap.
func (r *reader) spectrum(k int) []float32 {
	if r.rows != nil {
		return r.rows[k]
	}
	block := r.block(k)
	if block == nil {
		return nil
	}
	r.fine.ForwardPadded(r.transform, block)
	if !isUsable(r.powers(r.fine.Len(), 1)[0]) {
		return nil
	}
	return r.power
}

// powers leaves those of count transforms of some size, from the lowest bin of
// the band, in the memory of r.power. It returns their peaks, which are in r.peak.
func (r *reader) powers(size, count int) []kernel.Peak {
	n := r.blocks.N
	window := kernel.Window{N: size, First: (r.blocks.FirstBin + n) % n * (size / n), Bins: size}
	kernel.Best().Power(r.power[:count*size], r.peak[:count], r.transform, window, float32(1/math.Sqrt(float64(n))))
	return r.peak[:count]
}

// isUsable reports whether a spectrum is neither empty nor spoilt by a gap.
func isUsable(peak kernel.Peak) bool { return peak.Sum > 0 && peak.Sum <= math.MaxFloat32 }

// guessPeaks sets the frequency of each fit to that of the highest peak of a held
// block, from block first on, or to NaN if there is none.
func (r *reader) guessPeaks(fits []carrier.Fit, first int) {
	n, samples := r.blocks.N, r.samples[(first-r.held.first)*(r.blocks.N-1):]
	for some := range slices.Chunk(fits, len(r.peak)) {
		r.plain.Forward(r.transform, samples, n-1, len(some))
		for i, peak := range r.powers(n, len(some)) {
			if some[i].Frequency = math.NaN(); isUsable(peak) {
				bin := int(peak.Bin)
				some[i].Frequency = float64(r.blocks.FirstBin+bin) + beyondBin(r.power[i*n:(i+1)*n], bin)
			}
		}
		samples = samples[len(some)*(n-1):]
	}
}

// beyondBin returns how far a peak lies from its highest bin, by the larger neighbour.
func beyondBin(power []float32, bin int) float64 {
	lower, upper := power[len(power)-1], power[0]
	if bin > 0 {
		lower = power[bin-1]
	}
	if bin < len(power)-1 {
		upper = power[bin+1]
	}
	ratio := math.Sqrt(float64(max(lower, upper) / power[bin]))
	return math.Copysign(ratio/(1+ratio), float64(upper-lower))
}
