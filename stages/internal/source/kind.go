package source

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/floor"
	"github.com/tonewalk/tonewalk/stages/internal/follow"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

// Kind is what sort of thing a source is.
type Kind int

// The kinds. All but the first fade and swell as Gaussian noise does.
const (
	Tone       Kind = iota // keeps its amplitude, but for slow changes
	Resonance              // is a mode driven by noise
	Unresolved             // fades too seldom to tell a resonance from a few lines that beat
	Hump                   // is too low or too broad to be more than the shape of the noise
	several                // has a spectrum with more than one peak
)

const (
	// A tone's amplitude may change so much that its log power lies this far under the log of its mean
	// power: a modulation of 60%, or a step of 12 dB. Noise gives Euler's constant, and two equal tones ln 2.
	modulation = 0.4
	// A level that changes over this share of a spell, or more, is a trend and no fading.
	trendShare = 0.25
	// Skirts with under this share of the energy cannot make a core fade.
	fewSkirts = 0.15
	// The mean of a course is over so many frames to either side.
	meanFrames = 8
	// Whatever is wider than this share of the band is a filter's pass band, unless it is plainly a tone.
	widest = 1.0 / 12
	// mostAmplitudes give the spread to a hundredth.
	mostAmplitudes = 8192
	// fewestFades is how often a resonance must fade to be told from a beat.
	fewestFades = 4
	// If a resonance is wider than a share of the band, or it is no louder than the noise in its own,
	// it must have broadSNR along its course, as the humps of cables and filters have not.
	broadSNR, broadShare = 20, 0.015
)

// classify sets the kind from the likelihood of the envelope. The shape of a gamma law for its power is
// set by the log of the mean less the mean of the log, and that is compared with what Gaussian noise
// gives, and what a tone does in the noise of the same band. The samples are mixed down along the course,
// and a share of the energy is in skirts that may be fading.
func (src *Source) classify(s *residual.Spectrum, mixed []complex64, fading float64) {
	if fading < fewSkirts && (src.Hop >= 0.25 || src.Calm && src.SNR >= follow.Clear) {
		return // it is coherent over half the record, or plainly keeps its power
	}
	// The course has picked the peaks of any noise, so the band is laid round its mean.
	mean := withoutSlope(src.Bins)
	for k, smooth := range runningMean(mean, meanFrames) {
		mean[k] = src.Bins[k] - mean[k] + smooth
	}
	var strays []float64
	for k, bin := range src.Bins {
		if src.Seen[k] {
			strays = append(strays, math.Abs(bin-mean[k]))
		}
		mean[k] = bin - mean[k]
	}
	if slices.Sort(strays); len(strays) == 0 {
		return
	}
	mixer := make([]complex64, len(mixed))
	follow.NewCourse(src.Hop, mean).Phasors(mixer, 0, 1/float64(len(mixed)), 1)
	kernel.Best().Multiply(mixed, mixer)
	skirts := slices.IndexFunc(src.beyond, func(energy float64) bool { return energy < fewSkirts/2*src.Energy })
	reach := min(max(int(0.5/src.Hop+strays[len(strays)*49/50]), skirts), len(mixed)/2-1)
	band := residual.BandOf(mixed, -reach, reach+1)
	x := band.Samples(s.Size(2*reach + 1))
	weights, _ := s.Weights(len(x))
	var powers []float64
	var total float64
	stride := 1 + len(x)/mostAmplitudes
	for j := 0; j < len(x); j += stride {
		z := x[j]
		// A narrow band smears the taper, so its edges are left out, and all of it if its stretches are shorter.
		if w := float64(weights[j]); w > 0.9*min(1, s.Mean/s.End/min(1, s.Stretch*float64(reach))) && src.Present(float64(j)/float64(len(x))) {
			powers, total = append(powers, residual.Power(z)/(w*w)+src.Floor), total+residual.Power(z)/(w*w)
		}
	}
	if len(powers) < 4 {
		return
	}
	duration, noise := float64(stride*len(powers))/float64(len(x)), src.Floor*float64(2*reach+1)/s.MeanSquare
	snr, spread := max(total/float64(len(powers))/noise-1, 0.01), logSpread(powers)
	// The spread of n Gaussian amplitudes has a standard error of 0.8/√n.
	doubt := 3.5 * 0.8 / math.Sqrt(min(duration*float64(2*reach+1), float64(len(powers))))
	share := (band.Quantile(0.75) - band.Quantile(0.25)) / float64(s.High-s.Low)
	isLow := share > widest || src.SNR < broadSNR && (snr < 1 || share > broadShare)
	limit := max(modulation, (floor.Euler+riceSpread(snr))/2)
	if isLow {
		limit = min(limit, floor.Euler-doubt)
	} else if src.SNR < follow.Clear && src.wanders() { // no hump does, so it is a tone unless it plainly fades
		limit = max(limit, riceSpread(snr)+doubt)
	}
	switch {
	case spread < limit || isKeyed(powers, snr):
	case isLow:
		src.Kind = Hump
	case src.path.Duration < 1 && !src.wanders() && src.hasSeveralPeaks(s): // a wander leaves such peaks too
		src.Kind = several
	case max(fades(powers), fades(src.path.Powers()), skirts) < fewestFades: // kicks spread it further than so slow a beat
		src.Kind = Unresolved
	default:
		src.Kind = Resonance
		src.Spells = withoutFades(src.Spells, s.End)
	}
}

