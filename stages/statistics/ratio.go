package statistics

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/wander"
)

// addRatios stores the overlapping variance ratios, the band in which the
// fitted walk keeps them, and the statistics of Lo and MacKinlay (Review of
// Financial Studies 1, 1988). Across gaps, a sum counts the terms that are left.
func (s *Statistics) addRatios(series wander.Series, walk *wander.Motion, lags []int, alpha float64) {
	steps := series.Moments()
	n := float64(steps.Count)
	products := squareProducts(series, steps, slices.Max(lags))
	var dofs []float64
	for _, lag := range lags {
		variance, count := series.LagVariance(lag, steps.Mean, math.MaxInt-1)
		if count == 0 || lag >= steps.Count {
			continue
		}
		tau, windows := float64(lag), n-float64(lag)+1
		perStep := variance / tau / steps.Variance
		ratio, biased := perStep*(n-1)/(n-tau), perStep*windows/n

		thinning := windows / float64(count) // 1 without gaps
		plain := math.Sqrt(ratioVariance(lag) / n * thinning)
		var theta float64
		for j := 1; j < lag; j++ {
			weight := 2 * (1 - float64(j)/tau)
			theta += weight * weight * products[j]
		}
		robust := max(math.Sqrt(theta*thinning)/n, 1e-6*plain) // theta is zero if only lone steps differ

		mean, dof := walk.RatioBand(lag)
		dofs = append(dofs, max(1, dof/thinning))
		s.Lags, s.VarianceRatio, s.NullRatio = append(s.Lags, lag), append(s.VarianceRatio, ratio), append(s.NullRatio, mean)
		s.LoMacKinlay = append(s.LoMacKinlay, (ratio-1)/plain)
		s.LoMacKinlayRobust = append(s.LoMacKinlayRobust, (ratio-1)/robust)
		s.LoMacKinlayBiased = append(s.LoMacKinlayBiased, (biased-1)/plain)
		s.LoMacKinlayBiasedRobust = append(s.LoMacKinlayBiasedRobust, (biased-1)/robust)
	}
	s.addNullBand(dofs, alpha)
}

// addNullBand treats each ratio as a scaled χ² variable, whose cube root is
// close to normal.
func (s *Statistics) addNullBand(dofs []float64, alpha float64) {
	if len(dofs) == 0 {
		return
	}
	reach := -distuv.UnitNormal.Quantile(sidak(alpha, 1/float64(len(dofs))) / 2)
	s.V1 = 0
	for i, dof := range dofs {
		centre, spread := 1-2/(9*dof), math.Sqrt(2/(9*dof))
		low, high := max(0, centre-reach*spread), centre+reach*spread
		s.NullLow = append(s.NullLow, s.NullRatio[i]*low*low*low)
		s.NullHigh = append(s.NullHigh, s.NullRatio[i]*high*high*high)
		s.M1 = append(s.M1, (math.Cbrt(s.VarianceRatio[i]/s.NullRatio[i])-centre)/spread)
		s.V1 = max(s.V1, math.Abs(s.M1[i]))
	}
}

// squareProducts returns, for each lag j below longest, the sum over k
// of u[k]² u[k−j]², where u are the standardised steps. An FFT keeps that cheap.
func squareProducts(series wander.Series, steps wander.Moments, longest int) []float64 {
	last := series[len(series)-1]
	padded := last.First + len(last.Carriers) + longest
	unit := 1 << max(0, bits.Len(uint(padded))-3) // lengths of 4 to 8 units transform quickly
	squares := make([]float64, (padded+unit-1)/unit*unit)
	for _, run := range series {
		for k, c := range run.Carriers[1:] {
			d := c - run.Carriers[k] - steps.Mean
			squares[run.First+k] = d * d / steps.Variance
		}
	}
	plan := fourier.NewFFT(len(squares))
	spectrum := plan.Coefficients(nil, squares)
	for i, z := range spectrum {
		spectrum[i] = complex((real(z)*real(z)+imag(z)*imag(z))/float64(len(squares)), 0)
	}
	products := plan.Sequence(squares, spectrum)[:longest]
	for j, p := range products {
		products[j] = max(p, 0) // rounding
	}
	return products
}
