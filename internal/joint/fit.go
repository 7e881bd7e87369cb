package joint

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

const (
	// corridor is the reach round the path, in cells, within which a channel's line is the same one.
	corridor = 3 * cellsPerBin
	// slip is the rms change of its phase offset, in radians, that a channel may have and still be added. It costs 2% of the power.
	slip = 0.3
	// powerError is the relative error to which a channel's power is followed in time. It costs 1% of the SNR.
	powerError = 0.4
	// noiseOnPath bounds the power of noise on a path that it has helped to choose.
	noiseOnPath = 4
)

// fit is a line as each channel has it.
type fit struct {
	frequency float64
	band      baseband.Band
	// p is the chance that noise gives such a line.
	p float64
	// The first block begins at start, and each lasts hop, in seconds.
	start, hop float64
	// reference is the channel in which the line is strongest.
	reference int
	// pLoose is the least p-value of a channel's phase being unrelated to that of the rest.
	pLoose float64

	// The rest has an entry for each channel. SNR is that in a second, and pAbsent the p-value of its holding only noise there.
	snr, pAbsent []float64
	// present marks those that have the line, slips those whose phase offset changes, and summed those that are added.
	present, slips, summed []bool
	// offset is the phase against the reference, and unit the rms of the noise at the line.
	offset, unit []float64
	// gain is the amplitude in each block, and level the power of the noise, both in that unit.
	gain, level [][]float64
}

// crosses reports whether leaving out another line, as one of a single channel, would cut into this one.
func (f *fit) crosses(other *fit) bool {
	return count(other.present) == 1 && f.band.Low <= other.band.High && other.band.Low <= f.band.High
}

// isShared reports whether a second channel has the line, at some error rate.
func (f *fit) isShared(level float64) bool {
	return slices.Sorted(slices.Values(f.pAbsent))[1] < level/float64(len(f.pAbsent)-1)
}

// A trace is one channel along a path. Its values are over the rms of the noise, and 0 where it is missing.
type trace struct {
	values []complex128
	// exposure turns the square of a gain into an SNR, and cover is the share of the block that is there.
	exposure, cover []float64
}

// fit measures each channel along the likeliest path of a hypothesis.
func (s *search) fit(h hypothesis) *fit {
	ratios, _ := h.ratios()
	path, n := likeliestPath(ratios, h.motion), len(h.channels)
	hertz := make([]float64, len(path))
	for k, cell := range path {
		hertz[k] = h.hertz(cell)
	}
	// Where the line is faint the path strays, so the band keeps within Tukey's fences.
	const fence = 1.5
	lower, upper := rank.Quantile(hertz, 0.25), rank.Quantile(hertz, 0.75)
	kept := slices.DeleteFunc(slices.Clone(hertz), func(x float64) bool { return max(lower-x, x-upper) > fence*(upper-lower)+h.spacing })
	f := &fit{
		frequency: rank.Quantile(hertz, 0.5), start: h.start, hop: h.hop, pLoose: 1,
		band:    baseband.Band{Low: slices.Min(kept) - h.spacing, High: slices.Max(kept) + h.spacing},
		pAbsent: h.absence(path), present: make([]bool, n), slips: make([]bool, n), offset: make([]float64, n),
	}
	traces, middle := make([]trace, n), int(math.Round((f.frequency-h.lowest)/h.spacing))
	for c, own := range h.channels {
		usual := rank.Quantile(own.level, 0.5)
		t, level := trace{make([]complex128, len(path)), make([]float64, len(path)), own.cover}, make([]float64, len(path))
		for k, cell := range path {
			if level[k] = own.level[k] / usual; own.values[k] != nil {
				t.values[k], t.exposure[k] = complex128(own.values[k][cell]), own.cover[k]/level[k]
			}
		}
		traces[c], f.level, f.unit = t, append(f.level, level), append(f.unit, s.scales[c]*math.Sqrt(usual*own.floor[middle]))
		f.snr = append(f.snr, t.power(0, len(path))/h.efficiency/h.hop)
	}
	f.reference = floats.MaxIdx(f.snr)
	f.followGains(traces, h.efficiency)
	f.choose(traces, s.level())
	return f
}