// isKeyed reports whether some powers fade often, but always come back to one level. The loudest
// twentieth of Gaussian noise is over 2.2 times the least of its loudest quarter.
func isKeyed(powers []float64, snr float64) bool {
	const level, often = 1.55, 8 * fewestFades
	sorted := slices.Sorted(slices.Values(powers))
	return snr > 1 && fades(powers) > often && sorted[len(sorted)*19/20] < level*sorted[len(sorted)*3/4]
}

// withoutFades joins the spells of a resonance across its short silences, which are part of it.
func withoutFades(spells [][2]float64, end float64) (joined [][2]float64) {
	const longestFade = 0.05
	for _, spell := range spells {
		if last := len(joined) - 1; last >= 0 && spell[0]-joined[last][1] < longestFade {
			joined[last][1] = spell[1]
		} else {
			joined = append(joined, spell)
		}
	}
	if len(joined) == 1 && joined[0][1]-joined[0][0] > end-longestFade {
		return nil
	}
	return joined
}

// logSpread returns the log of the mean of some powers less the mean of their log, without their trend.
func logSpread(powers []float64) float64 {
	logs := make([]float64, len(powers))
	for j, power := range powers {
		logs[j] = math.Log(power)
	}
	var sum, sumLogs float64
	logs = withoutSlope(logs)
	for j, trend := range runningMean(logs, max(meanFrames, int(trendShare/2*float64(len(logs))))) {
		sum, sumLogs = sum+math.Exp(logs[j]-trend), sumLogs+logs[j]-trend
	}
	return math.Log(sum/float64(len(logs))) - sumLogs/float64(len(logs))
}

// riceSpread returns that spread for a steady tone in noise: ln(1 + 1/snr) − E₁(snr).
func riceSpread(snr float64) float64 {
	if snr > 10 {
		return math.Log1p(1 / snr)
	}
	spread := math.Log1p(snr) + floor.Euler
	for k, term := 1.0, -snr; math.Abs(term) > 1e-6; k, term = k+1, -term*snr/(k+1) {
		spread += term / k
	}
	return spread
}

// withoutSlope returns some values less the slope of the line that fits them best.
func withoutSlope(x []float64) []float64 {
	n, level := float64(len(x)), make([]float64, len(x))
	var slope float64
	for j, v := range x {
		slope += v * (float64(j) - (n-1)/2) * 12 / max(1, n*(n*n-1))
	}
	for j, v := range x {
		level[j] = v - slope*float64(j)
	}
	return level
}

// fades returns how often some powers fall from above their median to half of it.
func fades(powers []float64) (count int) {
	median, high := medianOf(powers), false
	for _, power := range powers {
		if high && power < median/2 {
			count++
		}
		high = power > median || high && power >= median/2
	}
	return count
}

// runningMean returns the mean of the values within reach of each, and so near an end of fewer.
func runningMean(x []float64, reach int) []float64 {
	sums, means := make([]float64, len(x)+1), make([]float64, len(x))
	for j, v := range x {
		sums[j+1] = sums[j] + v
	}
	for j := range means {
		from, to := max(0, j-reach), min(len(x), j+reach+1)
		means[j] = (sums[to] - sums[from]) / float64(to-from)
	}
	return means
}

// wanders reports whether the steps of the course add up, where those of one that only jitters undo each other.
func (src *Source) wanders() bool {
	const lag = 4 // frames
	var spread, steps float64
	for k, mean := lag, stat.Mean(src.Bins, nil); k < len(src.Bins); k++ {
		offset, step := src.Bins[k]-mean, src.Bins[k]-src.Bins[k-lag]
		spread, steps = spread+offset*offset, steps+step*step
	}
	return spread > 2*steps
}

// hasSeveralPeaks reports whether the spectrum along the course has peaks that a dip parts.
func (src *Source) hasSeveralPeaks(s *residual.Spectrum) bool {
	const share = 0.1                 // of the power on either side of a dip
	const deepDip, falseDip = 3, 1e-3 // a ratio, and its chance
	low, high := src.Span()
	var powers []float64
	var total float64
	for _, z := range s.Band(int(low-0.5/src.Hop), int(high+0.5/src.Hop)+1).Bins {
		powers, total = append(powers, residual.Power(z)), total+residual.Power(z)
	}
	for reach := 1; 6*reach < len(powers); reach *= 2 {
		// Chance spreads the means of n bins by a gamma law, and has as many tries as there are means.
		n := float64(2*reach + 1)
		tail := n / float64(len(powers))
		means, depth := runningMean(powers, reach), max(deepDip, mathext.GammaIncRegCompInv(n, tail)/mathext.GammaIncRegInv(n, tail*falseDip))
		after := slices.Clone(means)
		for k := len(after) - 2; k >= 0; k-- {
			after[k] = max(after[k], after[k+1])
		}
		var before, passed float64
		for k, level := range means {
			before, passed = max(before, level), passed+powers[k]
			if min(before, after[k]) > depth*level && min(passed, total-passed) > share*total {
				return true
			}
		}
	}
	return false
}
