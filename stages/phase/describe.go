package phase

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/model"
)

// Spectrum is the one-sided spectral density of the frequency, in Hz²/Hz, once
// any jumps, periodic terms and drift are taken out. It is empty where the record
// is too short or the tone too weak to have a model.
type Spectrum struct {
	// Fourier is the frequency of the wander, in Hz.
	Fourier []float64 `h5:"fourier_frequency"`
	// Density is as measured, with a 68% interval from Low to High.
	Density []float64 `h5:"density"`
	Low     []float64 `h5:"density_low"`
	High    []float64 `h5:"density_high"`
	// Modelled is the model that the tests choose at an alpha of 0.05, Floor the white
	// phase noise in it, and Walk the random walk that fits best.
	Modelled []float64 `h5:"density_model"`
	Floor    []float64 `h5:"density_floor"`
	Walk     []float64 `h5:"density_walk"`
}

// Describe fills in the spectrum. Hop is that of the tone's track, in seconds.
func (p *Phase) Describe(hop float64) {
	const tail = 0.1587 // of a normal variable beyond one standard deviation
	if p.fitted = p.Fitted(hop).fitted; p.fitted.model == nil {
		return
	}
	s := p.fitted.model.Spectrum()
	p.Spectrum = Spectrum{Fourier: s.Frequency, Density: s.Density, Modelled: s.Fitted, Floor: s.Floor, Walk: s.Walk}
	for i, modes := range s.Modes {
		// The cube root of a χ² variable is close to normal.
		variance, z := 2/(9*modes), distuv.UnitNormal.Quantile(tail)
		p.Low = append(p.Low, s.Density[i]/math.Pow(1-variance-z*math.Sqrt(variance), 3))
		p.High = append(p.High, s.Density[i]/math.Pow(1-variance+z*math.Sqrt(variance), 3))
	}
}

// fitted saves the later stages from fitting the same model again.
type fitted struct {
	hop               float64
	trend, covariates int
	model             *model.Model
	// evened is nil for an even phase.
	evened *Phase
}

// Fitted returns the same phase, keeping its model for as many uses as follow.
func (p *Phase) Fitted(hop float64) *Phase {
	out := *p
	if p.fitted == nil || p.fitted.hop != hop || p.fitted.trend != p.Trend || p.fitted.covariates != len(p.Against) {
		s := p.series(hop)
		if out.fitted = (&fitted{hop: hop, trend: p.Trend, covariates: len(p.Against)}); !p.isEven() {
			out.fitted.evened = p.evened(s)
		}
		out.fitted.model = model.Fit(s)
	}
	return &out
}

// Model returns the model of the wander for the other stages, or nil if the phase
// is too short to have one.
func (p *Phase) Model(hop float64) *model.Model {
	if m := p.Fitted(hop).fitted.model; m != nil {
		return m.Copy()
	}
	return nil
}

// envelope returns the amplitude on the scale of a phase in cycles, or nil without one.
func (p *Phase) envelope() []float64 {
	if len(p.Amplitude) != len(p.Phase) {
		return nil
	}
	levels := make([]float64, len(p.Amplitude))
	for k, amplitude := range p.Amplitude {
		if levels[k] = math.Log(float64(amplitude)) / (2 * math.Pi); rank.Finite(p.Phase[k]) && !rank.Finite(levels[k]) {
			return nil // beyond the range of single precision
		}
	}
	return levels
}

// MeanFrequency returns the cycles that the phase gains while it is connected, over
// that time, in Hz. It is NaN if there is no such time. The ends of a waveform's
// stretches are each averaged over a few cells, since one cell may be noisy.
func (p *Phase) MeanFrequency() float64 {
	ramp := 1
	if len(p.Amplitude) > 0 {
		ramp = 16
	}
	var radians, seconds float64
	for _, r := range p.rows() {
		for from, to := r.first, r.end-1; from < min(to, r.first+ramp); from, to = from+1, to-1 {
			radians, seconds = radians+(p.Phase[to]-p.Phase[from]), seconds+(p.Time[to]-p.Time[from])
		}
	}
	return p.Reference + radians/(2*math.Pi*seconds)
}

// Between returns the part of the phase from one time to another, in seconds.
func (p *Phase) Between(start, end float64) *Phase {
	const rounding = 1e-6
	place := func(time float64) int {
		return sort.Search(len(p.Time), func(k int) bool { return p.Time[k] >= time-rounding*p.Interval })
	}
	from, to := place(start), min(place(end)+1, len(p.Time))
	part := &Phase{
		Time: p.Time[from:to], Phase: p.Phase[from:to], Connected: p.Connected[from:to],
		Source: p.Source, Reference: p.Reference, Interval: p.Interval, Noise: p.Noise, Bandwidth: p.Bandwidth, Timed: p.Timed, Trend: p.Trend,
		Against: p.Against,
	}
	if len(p.Errors) == len(p.Time) {
		part.Errors = p.Errors[from:to]
	}
	if len(p.Amplitude) == len(p.Time) {
		part.Amplitude = p.Amplitude[from:to]
	}
	return part
}