// absence returns the p-value of each channel's holding only noise along a path: the inverse of
// the ratio by which it raises the likelihood of the others, in the mean over some SNRs of its own.
func (h hypothesis) absence(path []int) []float64 {
	width := min(2*corridor+1, h.cells)
	first := make([]int, len(path))
	for k, cell := range path {
		first[k] = max(0, min(cell-corridor, h.cells-width))
	}
	l, p := h.surface(first, width), make([]float64, len(h.channels))
	evidence := func() float64 {
		ratios, logScale := l.ratios(nil)
		return logScale + ratios.Evidence(h.motion)
	}
	for c, own := range h.channels {
		l.add(own, h.snr, -1)
		without, ratio, snrs := evidence(), 0.0, []float64{0.2, 0.7, 3}
		for _, snr := range snrs {
			l.add(own, snr, 1)
			ratio += math.Exp(evidence()-without) / float64(len(snrs))
			l.add(own, snr, -1)
		}
		l.add(own, h.snr, 1)
		p[c] = min(1, 1/ratio)
	}
	return p
}

// power returns the square of the gain in some blocks, by least squares.
func (t trace) power(from, to int) float64 {
	var sum, weight float64
	for k := max(0, from); k < min(to, len(t.values)); k++ {
		sum, weight = sum+t.exposure[k]*(kernel.Norm(t.values[k])-1), weight+t.exposure[k]*t.exposure[k]
	}
	if weight == 0 {
		return 0
	}
	return max(0, sum/weight)
}

// followGains measures each channel's gain in a moving window, just long enough for the mean SNR. All have the
// same window, so that what the source itself does cancels.
func (f *fit) followGains(traces []trace, efficiency float64) {
	// No gain is taken for zero, so that a channel which is there alone is still used.
	const least = 1e-2
	blocks, snr := len(traces[0].values), floats.Sum(f.snr)/float64(len(traces))*efficiency*f.hop
	reach := int(min(float64(blocks), max(1, (1+2*snr)/(snr*snr*powerError*powerError)/2)))
	for _, t := range traces {
		gain, whole := make([]float64, blocks), t.power(0, blocks)
		for k := range gain {
			if k%(1+reach/4) > 0 { // it cannot have changed much
				gain[k] = gain[k-1]
				continue
			}
			gain[k] = math.Sqrt(max(t.power(k-reach, k+reach+1), least*max(whole, least)))
		}
		f.gain = append(f.gain, gain)
	}
}

// choose settles which channels have the line, and which of those can be added. One after another
// it leaves out the channel whose phase slips the most, or else is the least tied to that of the rest.
func (f *fit) choose(traces []trace, level float64) {
	const tied = 0.05 // a channel that is tied at all adds more than it costs
	f.summed = slices.Repeat([]bool{true}, len(traces))
	rests := f.alignPhases(traces)
	for c, t := range traces {
		pLoose, _ := t.compare(rests[c], f.offset[c])
		f.pLoose = min(f.pLoose, pLoose)
		f.pAbsent[c] = min(1, 2*min(f.pAbsent[c], pLoose)) // two tests, of its power and of its phase
		f.present[c] = c == f.reference || f.pAbsent[c] < level/float64(len(traces)-1)
	}
	if count(f.present) == 1 {
		copy(f.summed, f.present)
	}
	for count(f.summed) > 1 {
		worst, badness, slips := -1, tied, false
		for c, t := range traces {
			if !f.summed[c] || c == f.reference {
				continue
			}
			if pLoose, excess := t.compare(rests[c], f.offset[c]); pLoose+excess > badness {
				worst, badness, slips = c, pLoose+excess, excess > 0
			}
		}
		if worst < 0 {
			break
		}
		f.summed[worst], f.slips[worst] = false, slips && f.present[worst]
		rests = f.alignPhases(traces)
	}
	f.offset[f.reference] = 0
}

