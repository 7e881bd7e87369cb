package source

import (
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

// Two harmonics keep in step to within looseLock cycles over lagHops hops, and none is known to better than tightLock.
const looseLock, tightLock, lagHops = 0.12, 0.01, 8

// lock returns the log likelihood ratio that one source keeps to a multiple of another's phase, where chance would put it anywhere
// in some bins and let it wander by itself. A long lag tells that best, but a short one is spoilt by fewer gaps and jumps.
func lock(s *residual.Spectrum, a, b *Source, ratio, room float64) (evidence float64) {
	const trials = 48
	longest := min(s.End, a.LongestSpell(), b.LongestSpell()) / 2
	for _, hops := range []float64{lagHops, lagHops / 4} {
		lag := min(longest, hops*max(a.Hop, b.Hop))
		zero, slips, wanders := s.Center*s.Period*lag, make([]float64, 0, trials), make([]float64, 0, trials)
		for i := range trials {
			from := (s.End - lag) * (float64(i) + 0.5) / trials
			if a.Present(from) && a.Present(from+lag) && b.Present(from) && b.Present(from+lag) {
				turns := b.Cycles(from+lag) - b.Cycles(from)
				slips = append(slips, math.Abs(turns+zero-ratio*(a.Cycles(from+lag)-a.Cycles(from)+zero)))
				wanders = append(wanders, math.Abs(turns-b.Centre*lag))
			}
		}
		if len(slips) == 0 {
			continue
		}
		// Each lag in which they wander together counts again.
		slip := max(medianOf(slips), tightLock)
		if shared := math.Log(medianOf(wanders) / slip / 2); slip < looseLock || shared > 0 {
			evidence = max(evidence, math.Log(room*lag/(4*slip))+max(0, shared)*min(s.End/lag/2, lagHops))
		}
	}
	return evidence
}

// octaveLock is lock for an octave whose phases wander faster than their courses follow, and so slip. It needs no whole
// cycles: the higher times the lower's conjugate squared keeps one phase (their bicoherence). It is 0 for any other ratio.
func octaveLock(s *residual.Spectrum, a, b *Source, ratio float64) float64 {
	const fewestBins, surest = 16, 20 // of their widths, and nats
	if ratio == 0.5 {
		a, b = b, a
	} else if ratio != 2 {
		return 0
	}
	// Apart, their phases would agree afresh about once for every two bins.
	width := min(2*a.Width(), b.Width())
	if width < fewestBins {
		return 0
	}
	n := s.Size(len(b.Model.Bins) + len(a.Model.Bins))
	lower, zero := a.Model.Samples(n), fft.NewPhasors(-2*math.Pi*s.Center*s.Period/float64(n), 0, 1)
	var sum complex128
	var total float64
	for j, higher := range b.Model.Samples(n) {
		z := cmplx.Conj(complex128(lower[j]))
		product := complex128(higher) * z * z * zero.Next()
		sum, total = sum+product, total+cmplx.Abs(product)
	}
	return min(surest, width/2*math.Pow(cmplx.Abs(sum)/total, 2))
}
