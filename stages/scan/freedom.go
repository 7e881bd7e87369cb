package scan

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/stages/internal/model"
)

// freedom returns the equivalent degrees of freedom of the mean square of so many overlapping
// differences, of some order and over m intervals, under one kind of noise (Greenhall and Riley,
// Proc. 35th PTTI Meeting, 2003). What is not noise is given those of a walk.
func freedom(term model.Term, order, m, count int, isModified bool) float64 {
	// The covariance of the phase's integral at a lag in averaging times, up to a factor.
	power, hasLog := 5.0, false
	switch term {
	case model.WhitePhase:
		power = 1
	case model.FlickerPhase:
		power, hasLog = 2, true
	case model.WhiteFrequency:
		power = 3
	case model.FlickerFrequency:
		power, hasLog = 4, true
	}
	// The phase is a mean over the averaging time, over an interval, or else taken at an instant.
	width := 1 / float64(m)
	if isModified {
		width = 1
	} else if power > 2 {
		width, power = 0, power-2
	}
	integral := func(t float64) float64 {
		if hasLog && t != 0 {
			return math.Pow(t, power) * math.Log(math.Abs(t))
		}
		return math.Pow(math.Abs(t), power)
	}
	covariance := func(lag float64) (sum float64) {
		for k := -order; k <= order; k++ {
			t := lag + float64(k)
			ofPhase := integral(t)
			if width > 0 {
				ofPhase = 2*ofPhase - integral(t-width) - integral(t+width)
			}
			sum += float64((1-2*(k&1))*combin.Binomial(2*order, order+k)) * ofPhase
		}
		return sum
	}
	// Lags at whole averaging times count singly, and a sample stands for those between.
	const sampled = 12
	between, variance, total := min(m-1, sampled), covariance(0), 1.0
	add := func(lag, weight float64) {
		if left := 1 - lag*float64(m)/float64(count); left > 0 {
			correlation := covariance(lag) / variance
			total += 2 * weight * left * correlation * correlation
		}
	}
	for whole := range order + 1 {
		add(float64(whole+1), 1)
		for i := range between {
			weight := float64(m-1) / float64(between)
			add(float64(whole)+(0.5+(float64(i)+0.5)*weight)/float64(m), weight)
		}
	}
	return max(1, float64(count)/total)
}

// limits returns the interval of a deviation that has some degrees of freedom.
func limits(deviation, dof, alpha float64) (low, high float64) {
	spread := distuv.ChiSquared{K: dof}
	return deviation * math.Sqrt(dof/spread.Quantile(1-alpha/2)), deviation * math.Sqrt(dof/spread.Quantile(alpha/2))
}
