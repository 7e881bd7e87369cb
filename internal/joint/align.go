package joint

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"sync"

	"github.com/tonewalk/tonewalk/internal/readings"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// Channel is one record of the source.
type Channel struct {
	Name    string
	Samples baseband.Source
	// Rate is in Hz, or 0 if no channel has one. Center is the frequency that 0 Hz stands for.
	Rate, Center float64
	// Start is the time of the first sample, in seconds on the clock of all channels and their models.
	Start float64
	// Model may be nil.
	Model *Model
}

func (c Channel) rate() float64 { return cmp.Or(c.Rate, 1) }

// End returns the time of the last sample.
func (c Channel) End() float64 {
	if times := readings.TimesOf(c.Samples); len(times) > 0 {
		return c.Start + times[len(times)-1]
	}
	return c.Start + float64(c.Samples.Len()-1)/c.rate()
}

// band returns the frequencies that the channel holds. A real one's end where its model may bring its mirror image,
// which is below 0 Hz if the model holds the tone's own frequency.
func (c Channel) band() baseband.Band {
	if c.Samples.IsComplex() {
		return baseband.Band{Low: c.Center - c.rate()/2, High: c.Center + c.rate()/2}
	}
	var least, most float64
	if c.Model != nil {
		least, most = c.Model.Range()
	}
	return baseband.Band{Low: c.Center - least, High: c.Center + c.rate()/2 - max(0, most)}
}

// aligned is a channel on the common grid, less its offset and its model. The mirror image of a real
// channel stays in it, under its band, where nothing is looked for.
type aligned struct {
	Channel
	grid   baseband.Options
	series baseband.Series
}

func align(ctx context.Context, c Channel, grid baseband.Options, keepOffset bool) (*aligned, error) {
	signal, err := baseband.New(ctx, c.Samples, baseband.Options{Rate: c.Rate, Bridge: true})
	if err == nil && !keepOffset {
		signal, err = signal.WithoutOffset(ctx)
	}
	if err != nil {
		return nil, err
	}
	return &aligned{c, grid, signal.Series().Unfiltered()}, nil
}

var missing = complex(math.NaN(), math.NaN())

// read fills dst with the samples of the grid from first on.
func (a *aligned) read(ctx context.Context, dst []complex128, first int64) error {
	const negligible = 1e-3 // of a step
	step := a.rate() / cmp.Or(a.grid.Rate, 1)
	origin := (a.grid.Start - a.Start) * a.rate()
	if math.Abs(step-1)*float64(a.series.Len) < negligible && math.Abs(origin-math.Round(origin)) < negligible {
		return a.demodulate(ctx, dst, first+int64(math.Round(origin)))
	}
	// A windowed sinc, as wide as the grid's band.
	reach, kernel := sincReach*step, sincTable()
	from := math.Floor(origin + float64(first)*step - reach)
	own := make([]complex128, int(float64(len(dst))*step+2*reach)+3)
	if err := a.demodulate(ctx, own, int64(from)); err != nil {
		return err
	}
	for i := range dst {
		at := origin + float64(first+int64(i))*step - from
		if dst[i] = 0; cmplx.IsNaN(own[int(at+0.5)]) {
			dst[i] = missing
			continue
		}
		for j := int(at-reach) + 1; j <= int(at+reach); j++ {
			if x := own[j]; !math.IsNaN(real(x)) {
				place := math.Abs(float64(j)-at) / step * sincSteps
				k := int(place)
				weight := (kernel[k] + (place-float64(k))*(kernel[k+1]-kernel[k])) / step
				dst[i] += complex(weight*real(x), weight*imag(x))
			}
		}
	}
	return nil
}

// The kernel reaches so many samples of the grid each way, and is tabulated at so many points in each.
// It is flat over 85% of the band, and errs by under 1e-4 there.
const sincReach, sincSteps = 20, 256

var sincTable = sync.OnceValue(func() []float64 {
	table := make([]float64, sincReach*sincSteps+2)
	for k := range table {
		x := math.Pi * max(float64(k), 1e-9) / sincSteps
		table[k] = math.Sin(x) / x * (0.42 + 0.5*math.Cos(x/sincReach) + 0.08*math.Cos(2*x/sincReach)) // Blackman's window
	}
	return table
})

// demodulate fills dst with the channel's own samples from first on, less the model and moved to
// the grid's centre. Those outside the record are missing.
func (a *aligned) demodulate(ctx context.Context, dst []complex128, first int64) error {
	for i := range dst {
		dst[i] = missing
	}
	from, to := max(first, 0), min(first+int64(len(dst)), a.series.Len)
	if from >= to {
		return nil
	}
	dst = dst[from-first : to-first]
	stored := make([]complex64, len(dst))
	if err := a.series.Read(ctx, stored, from); err != nil {
		return err
	}
	for i, x := range stored {
		dst[i] = complex(float64(real(x))*a.series.Scale, float64(imag(x))*a.series.Scale)
	}
	if a.Model == nil && a.Center == a.grid.Center {
		return nil
	}
	cycles, start, step := make([]float64, len(dst)), a.Start+float64(from)/a.rate(), 1/a.rate()
	if a.Model != nil {
		a.Model.add(cycles, start, step)
	}
	for i, phase := range cycles {
		phase += (a.grid.Center - a.Center) * (start + float64(i)*step)
		sin, cos := math.Sincos(2 * math.Pi * (phase - math.RoundToEven(phase)))
		dst[i] *= complex(cos, -sin)
	}
	return nil
}

// computed is a source whose complex samples a function gives.
type computed struct {
	count    int64
	isDouble bool
	read     func(dst []complex128, first int64) error
}

func (c computed) Len() int64      { return c.count }
func (c computed) IsComplex() bool { return true }
func (c computed) IsDouble() bool  { return c.isDouble }

func (c computed) ReadFloat32(dst []float32, first int64) error { return readParts(c, dst, first) }
func (c computed) ReadFloat64(dst []float64, first int64) error { return readParts(c, dst, first) }

func readParts[T float32 | float64](c computed, dst []T, first int64) error {
	const piece = 1 << 12 // samples, which stay in the cache
	room := make([]complex128, min(piece, len(dst)/2))
	for ; len(dst) > 1; first += piece {
		samples := room[:min(piece, len(dst)/2)]
		if err := c.read(samples, first); err != nil {
			return err
		}
		for i, x := range samples {
			dst[2*i], dst[2*i+1] = T(real(x)), T(imag(x))
		}
		dst = dst[2*len(samples):]
	}
	return nil
}