// alignPhases fits the offsets of the summed channels, each in turn to the sum of the rest, and returns
// those sums over the rms of their noise.
func (f *fit) alignPhases(traces []trace) (rests [][]complex128) {
	const sweeps = 4
	blocks := len(traces[0].values)
	sum, noise, added := make([]complex128, blocks), make([]float64, blocks), make([]bool, len(traces))
	add := func(c int, times float64) {
		turn := cmplx.Rect(times, -f.offset[c])
		for k, x := range traces[c].values {
			weight := f.gain[c][k] * math.Sqrt(traces[c].exposure[k])
			sum[k], noise[k] = sum[k]+x*turn*complex(weight, 0), noise[k]+times*weight*weight
		}
	}
	rests = make([][]complex128, len(traces))
	for sweep := range sweeps {
		for i := range traces {
			c := (f.reference + i) % len(traces)
			if !f.summed[c] {
				continue
			}
			if added[c] {
				add(c, -1)
			}
			var product complex128
			rests[c] = make([]complex128, blocks)
			for k, x := range traces[c].values {
				const rounding = 1e-9
				if own := f.gain[c][k] * f.gain[c][k] * traces[c].exposure[k]; own > 0 && noise[k] > rounding*own {
					rests[c][k] = sum[k] / complex(math.Sqrt(noise[k]), 0)
					// The phase of a block that lacks a part is that of another time.
					product += x * cmplx.Conj(rests[c][k]) * complex(math.Pow(traces[c].cover[k], 8), 0)
				}
			}
			if sweep < sweeps-1 {
				f.offset[c] = cmplx.Phase(product)
			}
			add(c, 1)
			added[c] = true
		}
	}
	for c := range rests {
		if f.summed[c] && c != f.reference {
			f.offset[c] = math.Remainder(f.offset[c]-f.offset[f.reference], 2*math.Pi)
		}
		for k := range rests[c] {
			rests[c][k] *= cmplx.Rect(1, f.offset[f.reference])
		}
	}
	f.offset[f.reference] = 0
	return rests
}

// compare holds a channel against the rest. The path was chosen by powers alone, so their phases are
// fair evidence, and pLoose is that of Rayleigh's test that they are unrelated. Excess is 0 unless the
// offset surely slips by more than is allowed, and else 1 plus the mean square of that slip.
func (t trace) compare(rest []complex128, offset float64) (pLoose, excess float64) {
	var sum complex128
	var variance, misfit, weight, blocks float64
	for k, y := range rest {
		x := t.values[k] * cmplx.Rect(1, -offset)
		if x == 0 || y == 0 {
			continue
		}
		sum, variance = sum+x*cmplx.Conj(y), variance+min(kernel.Norm(x), noiseOnPath)*kernel.Norm(y)
		// What is left by the best fit of two amplitudes that are not negative, and one phase.
		left := min(kernel.Norm(x), kernel.Norm(y))
		if real(x*cmplx.Conj(y)) > 0 {
			left = (kernel.Norm(x) + kernel.Norm(y) - cmplx.Abs(x*x+y*y)) / 2
		}
		misfit, weight, blocks = misfit+left, weight+kernel.Norm(x)*kernel.Norm(y)/(kernel.Norm(x)+kernel.Norm(y)), blocks+1
	}
	if blocks == 0 {
		return 1, 0
	}
	// Noise leaves one degree of freedom a block, of mean 1/2 and variance 1/2.
	if misfit -= blocks / 2; misfit > departure*math.Sqrt(blocks/2) && misfit > slip*slip*weight {
		excess = 1 + misfit/weight
	}
	return math.Exp(-kernel.Norm(sum) / variance), excess
}
