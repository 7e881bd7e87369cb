package source

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/follow"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// A source owns the band in which it outshines the noise: so many bins of the frames that
	// first showed it, to either side, and at least leastReach bins of the record.
	reachBins, leastReach = 4, 48
	// Skirts pick up about so many bins of noise by chance. With no more, there are none.
	noiseBins = 30
)

// Source is one fitted source.
type Source struct {
	follow.Tone
	Kind Kind
	// Centre is the bin of a sinusoid, or else the one that halves its power.
	Centre float64
	// Energy is its summed power in the bins of the record, and Floor the noise in one of them.
	Energy, Floor float64
	// Skirts is the share of that energy which is not in its core.
	Skirts float64
	// P is the chance that noise makes such a source anywhere.
	P float64
	// Fundamental is the bin of that of its family, counted from 0 Hz; or 0.
	Fundamental float64
	// Hops is set if it leaps too often for its course to be a guide.
	Hops bool
	// Model is what it has taken out of the spectrum.
	Model residual.Band

	path *follow.Path
	// core and envelope, which is the core with the skirts, are at even times over the period.
	core     spline
	envelope []complex64
	// turns is the unwrapped phase of the core.
	turns []float64
	// beyond holds the energy of the skirts from each distance outwards, on both sides.
	beyond []float64
	// outerFloor is the noise in a bin beyond what the fit has left of a tone, or 0.
	outerFloor float64
	// merit is the SNR by which it is ranked. One member of a family has that of all.
	merit float64
	// searched is set once its harmonics have been looked for, and wasTaken if its last fit was subtracted.
	searched, wasTaken bool
}

// fit returns the source along a tone that some path has led to. It takes nothing out.
func fit(s *residual.Spectrum, tone follow.Tone, p *follow.Path) *Source {
	src := &Source{Tone: tone, path: p, P: p.Trials * math.Exp(-p.Evidence)}
	low, high := slices.Min(src.Bins), slices.Max(src.Bins)
	reach := skirtsReach(s, int(low), int(high)+1, int(max(reachBins/src.Hop, leastReach)), int(reachBins/p.Shortest))
	leaks := s.Leaks(p.Energy * s.MeanSquare / s.Quiet)
	band := s.Band(int(low-max(reach, leaks)), int(high+max(reach, leaks))+2)
	if !s.Circular { // both sides must be there to compare
		reach = min(reach, low-float64(s.Low), float64(s.High)-high)
	}
	if s.Real { // a source's own harmonics lie alike on both sides
		reach = min(reach, 0.45*low)
	}
	n := s.Size(max(len(band.Bins), int(4/src.Hop), int(4*leaks)))
	x, mixer := band.Samples(n), make([]complex64, n)
	src.Phasors(mixer, 0, 1/float64(n), -1)
	kernel.Best().Multiply(x, mixer)
	weights, _ := s.Weights(n)
	mixed := slices.Clone(x)

	src.core, src.envelope = fitSpline(x, weights, src.Hop), make([]complex64, n)
	src.turns = src.core.unwrapped()
	var coreEnergy float64
	units := make([]complex64, n) // the core's own phase, about which the skirts are symmetric
	for j, weight := range weights {
		core := complex64(src.core.at(float64(j) / float64(n)))
		power := residual.Power(core)
		src.envelope[j], units[j] = core, scaled(core, float32(1/math.Sqrt(power+tiny)))
		x[j], coreEnergy = (x[j]-scaled(core, weight))*conjugate(units[j]), coreEnergy+power*float64(weight*weight)/float64(n)
	}
	side := max(0, min(int(reach), n/2-1))
	skirts := residual.BandOf(x, -side, side+1)
	src.Floor = max(src.keepSymmetric(skirts.Bins, coreEnergy), s.Rounding)
	src.beyond = make([]float64, side+2)
	for i := side; i >= 0; i-- {
		src.beyond[i] = src.beyond[i+1] + residual.Power(skirts.Bins[side+i]) + residual.Power(skirts.Bins[side-i])
	}
	if src.beyond[0] < noiseBins*src.Floor {
		clear(skirts.Bins)
		clear(src.beyond)
	}
	var angular float64
	for j, skirt := range skirts.Samples(n) {
		angular += float64(imag(skirt)*imag(skirt)) / float64(n)
		skirt *= units[j]
		x[j] = (scaled(src.envelope[j], weights[j]) + skirt) * conjugate(mixer[j])
		src.envelope[j] += skirt
		src.Energy += residual.Power(x[j]) / float64(n)
	}
	src.Model, src.Skirts = residual.BandOf(x, band.Low, band.High()), max(0, 1-coreEnergy/src.Energy)
	src.Centre = src.centre(s)
	// Skirts of noise would turn the phase as much as they change the amplitude.
	fading := src.Skirts
	if fading < fullDepth {
		fading = min(fading, 4*angular/src.Energy)
	}
	if src.classify(s, mixed, fading); src.Kind == Tone {
		src.Hops = src.Hop <= 2*p.Duration && p.Hops()
		src.SNR *= max(1, p.Floor/src.Floor) // a tone's own skirts have raised the floor of its path
	}
	return src
}

