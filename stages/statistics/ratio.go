package statistics

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/stages/internal/wander"
)

// lagSums holds the sums over a series that its variance ratios rest on.
type lagSums struct {
	steps     wander.Moments
	lags      []int
	variances []float64 // of the change over each lag
	counts    []int     // of those changes
	products  []float64 // from squareProducts
}

func newLagSums(series wander.Series, steps wander.Moments, lags []int) *lagSums {
	sums := &lagSums{steps, lags, make([]float64, len(lags)), make([]int, len(lags)), squareProducts(series, steps, slices.Max(lags))}
	for i, lag := range lags {
		sums.variances[i], sums.counts[i] = series.LagVariance(lag, steps.Mean, math.MaxInt-1)
	}
	return sums
}

// addRatios stores the overlapping variance ratios, the band in which the
// fitted walk keeps them, and the statistics of Lo and MacKinlay (Review of
// Financial Studies 1, 1988). Across gaps, a sum counts the terms that are left.
func (s *Statistics) addRatios(sums *lagSums, walk *wander.Motion, alpha float64) {
	steps, n := sums.steps, float64(sums.steps.Count)
	var dofs []float64
	for i, lag := range sums.lags {
		variance, count := sums.variances[i], sums.counts[i]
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
			theta += weight * weight * sums.products[j]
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
	padded := max(last.First+len(last.Carriers), longest) + longest
	unit := 1 << max(1, bits.Len(uint(padded))-3) // lengths of 4 to 8 units transform quickly
	squares := pages.Make[float64]((padded + unit - 1) / unit * unit)
	for _, run := range series {
		for k, c := range run.Carriers[1:] {
			d := c - run.Carriers[k] - steps.Mean
			squares[run.First+k] = d * d / steps.Variance
		}
	}
	// The power spectrum is real and even, so a second transform inverts it.
	n, spectrum := len(squares), fft.Real(squares)
	lowest, highest := real(spectrum[0]), imag(spectrum[0])
	for m, z := range spectrum {
		squares[m] = real(z)*real(z) + imag(z)*imag(z)
	}
	squares[0], squares[n/2] = lowest*lowest, highest*highest
	for m := 1; m < n/2; m++ {
		squares[n-m] = squares[m]
	}
	products := squares[:longest]
	for j, z := range fft.Real(squares)[:longest] {
		products[j] = max(real(z)/float64(n), 0) // rounding
	}
	return products
}
