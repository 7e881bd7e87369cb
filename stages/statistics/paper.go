package statistics

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/internal/wander"
	"github.com/tonewalk/tonewalk/stages/track"
)

// fewestPaperSteps is what the paper's shortest record, 11 blocks, gives.
const fewestPaperSteps = 10

// Paper runs the Controlled Variations and Chow–Denning tests on the peak bins
// of a track, as printed in Abramson, Moran, Evans and Melatos, Sensors 22(16)
// 6103, 2022. With J lags, each test has the level 1 − (1 − Alpha)^(1/J).
func Paper(t *track.Track, o Options) (*Statistics, error) {
	blocks := len(t.Valid)
	bins := make([]float64, blocks)
	parallel.Ranges(blocks, func(first, end int) {
		for k := first; k < end; k++ {
			if bins[k] = float64(t.PeakBin[k]); !t.Valid[k] {
				bins[k] = math.NaN()
			}
		}
	})
	series := wander.Record{Carriers: bins}.Runs()
	s := begin(t, series.Count())
	if s.Steps < fewestPaperSteps {
		return nil, fmt.Errorf("%d of %d blocks are valid, which gives %d steps between neighbours, and the test needs %d; give a shorter --block, such as %d",
			s.ValidBlocks, blocks, s.Steps, fewestPaperSteps, max(2, t.BlockLength*max(s.Steps, 1)/(2*fewestPaperSteps)))
	}
	if err := o.ValidateFor(blocks); err != nil {
		return nil, err
	}

	steps := series.Moments()
	s.Z0, s.DoF = controlledVariations(steps, t.Bins)
	s.V1 = 0
	lags := o.lags(blocks)
	ratios, passes := make([]float64, len(lags)), make([]func(), len(lags))
	for i, lag := range lags {
		passes[i] = func() { ratios[i] = printedRatio(series, steps, lag, blocks) }
	}
	parallel.Split(blocks, passes...)
	for i, lag := range lags {
		if ratio := ratios[i]; !math.IsNaN(ratio) {
			m1 := (ratio - 1) / ratioVariance(lag)
			s.Lags, s.VarianceRatio, s.M1 = append(s.Lags, lag), append(s.VarianceRatio, ratio), append(s.M1, m1)
			s.V1 = max(s.V1, math.Abs(m1))
		}
	}
	if len(s.Lags) == 0 {
		return nil, fmt.Errorf("gaps leave no run of valid blocks as long as lag %d; give smaller --lags or a shorter --block", lags[0])
	}

	tests := float64(len(s.Lags))
	level := sidak(o.Alpha, 1/tests)
	s.Z0Threshold = distuv.UnitNormal.Quantile(level)
	s.V1Threshold = -distuv.UnitNormal.Quantile(level / 2)
	s.PZ0 = sidak(distuv.UnitNormal.CDF(s.Z0), tests)
	s.PV1 = sidak(2*distuv.UnitNormal.CDF(-s.V1), tests)
	if steps.Variance == 0 {
		s.PZ0 = 0 // stable at any level
	}
	for _, lag := range s.Lags {
		reach := s.V1Threshold * ratioVariance(lag)
		s.NullRatio, s.NullLow, s.NullHigh = append(s.NullRatio, 1), append(s.NullLow, max(0, 1-reach)), append(s.NullHigh, 1+reach)
	}
	return s, nil
}

// controlledVariations compares the variance of the steps with that of peaks
// that fall anywhere in the band, (bins² − 1)/6, by the Wilson–Hilferty transform.
func controlledVariations(steps wander.Moments, bins int) (z0, dof float64) {
	n := float64(steps.Count) // K − 1
	dof = 2 * n / (steps.Kurtosis - (n-3)/(n-1))
	var ratio float64
	if steps.Variance > 0 {
		ratio = steps.Variance * n / (n - 1) / ((float64(bins)*float64(bins) - 1) / 6)
	}
	spread := 2 / (9 * dof)
	return (math.Cbrt(ratio) - 1 + spread) / math.Sqrt(spread), dof
}

// printedRatio is the paper's VR(τ), whose numerator has the K − 2τ + 1 terms
// k = τ..K−τ and whose denominator has K − 1. Terms lost to a gap count as the
// mean of the others; it is NaN when none is left.
func printedRatio(series wander.Series, steps wander.Moments, lag, blocks int) float64 {
	variance, count := series.LagVariance(lag, steps.Mean, blocks-lag)
	switch {
	case count == 0:
		return math.NaN()
	case steps.Variance == 0:
		return 1
	}
	return variance * float64(blocks-2*lag+1) / float64(lag) / (steps.Variance * float64(blocks-1))
}

// ratioVariance is φ(τ), the variance of √n VR(τ) for n independent steps.
func ratioVariance(lag int) float64 {
	tau := float64(lag)
	return 2 * (2*tau - 1) * (tau - 1) / (3 * tau)
}

// sidak returns 1 − (1 − p)^tests, accurately for small p.
func sidak(p, tests float64) float64 {
	return -math.Expm1(tests * math.Log1p(-p))
}
