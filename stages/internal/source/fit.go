package source

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/banded"
	"github.com/tonewalk/tonewalk/stages/internal/follow"
	"github.com/tonewalk/tonewalk/stages/internal/propose"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// A source owns the band in which it outshines the noise: so many bins of the frames that
	// first showed it, to either side, and at least leastReach bins of the record.
	reachBins, leastReach = 4, 48
	// The skirts' spectrum is averaged over up to so many bins, which give it to a sixth.
	widestAverage = 32
	// One side of the skirts may be this many times the other. Modulation of both the amplitude
	// and the phase makes them unequal.
	lopsided = 4
	// Skirts pick up about so many bins of noise by chance. With no more, there are none.
	noiseBins = 30
	// A pair of peaks with this share of the core's power are neighbours, even at equal distances.
	strongSidebands = 0.15
	// fullDepth is the share that the sidebands of a sinusoidal modulation of 100% have.
	fullDepth = 0.5
	// What has under this share of the energy of a source cannot be told from an error in its core.
	underneath = 0.3
	// The corners of a course leave up to this share of its energy anywhere.
	precision = 1e-9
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
	// familySNR is the summed SNR of a family, for its clearest member.
	familySNR float64
	// searched is set once its harmonics have been looked for.
	searched bool
}

// fit returns the source along a tone that some path has led to. It takes nothing out.
func fit(s *residual.Spectrum, tone follow.Tone, p *follow.Path) *Source {
	src := &Source{Tone: tone, path: p, P: p.Trials * math.Exp(-p.Evidence)}
	low, high := slices.Min(src.Bins), slices.Max(src.Bins)
	reach := skirtsReach(s, int(low), int(high)+1, int(max(reachBins/src.Hop, leastReach)), int(reachBins/p.Shortest))
	band := s.Band(int(low-reach), int(high+reach)+2)
	if !s.Circular { // both sides must be there to compare
		reach = min(reach, low-float64(s.Low), float64(s.High)-high)
	}
	if s.Real { // a source's own harmonics lie alike on both sides
		reach = min(reach, 0.45*low)
	}
	n := s.Size(max(len(band.Bins), int(4/src.Hop)))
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

// skirtsReach returns how far beyond some bins the spectrum has anything on both sides: a level above that
// further off, or a peak. It looks an octave at a time, between two distances, and leaves room to measure the floor.
func skirtsReach(s *residual.Spectrum, low, high, least, most int) float64 {
	const raised, peak = 1.5, 25
	floor := math.Inf(1)
	for far := most; far/2 > least; far /= 2 {
		level, top := math.Inf(1), math.Inf(1)
		for _, from := range []int{low - far, high + far/2} {
			var sum, highest, count float64
			s.Each(from, from+far/2, func(_ int, bins []complex64) {
				for _, z := range bins {
					power := residual.Power(z)
					if sum += power; power > highest {
						highest = power
					}
				}
				count += float64(len(bins))
			})
			level, top = min(level, sum/max(count, 1)), min(top, highest)
		}
		if level > 0 {
			floor = min(floor, level)
		}
		if level > raised*floor || top > peak*floor {
			return float64(min(2*far, most))
		}
	}
	return float64(max(leastReach, min(2*least, most)))
}

// tiny keeps a power of zero from being divided by.
const tiny = 1e-60

func scaled(z complex64, factor float32) complex64 { return complex(real(z)*factor, imag(z)*factor) }

func conjugate(z complex64) complex64 { return complex(real(z), -imag(z)) }

// accountsFor reports whether a path may be only what is left of the source: it has less energy than the
// source has there, in all but a tone's core, which is taken out exactly; or it runs underneath that core.
func (src *Source) accountsFor(p *follow.Path, s *residual.Spectrum) bool {
	if src.Hops && p.Energy*s.MeanSquare/p.Lasts() < lopsided*src.Energy/src.Lasts() {
		return true // it may be anywhere
	}
	width := propose.HannNoise / p.Duration
	distance := p.Distance(func(at follow.Point) float64 { return src.Nearest(at.Time, at.Bin) }, s.Circle(), 0.5)
	if len(p.Points) < meanFrames { // they do not say when it is there, and the source may have dwelt there
		const dwelt = 8 // it need do so in one frame of so many
		distances := make([]float64, len(src.Bins))
		for k, bin := range src.Bins {
			distances[k] = max(0, bin-p.High, p.Low-bin)
		}
		distance = min(distance, rank.Nth(distances, len(distances)/dwelt))
	}
	if src.Kind != Hump && distance < 2*max(1/p.Duration, 0.5/src.Hop) && p.Energy*s.MeanSquare < underneath*src.Energy {
		return true
	}
	if src.Kind == Tone && p.Duration < src.Hop && distance*p.Duration < reachBins && p.Energy*s.MeanSquare < lopsided*src.Energy && src.isAmid(p) {
		return true
	}
	beyond := func(bins float64) float64 { return src.beyond[int(max(0, min(bins, float64(len(src.beyond)-1))))] }
	own := beyond(distance-width) - beyond(distance+width+1)
	if core := 0.5 / src.Hop; src.Kind != Tone && (src.Kind != Hump || !p.IsCalm()) && distance-width < core {
		own += 2 * src.Energy * min(1, max(width/core, 0.25))
	}
	if len(src.Bins) > 1 {
		own += precision * src.Energy
	}
	return p.Energy*s.MeanSquare < own
}

// isAmid reports whether a path changes sides of the course as often as its sidebands would, and a neighbour would not.
func (src *Source) isAmid(p *follow.Path) bool {
	const often = 0.04
	var crossings, last float64
	for _, at := range p.Points {
		_, bin, _ := src.At(at.Time)
		if side := at.Bin - bin; side*last <= 0 {
			crossings, last = crossings+1, side
		}
	}
	return crossings > max(meanFrames, often*float64(len(p.Points)))
}

// keepSymmetric filters the bins round a course, which is at their middle, so that they hold the source's
// own skirts. Without those they have the level of the floor, which it returns. The core has
// some energy and reaches some bins; the floor beside its path serves where there is little room.
func (src *Source) keepSymmetric(bins []complex64, coreEnergy float64) (floor float64) {
	reach, coreReach := len(bins)/2, 1/src.Hop
	below := smoothOutwards(reach, func(i int) complex64 { return bins[reach-i] })
	above := smoothOutwards(reach, func(i int) complex64 { return bins[reach+i] })
	radial := smoothOutwards(reach, func(i int) complex64 { return bins[reach+i] + conjugate(bins[reach-i]) })
	angular := smoothOutwards(reach, func(i int) complex64 { return bins[reach+i] - conjugate(bins[reach-i]) })
	// The skirts fall away from the course. They end at the dip before any strong peaks, unless those move only the phase,
	// or only the amplitude and not through zero.
	var rise, mixed float64
	for i, dip := 0, min(reach, int(coreReach)); i < reach; i++ {
		if level := min(below[i], above[i]); i <= int(coreReach) {
			continue
		} else if lowest := min(below[dip], above[dip]); level < lowest {
			dip = i
		} else {
			rise += 2 * max(0, min(level, radial[i])-lopsided*lowest)
			if mixed += 2 * max(0, min(level, radial[i], angular[i])-lopsided*lowest); mixed > strongSidebands*coreEnergy || rise > fullDepth*coreEnergy {
				reach = dip
			}
		}
	}
	floor = src.path.Floor
	if from := max(reach/2, int(coreReach)); reach-from >= lopsided {
		floor = min(medianOf(below[from:reach]), medianOf(above[from:reach]))
	}
	// A calm tone is nearly all in its core. More than that beside it is another, which has crossed it.
	var outside float64
	for i := int(coreReach); i < reach; i++ {
		outside += 2 * (min(below[i], above[i], radial[i], angular[i]) - floor)
	}
	if src.Calm && outside > 2*strongSidebands*coreEnergy {
		reach = int(coreReach)
	}
	middle := len(bins) / 2
	clear(bins[:middle-reach])
	clear(bins[middle+reach+1:])
	for i := range reach + 1 {
		uneven := float64(lopsided)
		if width := averaged(i); width < widestAverage { // as far as chance makes few bins differ
			uneven = max(uneven, math.Exp(5/math.Sqrt(float64(width))))
		}
		keep := func(z *complex64, level, mirrored float64) {
			own := max(0, level-floor)
			if own > uneven*(mirrored-floor) {
				own = max(0, mirrored-floor) // and the rest is a neighbour's
			}
			*z *= complex(float32(1-math.Sqrt(1-own/max(level, math.SmallestNonzeroFloat64))), 0)
		}
		if keep(&bins[middle+i], above[i], below[i]); i > 0 {
			keep(&bins[middle-i], below[i], above[i])
		}
	}
	return floor
}

// averaged returns over how many bins the power is averaged, at some distance from the course.
func averaged(distance int) int { return min(distance/4*2+1, widestAverage+1) }

// smoothOutwards returns the mean power of some bins round each distance from the course, up to a reach.
func smoothOutwards(reach int, bin func(distance int) complex64) []float64 {
	sums, means := make([]float64, reach+2), make([]float64, reach+1)
	for i := reach; i >= 0; i-- { // from the faint end, which rounding would otherwise lose
		sums[i] = sums[i+1] + residual.Power(bin(i))
	}
	for i := range means {
		from, to := i-averaged(i)/2, min(reach, i+averaged(i)/2)+1
		means[i] = (sums[from] - sums[to]) / float64(to-from)
	}
	return means
}

// medianOf returns the middle of an even sample of x.
func medianOf(x []float64) float64 {
	const most = 256
	sample := make([]float64, min(len(x), most))
	for i := range sample {
		sample[i] = x[i*len(x)/len(sample)]
	}
	return rank.Nth(sample, len(sample)/2)
}

// A spline is a sum of quadratic B-splines on even knots over the period.
type spline []complex128

// basis returns the first of the three B-splines that reach a time, and their values there.
func (c spline) basis(time float64) (first int, values [3]float64) {
	at := time * float64(len(c)-2)
	first = max(0, min(int(at), len(c)-3))
	u := at - float64(first)
	return first, [3]float64{(1 - u) * (1 - u) / 2, 0.5 + u*(1-u), u * u / 2}
}

func (c spline) at(time float64) complex128 {
	i, b := c.basis(time)
	return complex(b[0]*real(c[i])+b[1]*real(c[i+1])+b[2]*real(c[i+2]), b[0]*imag(c[i])+b[1]*imag(c[i+1])+b[2]*imag(c[i+2]))
}

// fitSpline returns the spline, with knots a hop apart, that best fits some tapered samples. For a
// single frame it is a parabola.
func fitSpline(x []complex64, weights []float32, hop float64) spline {
	const stiffness = 1e-6 // of a knot's weight: enough to carry the spline over a gap
	const leakage = 0.15   // the squared taper under which a sample is mostly its neighbours' leakage
	c := make(spline, 3)
	if hop < 0.5 {
		c = make(spline, int(1/hop)+2)
	}
	system, n := banded.New(len(c), 2), float64(len(x))
	var sums [6]float64
	last := 0
	flush := func() {
		for k, at := range [...][2]int{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {2, 0}} {
			system.Row(last + at[0])[at[1]] += complex(sums[k], 0)
		}
		sums = [6]float64{}
	}
	for j, z := range x {
		i, b := c.basis(float64(j) / n)
		if i != last {
			flush()
			last = i
		}
		// The taper has lowered the noise too, so a sample counts in full until it is nearly gone.
		gain := 1 / math.Sqrt(float64(weights[j]*weights[j])+leakage)
		w := float64(weights[j]) * gain
		b0, b1, b2, re, im := w*b[0], w*b[1], w*b[2], gain*float64(real(z)), gain*float64(imag(z))
		sums = [6]float64{sums[0] + b0*b0, sums[1] + b0*b1, sums[2] + b0*b2, sums[3] + b1*b1, sums[4] + b1*b2, sums[5] + b2*b2}
		right := system.Right[i:][:3]
		right[0], right[1], right[2] = right[0]+complex(b0*re, b0*im), right[1]+complex(b1*re, b1*im), right[2]+complex(b2*re, b2*im)
	}
	flush()
	penalty := complex(stiffness*n*hop, 0)
	for i := range len(c) - 1 {
		system.Row(i)[0] += penalty
		system.Row(i)[1] -= penalty
		system.Row(i + 1)[0] += penalty
	}
	return system.Solve()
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

// unwrapped returns the phase of the spline in cycles, at even times from 0 to 1.
func (c spline) unwrapped() []float64 {
	turns := make([]float64, max(len(c)-2, 8)+1)
	last := complex(1, 0)
	for i := range turns {
		next := c.at(float64(i) / float64(len(turns)-1))
		turns[i], last = turns[max(0, i-1)]+cmplx.Phase(next*cmplx.Conj(last))/(2*math.Pi), next
	}
	return turns
}

// Value returns the source's core at a time.
func (src *Source) Value(time float64) complex128 {
	cycles, _, _ := src.At(time)
	return src.core.at(time) * cmplx.Rect(1, 2*math.Pi*cycles)
}

// TotalSNR returns the source's power over the noise in a bin of the record.
func (src *Source) TotalSNR() float64 { return src.Energy / src.Floor }

// Clarity is as TotalSNR, but over the noise beyond a tone's own skirts, of which the fit always leaves a little.
func (src *Source) Clarity() float64 {
	const leaking = 1e3 // the SNR from which that can be as much as the noise
	snr := src.TotalSNR()
	if src.Kind != Tone || src.IsSinusoid() {
		return snr
	}
	return snr * max(1, min(snr/leaking, src.Floor/src.path.Floor/floorDoubt))
}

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
// middle of its power takes in 0 Hz, and it goes no further than a few bins of its frames.
func (src *Source) StaysAtZero() bool {
	const fewestCycles = 2.5
	low, high := src.Extent()
	width := min(src.Width(), high-low+1) // gaps widen its spectrum, but not its course
	return math.Abs(src.Centre) < max(fewestCycles, width/2) && width < reachBins/(2*src.Hop)
}

// IsSinusoid reports whether the source is a steady tone whose core leaves only noise.
func (src *Source) IsSinusoid() bool {
	return src.Kind == Tone && len(src.Bins) == 1 && src.Spells == nil && src.beyond[0] == 0
}