// tiny keeps a power of zero from being divided by.
const tiny = 1e-60

func scaled(z complex64, factor float32) complex64 { return complex(real(z)*factor, imag(z)*factor) }

func conjugate(z complex64) complex64 { return complex(real(z), -imag(z)) }

// medianOf returns the middle of an even sample of x.
func medianOf(x []float64) float64 {
	const most = 256
	sample := make([]float64, min(len(x), most))
	for i := range sample {
		sample[i] = x[i*len(x)/len(sample)]
	}
	return rank.Nth(sample, len(sample)/2)
}

// Add adds the source to dst at the times start, start + step and so on, with no taper.
func (src *Source) Add(dst []complex128, start, step, scale float64) {
	mixer, e := make([]complex64, len(dst)), src.envelope
	src.Phasors(mixer, start, step, 1)
	for j := range dst {
		// Lagrange's cubic through the four nearest points.
		at := (start + float64(j)*step) * float64(len(e))
		i := max(1, min(int(at), len(e)-3))
		u := at - float64(i)
		var re, im float64
		for k, weight := range [...]float64{-u * (u - 1) * (u - 2) / 6, (u*u - 1) * (u - 2) / 2, -u * (u + 1) * (u - 2) / 2, u * (u*u - 1) / 6} {
			re, im = re+weight*float64(real(e[i-1+k])), im+weight*float64(imag(e[i-1+k]))
		}
		dst[j] += complex(re*scale, im*scale) * complex128(mixer[j])
	}
}

// Cycles returns the source's phase at a time: that of its course and of its core.
func (src *Source) Cycles(time float64) float64 {
	cycles, _, _ := src.At(time)
	at := time * float64(len(src.turns)-1)
	i := max(0, min(int(at), len(src.turns)-2))
	return cycles + src.turns[i] + (at-float64(i))*(src.turns[i+1]-src.turns[i])
}

// Value returns the source's core at a time.
func (src *Source) Value(time float64) complex128 {
	cycles, _, _ := src.At(time)
	return src.core.at(time) * cmplx.Rect(1, 2*math.Pi*cycles)
}

// TotalSNR returns the source's power over the noise in a bin of the record.
func (src *Source) TotalSNR() float64 { return src.Energy / src.Floor }

// Clarity is as TotalSNR, but over the noise beyond a tone's own skirts, once [Arrange] has measured that.
func (src *Source) Clarity() float64 { return src.Energy / cmp.Or(src.outerFloor, src.Floor) }

// Extent returns the lowest and the highest bin that the source takes up.
func (src *Source) Extent() (low, high float64) {
	if low, high = src.Span(); len(src.Bins) == 1 {
		return low, high
	}
	return low - 0.25/src.Hop, high + 0.25/src.Hop
}

// Lasts returns for how long the source is there, in all.
func (src *Source) Lasts() (time float64) {
	for _, spell := range src.Spells {
		time += spell[1] - spell[0]
	}
	return cmp.Or(time, src.path.Lasts())
}

// Dwells is as Lasts, but the knocks of what is seldom there and no tone add up only in one bin of its frames.
func (src *Source) Dwells() float64 {
	const seldom = 0.15
	if low, high := src.Span(); src.Kind != Tone && src.Lasts() < seldom {
		return src.Lasts() / max(1, (high-low)*2*src.Hop)
	}
	return src.Lasts()
}

// Width returns the bins that hold the middle half of the source's power.
func (src *Source) Width() float64 { return max(1, src.Model.Quantile(0.75)-src.Model.Quantile(0.25)) }

// StaysAtZero reports whether the source is an offset that drifts, or the pile of red noise: the
// middle of its power takes in 0 Hz, and it goes no further than a few bins of its frames. A carrier
// that fades as noise does may pass through there too, but it wanders.
func (src *Source) StaysAtZero() bool {
	const fewestCycles = 2.5
	width := min(src.Width(), rank.Quantile(src.Bins, 0.75)-rank.Quantile(src.Bins, 0.25)+0.5/src.Hop) // gaps widen its spectrum, but not its course
	return math.Abs(src.Centre) < max(fewestCycles, width/2) && width < reachBins/(2*src.Hop) && (src.Kind == Tone || !src.wanders())
}

// IsAlias reports whether the source may be only what the gaps make of a drifting offset.
func (src *Source) IsAlias(s *residual.Spectrum) bool {
	const margin = 4 // a fit takes in the aliases beside its own
	return src.Energy < margin*s.Alias(src.Centre, src.Width()/2)
}

// IsSinusoid reports whether the source is a steady tone whose core leaves only noise.
func (src *Source) IsSinusoid() bool {
	return src.Kind == Tone && len(src.Bins) == 1 && src.Spells == nil && src.beyond[0] == 0
}

// centre returns the bin of the source.
func (src *Source) centre(s *residual.Spectrum) float64 {
	if len(src.Bins) == 1 {
		return (src.Cycles(s.End*7/8) - src.Cycles(s.End/8)) / (s.End * 3 / 4)
	}
	return src.Model.Quantile(0.5)
}
