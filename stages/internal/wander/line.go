package wander

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Line is the test of a frequency that is constant, or changes linearly.
type Line struct {
	// P is the p-value of independent errors about the line, against errors
	// that add up as a walk's do.
	P float64
	// Scatter is the root mean square of the residuals in units of the stated
	// errors, with outliers clipped.
	Scatter float64
	// Slope is that of the line.
	Slope Slope
}

// Slope is a mean step with its standard error.
type Slope struct {
	Value, Error float64
	// DoF is the degrees of freedom of Error.
	DoF float64
}

// P returns the two-sided p-value of a slope of zero.
func (s Slope) P() float64 {
	return 2 * distuv.StudentsT{Sigma: 1, Nu: s.DoF}.CDF(-math.Abs(s.Value)/s.Error)
}

// Reach returns half the width of the interval of level 1 − alpha.
func (s Slope) Reach(alpha float64) float64 {
	return -s.Error * distuv.StudentsT{Sigma: 1, Nu: s.DoF}.Quantile(alpha/2)
}

// Below quietScatter, the carriers vary less than their errors say they must,
// so what remains is rounding or bias, however smooth it looks.
const quietScatter = 0.7

// FitLine fits a line by robust weighted least squares, with one slope and a
// level for each run, and tests its residuals. Those are divided by their errors
// and clipped, which leaves independent errors independent and makes them alike.
func FitLine(s Series) Line {
	const clipAt, rounds = 2.5, 8
	trusted := slices.Clone(s)
	for i := range trusted {
		trusted[i].Errors = slices.Clone(s[i].Errors)
	}
	residuals, all := s.like()
	clipped, clippedAll := s.like()
	var slope, spread, sandwich, rms float64
	for round, again := 0, true; again && round < rounds; round++ {
		slope, spread = weightedSlope(trusted)
		sandwich = s.residuals(residuals, trusted, slope)
		copy(clippedAll, all)
		rms = clip(clippedAll, clipAt)
		again = s.distrust(trusted, residuals, max(rms, 1))
	}
	dof := float64(s.Count() - 1)
	lost := float64(len(all)) / dof // to the levels and the slope
	line := Line{P: 1, Scatter: rms * math.Sqrt(lost)}
	line.Slope = Slope{Value: slope, Error: max(math.Sqrt(sandwich*lost), math.Sqrt(spread)*line.Scatter) / spread, DoF: dof}
	if line.Scatter < quietScatter {
		// Bias does not average away: it may tilt the whole record by an error.
		line.Slope.Error = math.Sqrt(float64(len(all))/spread) * (quietScatter - line.Scatter + line.Scatter/math.Sqrt(dof))
		return line
	}
	line.P = whiteP(clipped)
	return line
}

// whiteP is the p-value of independent values, against those plus a walk.
func whiteP(s Series) float64 {
	if s.Moments().Variance == 0 {
		return 1
	}
	sp := newSpectrum(s)
	sp.mostOverlap = 0 // errors that pull apart only make this test cautious
	steady := sp.fit(walkModel().withStep(0), broadStart())
	plain := walkModel()
	plain.low[shape], plain.high[shape] = 0, 0
	walk := min(sp.fit(plain, broadStart()).deviance, sp.fit(plain, steady.parameters).deviance)
	// With a dozen steps the χ² tail is too thin; the factor makes up for that.
	return boundaryP((steady.deviance - walk) * (1 - 1/sp.count))
}

// residuals fills dst with the distances from the line, in stated errors. The
// levels use the errors of trusted. It returns the sum of squares of the terms
// that make up the slope, from which comes an error that needs no model.
func (s Series) residuals(dst, trusted Series, slope float64) (sandwich float64) {
	for i, run := range trusted {
		time, level := run.centre()
		for k, c := range run.Carriers {
			t := float64(k) - time
			distance := c - level - slope*t
			dst[i].Carriers[k] = distance / s[i].Errors[k]
			term := t * distance / (run.Errors[k] * run.Errors[k])
			sandwich += term * term
		}
	}
	return sandwich
}

// distrust widens the errors of outliers in trusted, so that none drags the level
// of a short run with it. It tells whether any error changed much.
func (s Series) distrust(trusted, residuals Series, rms float64) (changed bool) {
	const outlier, much = 3.5, 1.5
	for i, run := range trusted {
		for k, before := range run.Errors {
			after := s[i].Errors[k] * max(1, math.Abs(residuals[i].Carriers[k])/(outlier*rms))
			run.Errors[k], changed = after, changed || after > much*before || before > much*after
		}
	}
	return changed
}

// boundaryP is the p-value of a fall in deviance that one more parameter
// brings, when the null puts it at the end of its range.
func boundaryP(fall float64) float64 {
	if fall < 1e-3 {
		return 1
	}
	return distuv.UnitNormal.CDF(-math.Sqrt(fall))
}

// weightedSlope returns the slope and the weighted sum of squares of the times,
// which is the inverse of its variance when the errors are right.
func weightedSlope(s Series) (slope, spread float64) {
	for _, run := range s {
		time, level := run.centre()
		for k, c := range run.Carriers {
			weight, t := 1/(run.Errors[k]*run.Errors[k]), float64(k)-time
			slope += weight * t * (c - level)
			spread += weight * t * t
		}
	}
	return slope / spread, spread
}

// centre returns the weighted means of the block's place in the run and of the carrier.
func (r Run) centre() (time, level float64) {
	var total float64
	for k, c := range r.Carriers {
		weight := 1 / (r.Errors[k] * r.Errors[k])
		total, time, level = total+weight, time+weight*float64(k), level+weight*(c-r.Carriers[0])
	}
	return time / total, r.Carriers[0] + level/total
}

// like returns a series of zeros with the same runs, and the memory behind it.
func (s Series) like() (Series, []float64) {
	all := make([]float64, s.Count()+len(s))
	out, rest := slices.Clone(s), all
	for i, run := range s {
		out[i].Carriers, rest = rest[:len(run.Carriers)], rest[len(run.Carriers):]
	}
	return out, all
}

// clip limits values to so many times their root mean square after clipping
// (Huber's second proposal), which it returns.
func clip(values []float64, at float64) float64 {
	const iterations, tolerance = 20, 0.01
	rms := math.Inf(1)
	for range iterations {
		var sum float64
		for i, v := range values {
			if math.Abs(v) > at*rms {
				v = math.Copysign(at*rms, v)
				values[i] = v
			}
			sum += v * v
		}
		previous := rms
		if rms = math.Sqrt(sum / float64(len(values))); rms >= previous*(1-tolerance) {
			break
		}
	}
	return rms
}
