package track

import (
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/track/internal/carrier"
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

	residual, transform []complex64
	power               []float32
	plain, fine         *fft.Plan
	peak                []kernel.Peak
	parts               []part
	fits                []carrier.Fit // of the held blocks
	residuals           []complex64   // likewise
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
		residual: make([]complex64, n), transform: make([]complex64, room),
		power: make([]float32, f.cells(), room), plain: fft.New(n), fine: fft.New(f.cells()), peak: make([]kernel.Peak, together),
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

// heldBlocks returns the held blocks less the known tones, hop samples apart.
func (r *reader) heldBlocks() (blocks []complex64, hop int) {
	if len(r.tones) == 0 {
		return r.samples, r.blocks.N - 1
	}
	r.residuals = r.residuals[:0]
	for k := r.held.first; k < r.held.end; k++ {
		r.residuals = append(r.residuals, r.block(k, nil)...)
	}
	return r.residuals, r.blocks.N
}

// raw returns the samples of block k, which must not be changed. A gap in them
// is NaN. It returns nil after an error.
func (r *reader) raw(k int) []complex64 {
	if k < r.held.first || k >= r.held.end {
		r.hold(span{k, min(k+r.blocks.BatchBlocks(), max(r.task.end, k+1))})
	}
	if r.err != nil {
		return nil
	}
	n := r.blocks.N
	return r.samples[(k-r.held.first)*(n-1):][:n]
}

// block returns block k less the known tones, bar the one to keep.
func (r *reader) block(k int, keep *tone) []complex64 {
	samples := r.raw(k)
	if samples == nil || len(r.tones) == 0 {
		return samples
	}
	copy(r.residual, samples)
	for _, t := range r.tones {
		switch {
		case t == keep || t.states[k] == gap:
		case t.amplitudes == nil:
			r.fitter.Extract(r.residual, t.fits[k].Chirp)
		default:
			r.fitter.Add(r.residual, t.fits[k].Chirp, -t.amplitudes[k])
		}
	}
	return r.residual
}

// spectrum returns the power in each cell of what the known tones leave of
// block k. It returns nil for a gap, and where they cross and so fit badly.
func (r *reader) spectrum(k int) []float32 {
	if r.rows != nil {
		return r.rows[k]
	}
	block := r.block(k, nil)
	if block == nil || slices.ContainsFunc(r.tones, func(t *tone) bool { return t.states[k] == crossed }) {
		return nil
	}
	r.fine.ForwardPadded(r.transform, block)
	if !isUsable(r.powers(r.fine.Len(), 1)[0]) {
		return nil
	}
	// What subtracting a tone does to the spectrum could pass for another tone.
	for _, t := range r.tones {
		if t.roughAt(k) {
			r.flattenSkirt(t.fits[k], t.noise[k])
		}
	}
	for _, t := range r.tones {
		if t.states[k] != gap {
			r.fillNotch(t.fits[k], t.noise[k])
		}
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

// around visits the cells within reach of a carrier, with their distances in bins.
func (r *reader) around(fit carrier.Fit, reach float64, visit func(power *float32, distance float64)) {
	cells := len(r.power)
	centre := (fit.Frequency - float64(r.blocks.FirstBin)) * cellsPerBin
	reach = min(reach*cellsPerBin, float64(cells)/2)
	for cell := int(math.Ceil(centre - reach)); float64(cell) < centre+reach; cell++ {
		visit(&r.power[(cell%cells+cells)%cells], math.Abs(float64(cell)-centre)/cellsPerBin)
	}
}

// flattenSkirt draws the cells towards the level of the noise, the more so the
// more of their power may be what is left of a tone that is not quite a chirp.
func (r *reader) flattenSkirt(fit carrier.Fit, noise float32) {
	// As far as the skirt is a tenth of the noise.
	reach := math.Abs(fit.Rate)/2 + math.Pi*math.Sqrt(10*r.skirt(fit, 0)/float64(noise))
	r.around(fit, reach, func(power *float32, distance float64) {
		trust := noise / (noise + float32(r.skirt(fit, distance)))
		*power = trust*trust**power + (1-trust)*noise
	})
}

// fillNotch levels the cells from which the fit has taken the noise with the tone.
func (r *reader) fillNotch(fit carrier.Fit, noise float32) {
	const notch, beside = 1.25, 6 // bins
	var sum, count float32
	r.around(fit, beside, func(power *float32, distance float64) {
		if distance >= notch {
			sum, count = sum+*power, count+1
		}
	})
	level := min(noise, sum/max(count, 1))
	r.around(fit, notch, func(power *float32, _ float64) { *power = level })
}

// skirt bounds the energy that a rough tone leaves in a bin at the given distance
// from its carrier, once the fitted chirp is taken out. Far off, it is the
// leakage of what the fit misses at the two ends of the block.
func (f *follower) skirt(fit carrier.Fit, distance float64) float64 {
	const height, width = 10, 2
	n := float64(f.blocks.N)
	beyond := max(0, math.Abs(f.wrap(distance))-math.Abs(fit.Rate)/2)
	chord := n / math.Pi * math.Sin(math.Pi*beyond/n) / width
	return height * float64(residual(fit)) / (1 + chord*chord)
}

// guessPeaks sets the frequency of each fit to that of the highest peak of a held
// block, from block first on, or to NaN if there is none.
func (r *reader) guessPeaks(fits []carrier.Fit, first int) {
	if r.rows != nil || len(r.tones) > 0 {
		for i := range fits {
			row := r.spectrum(first + i)
			if fits[i].Frequency = r.frequency(int32(argMax(row))); row == nil {
				fits[i].Frequency = math.NaN()
			}
		}
		return
	}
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

func argMax(x []float32) int { return kernel.Best().ArgMax(x) }
