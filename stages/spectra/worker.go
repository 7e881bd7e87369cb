package spectra

import (
	"cmp"
	"math"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

const (
	// stepSamples is how many coefficients are made before they are searched,
	// so that they are still in the nearest cache.
	stepSamples = 1 << 12
	// Outside these bounds, single precision no longer holds a block's powers.
	faintest = 0x1p-80
	loudest  = math.MaxFloat32
)

// worker is one goroutine's buffers.
type worker struct {
	blocks  *baseband.Blocks
	options Options
	out     *Peaks
	plan    *fft.Plan
	window  kernel.Window
	// gain normalises a coefficient, and rowGain makes it one of Rows.
	gain, rowGain float32

	spectra []complex64
	power   []float32
	peaks   []kernel.Peak
	// scaled is the block being rescued.
	scaled []complex64
	// rows collects spectra for the sink.
	rows Rows
}

func newWorker(b *baseband.Blocks, options Options, out *Peaks) *worker {
	step := min(b.Count, max(1, stepSamples/b.N))
	w := &worker{
		blocks: b, options: options, out: out, plan: fft.New(b.N),
		window:  kernel.Window{N: b.N, First: (b.FirstBin + b.N) % b.N, Bins: b.Bins},
		gain:    float32(1 / float64(b.N)),
		rowGain: float32(cmp.Or(options.Gain, 1) / float64(b.N)),
		spectra: make([]complex64, step*b.N),
		power:   make([]float32, step*b.Bins),
		peaks:   make([]kernel.Peak, step),
	}
	values := min(options.RowsPerBatch, b.Count) * b.Bins
	if options.Power {
		w.rows.Power = make([]float32, 0, values)
	}
	if options.Coefficients {
		w.rows.Coefficients = make([]complex64, 0, values)
	}
	return w
}

func (w *worker) visit(batch baseband.Batch) error {
	hop := w.blocks.N - 1
	for i := 0; i < batch.Count; i += len(w.peaks) {
		w.transform(batch.Samples[i*hop:], batch.First+i, min(len(w.peaks), batch.Count-i))
	}
	w.rows.Count += batch.Count
	end := batch.First + batch.Count
	if w.options.Sink == nil || end%w.options.RowsPerBatch != 0 && end != w.blocks.Count {
		return nil
	}
	rows := w.rows
	rows.First = end - rows.Count
	w.rows = Rows{Power: rows.Power[:0], Coefficients: rows.Coefficients[:0]}
	return w.options.Sink(rows)
}

// transform handles count blocks, of which the first is block first.
func (w *worker) transform(samples []complex64, first, count int) {
	n, peaks := w.blocks.N, w.peaks[:count]
	w.plan.Forward(w.spectra, samples, n-1, count)
	if w.options.Coefficients {
		w.appendCoefficients(count)
	}
	if w.options.Power {
		filled := len(w.rows.Power)
		w.rows.Power = w.rows.Power[:filled+count*w.window.Bins]
		kernel.Best().Power(w.rows.Power[filled:], peaks, w.spectra, w.window, w.rowGain)
	}
	if !w.options.Power || w.rowGain != w.gain { // peaks must not depend on Gain
		kernel.Best().Power(w.power, peaks, w.spectra, w.window, w.gain)
	}
	for i, peak := range peaks {
		unit := w.blocks.Scale
		if !(peak.Power >= faintest && peak.Sum <= loudest) {
			var scale float64
			peak, scale = w.rescue(samples[i*(n-1):][:n])
			unit *= scale
		}
		w.out.Bin[first+i] = peak.Bin
		w.out.Power[first+i] = float64(peak.Power) * unit * unit
		w.out.Mean[first+i] = float64(peak.Sum) / float64(w.window.Bins) * unit * unit
	}
}

// rescue finds the peak of a block that is far louder or fainter than the start
// of the record, by giving it a scale of its own. For a block with a gap, or
// with nothing but zeros, the bin is -1 and the scale NaN.
func (w *worker) rescue(block []complex64) (peak kernel.Peak, scale float64) {
	var largest float32
	for _, v := range block {
		largest = max(largest, real(v), -real(v), imag(v), -imag(v))
	}
	if !(largest > 0) {
		return kernel.Peak{Bin: -1}, math.NaN()
	}
	_, exponent := math.Frexp(float64(largest))
	scale = math.Ldexp(1, exponent)
	if w.scaled == nil {
		w.scaled = make([]complex64, len(block))
	}
	for i, v := range block {
		w.scaled[i] = complex(float32(float64(real(v))/scale), float32(float64(imag(v))/scale))
	}
	var found [1]kernel.Peak
	w.plan.Forward(w.spectra, w.scaled, 0, 1)
	kernel.Best().Power(w.power, found[:], w.spectra, w.window, w.gain)
	return found[0], scale
}

func (w *worker) appendCoefficients(count int) {
	filled, upper := len(w.rows.Coefficients), min(w.window.Bins, w.window.N-w.window.First)
	rows := w.rows.Coefficients
	for i := range count {
		spectrum := w.spectra[i*w.window.N:]
		rows = append(rows, spectrum[w.window.First:][:upper]...)
		rows = append(rows, spectrum[:w.window.Bins-upper]...)
	}
	for i, c := range rows[filled:] {
		rows[filled+i] = complex(real(c)*w.rowGain, imag(c)*w.rowGain)
	}
	w.rows.Coefficients = rows
}
