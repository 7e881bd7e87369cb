package campaign

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// markOdd tests the frequency, the diffusion, the SNR and the verdict of each night
// against the rest. The error rate is shared among all those tests (Bonferroni).
func (s *Source) markOdd(alpha float64) {
	const tests = 4
	level := alpha / float64(tests*len(s.Nights))
	var toned []*Night
	for _, n := range s.Nights {
		if n.hasTone() {
			toned = append(toned, n)
		} else {
			n.Odd = []string{"verdict"}
		}
	}
	if len(toned) < FewestNights {
		return
	}
	mark := func(what string, departs []bool) {
		for i, n := range toned {
			if departs[i] {
				n.Odd = append(n.Odd, what)
			}
		}
	}
	mark("frequency", oddFrequencies(toned, level))
	mark("diffusion", oddDiffusions(toned, level))
	mark("SNR", oddLevels(toned, level))
	mark("verdict", oddVerdicts(toned, level))
}

// spread returns the standard deviation of normal values about zero, and how many of those a value
// exceeds with a probability. The median of their sizes is too rough a measure, and only sets the far ones aside.
func spread(values []float64, probability float64) (deviation, limit float64) {
	const far = 4 / 0.6745 // medians, which make four standard deviations
	const efficiency = 0.5 // with which simulations of 8 to 80 values keep below the probability
	var sizes []float64
	for _, x := range values {
		if rank.Finite(x) {
			sizes = append(sizes, math.Abs(x))
		}
	}
	dof := max(1, efficiency*float64(len(sizes)-1))
	reach := far * rank.Quantile(sizes, 0.5)
	near := slices.DeleteFunc(sizes, func(x float64) bool { return x > reach })
	return floats.Norm(near, 2) / math.Sqrt(max(1, float64(len(near)-1))), -distuv.StudentsT{Sigma: 1, Nu: dof}.Quantile(probability / 2)
}

// oddFrequencies finds the nights that stand off from their neighbours on both sides. A jump is none.
func oddFrequencies(nights []*Night, level float64) []bool {
	const neighbours = 3 // whose median is not moved by one odd night
	var gaps, slopes []float64
	for i := 1; i < len(nights); i++ {
		gap := nights[i].Middle() - nights[i-1].Middle()
		gaps, slopes = append(gaps, gap), append(slopes, (nights[i].Frequency-nights[i-1].Frequency)/gap)
	}
	usualGap, drift := rank.Quantile(gaps, 0.5), rank.Quantile(slopes, 0.5)
	// A walk moves as the root of the time.
	change := func(n *Night, from []*Night) float64 {
		away := median(from, func(o *Night) float64 { return math.Abs(n.Middle() - o.Middle()) })
		return median(from, func(o *Night) float64 { return n.Frequency - o.Frequency - drift*(n.Middle()-o.Middle()) }) / math.Sqrt(max(1, away/(2*usualGap)))
	}
	before, after, departs := make([]float64, len(nights)), make([]float64, len(nights)), make([]bool, len(nights))
	for i, n := range nights {
		before[i], after[i] = change(n, nights[max(0, i-neighbours):i]), change(n, nights[i+1:min(len(nights), i+1+neighbours)])
	}
	deviation, limit := spread(before, level)
	for i, n := range nights {
		far := max(limit*deviation, 1e-15*math.Abs(n.Frequency))
		departs[i] = !(before[i] <= far) && !(after[i] <= far) || !(before[i] >= -far) && !(after[i] >= -far) // an end has one side
	}
	return departs
}

// oddDiffusions compares the logarithms of the diffusions, where most nights have one. Each
// is allowed the scatter of all, or its own error if that is more.
func oddDiffusions(nights []*Night, level float64) []bool {
	departs := make([]bool, len(nights))
	logs := valuesOf(nights, func(n *Night) float64 {
		if n.Hypothesis == verdict.H1 || math.IsNaN(n.Diffusion.Value) {
			return math.Log(n.Diffusion.Value)
		}
		return math.Log(n.Walk) // that of another law is not comparable
	})
	if 2*len(slices.DeleteFunc(slices.Clone(logs), rank.Finite)) >= len(logs) {
		return departs
	}
	usual := rank.Quantile(logs, 0.5)
	for i := range logs {
		logs[i] -= usual
	}
	deviation, limit := spread(logs, level)
	for i, n := range nights {
		excess, own, d := logs[i], 0.0, n.Diffusion
		switch reach := -distuv.UnitNormal.Quantile(n.Alpha / 2); {
		case math.IsNaN(d.Value):
			excess = min(0, math.Log(d.High)-usual)
		case excess < 0:
			own = math.Log(d.High/d.Value) / reach
		case d.Low > 0:
			own = math.Log(d.Value/d.Low) / reach
		}
		if excess < 0 { // the logarithm of a χ² variable has a long lower tail, and its cube root none
			excess = 3 * math.Expm1(excess/3)
		}
		departs[i] = math.Abs(excess) > limit*max(deviation, own)
	}
	return departs
}

// oddLevels compares the SNRs that blocks of one length would have.
func oddLevels(nights []*Night, level float64) []bool {
	const least = 0.5 // dB; what the choice of block alone can change
	levels, departs := valuesOf(nights, (*Night).Level), make([]bool, len(nights))
	usual := rank.Quantile(levels, 0.5)
	for i := range levels {
		levels[i] -= usual
	}
	deviation, limit := spread(levels, level)
	for i, n := range nights {
		own := (n.SNR.High - n.SNR.Low) / 2 / -distuv.UnitNormal.Quantile(n.Alpha/2)
		departs[i] = math.Abs(levels[i]) > limit*max(deviation, own, least)
	}
	return departs
}

// Level returns the SNR of the tone against the noise in 1 Hz, in dB.
func (n *Night) Level() float64 { return n.SNR.Value - 10*math.Log10(n.Hop) }

// oddVerdicts finds the nights whose own test rejects what most nights are.
func oddVerdicts(nights []*Night, level float64) []bool {
	var walks, still int
	for _, n := range nights {
		if n.Hypothesis == verdict.H1 {
			walks++
		} else if n.Reason == verdict.Steady || n.Reason == verdict.Drifting {
			still++
		}
	}
	departs := make([]bool, len(nights))
	for i, n := range nights {
		isNoWalk := n.Hypothesis == verdict.H2 && n.PWander < level && n.PWalk < level
		departs[i] = 2*walks > len(nights) && isNoWalk || 2*still > len(nights) && n.PWander < level
	}
	return departs
}
