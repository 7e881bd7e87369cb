package faint

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/internal/model"
)

// Result is what the forward sums make of a tone.
type Result struct {
	// Evidence is that for the best law, at its best parameters, and OverHump its excess over that for a hump.
	Evidence, OverHump float64
	// SNR is the tone's power over the noise in a bin of each channel, and SNRError its standard error.
	SNR, SNRError []float64
	// Path is the frequency in each block, given all the blocks, and PathErrors its standard error.
	Path, PathErrors []float64
	// The blocks from First to Last were judged. Mean and RMS are those of the frequency in them.
	First, Last int
	Mean, RMS   float64

	// PWander is the p-value of "the frequency keeps to its trend", and PWalk that of "it walks about
	// it". Rival is the law that most tells against a walk: Reverting, Jumping or Smooth.
	PWander, PWalk float64
	Rival          model.Kind
	// Drift is the mean slope if the frequency keeps to its trend, and WalkDrift if it wanders.
	Drift, WalkDrift Slope
	// Step is the rms step of a walk. Under reversion it is RevertingStep, with the ReversionTime.
	Step, RevertingStep, ReversionTime Profile
	// Resolved is how far single steps stand out of the path's errors, from 0 to 1.
	Resolved float64
	// Jumps are those of the likeliest path that does nothing else, and JumpOdds the log odds of such a law against a walk.
	Jumps    []Jump
	JumpOdds float64
}

// Slope is a drift and its standard error, in bins a block.
type Slope struct{ Value, Error float64 }

// IsTone reports whether one frequency in each block explains the spectra, and a hump of noise does not.
func (r *Result) IsTone() bool {
	if !(r.OverHump > clearOfHump) {
		return false
	}
	step, _ := r.Step.peak()
	return step < largestStep/math.Sqrt2
}

// judge compares the laws.
func (f *follower) judge(ctx context.Context) (*Result, error) {
	const sure = 5 // errors, or bins
	f.First, f.Last = f.seen[0], f.seen[len(f.seen)-1]
	reach := sure * min(f.PathErrors[f.First]+f.step, 1+f.step)
	f.low, f.high = f.Path[f.First]-max(1, reach), f.Path[f.First]+max(1, reach)

	line := f.fit(f.Path, f.degree)
	walk := f.testWander(line)
	f.smooth()
	f.describe(line)
	f.PWalk, f.Rival = 1, model.Reverting
	if ctx.Err() == nil && f.PWander < 1 {
		var evidence float64
		path := f.seenOf(f.Path, nil)
		tests := []func(){
			func() { evidence, f.Jumps = f.leaps(floats.Min(path)-1, floats.Max(path)+1) },
			func() { f.testReversion(); f.testCurves(walk) },
		}
		parallel.Tasks(len(tests), func(i int) { tests[i]() })
		f.testJumps(line, evidence)
	}
	f.OverHump = f.overHump()
	return f.Result, ctx.Err()
}

// testWander compares a walk with the line alone, both with the trend integrated out, which it returns the walk's evidence for.
func (f *follower) testWander(line curve) float64 {
	about := f.chain
	if about.trend = line.path; about.forward(nil) > f.Evidence-1 {
		f.chain = about // a faint walk keeps too close to its trend to have found the best
	}
	// The sums integrate over the constant term. A walk leaves the others less sure than the line does.
	volume := func(step float64) float64 {
		sum := line.volume() - line.meanVolume()
		for j := 1; j <= f.degree; j++ {
			sum += math.Log1p(step*step*f.length()/float64(2*j*(j+1))/line.covariance.At(j, j)) / 2
		}
		return sum
	}
	const beyond = 8 // the largest step, for the upper end of an interval
	f.Step = climb(f.step, math.Sqrt2, f.leastStep(), beyond*largestStep, farBelow, func(step float64) float64 {
		f.step = step
		return f.forward(nil) + volume(step)
	})
	var walk float64
	f.step, walk = f.Step.peak()
	f.Evidence, f.PWander = max(walk-volume(f.step), line.evidence+line.meanVolume()), 1
	// The step is at the end of its range, so half of the steady tones gain nothing.
	if gain := walk - line.evidence - line.volume(); gain > 0 {
		f.PWander = distuv.UnitNormal.CDF(-math.Sqrt(2*gain)) / (1 - model.DriftShare)
	}
	return walk
}

// seenOf returns the values of a path at the blocks that were seen, less those of a trend if there is one.
func (f *follower) seenOf(path, trend []float64) []float64 {
	values := make([]float64, len(f.seen))
	for i, k := range f.seen {
		if values[i] = path[k]; trend != nil {
			values[i] -= trend[k]
		}
	}
	return values
}

// describe sets the mean, the spread and the slope of the frequency.
func (f *follower) describe(line curve) {
	const leastSquares = 1.2 // the variance of a line's slope through a walk, over that of the walk's mean step
	path, errors, half := f.seenOf(f.Path, nil), f.seenOf(f.PathErrors, nil), f.length()/2
	if f.Mean = stat.Mean(path, nil); f.degree > 1 {
		path = f.seenOf(f.Path, f.trend)
	}
	f.RMS = math.Sqrt(stat.PopVariance(path, nil) + floats.Dot(errors, errors)/float64(len(errors)))
	f.Resolved = square(f.step) / (square(f.step) + square(2*stat.Mean(errors, nil)))
	f.Drift = Slope{line.terms[1] / half, math.Sqrt(line.covariance.At(1, 1)) / half}
	f.WalkDrift = Slope{f.through(f.Path, f.degree).terms[1] / half, math.Sqrt(square(f.Drift.Error) + leastSquares*f.step*f.step/f.length())}
}

// challenge notes the p-value that a rival gives a walk, and reports whether it is the least so far.
func (f *follower) challenge(rival model.Kind, p float64) bool {
	if !(p < f.PWalk) {
		return false
	}
	f.PWalk, f.Rival = p, rival
	return true
}

// dickeyFuller is the law of the root of the deviance that a pull gains on a walk, by the degree of the trend.
// These normal laws have the 5% and 1% points of MacKinnon (2010), who stops at 2. The rest carry on the squares of those points.
var dickeyFuller = []distuv.Normal{
	{Mu: 1.49, Sigma: 0.835}, {Mu: 2.09, Sigma: 0.805}, {Mu: 2.53, Sigma: 0.79}, {Mu: 2.91, Sigma: 0.78}, {Mu: 3.26, Sigma: 0.78}, {Mu: 3.57, Sigma: 0.78},
}

// pReverting returns the p-value of what a pull gains about a trend of some degree, over its share of the error rate.
func pReverting(degree int, gain float64) float64 {
	p := dickeyFuller[min(degree, len(dickeyFuller)-1)].Survival(math.Sqrt(2 * max(0, gain)))
	if degree == 0 {
		return p / aboutMeanShare
	}
	return p / aboutTrendShare
}

// testReversion tries a pull toward the mean, and toward the trend.
func (f *follower) testReversion() {
	const shortest = 0.5
	for _, degree := range []int{0, f.degree} {
		c := f.chain
		c.trend = f.through(f.Path, degree).path
		walk, first := c.forward(nil), max(f.length()/pullsInRecord, 2)
		c.pull = -math.Expm1(-1 / first)
		if evidence := c.forward(nil); evidence < walk+someGain {
			f.challenge(model.Reverting, pReverting(degree, evidence-walk))
			continue
		}
		c.pull = 0
		_, walk = f.steps(c, math.Sqrt2, 0).peak()
		stepAt := func(time float64) float64 {
			c.pull = -math.Expm1(-1 / time)
			var evidence float64
			c.step, evidence = f.steps(c, math.Sqrt2, 0).peak()
			return evidence
		}
		times := climb(first, 2, shortest, f.length()/2, farBelow, stepAt)
		time, evidence := times.peak()
		f.Evidence = max(f.Evidence, evidence)
		if f.challenge(model.Reverting, pReverting(degree, evidence-walk)) || f.ReversionTime.values == nil {
			stepAt(time)
			f.ReversionTime, f.RevertingStep = times, f.steps(c, math.Sqrt2, farBelow)
		}
	}
}

// testJumps weighs the evidence for a frequency that only jumps. Under a walk, odds of x against it come once in x records at most.
func (f *follower) testJumps(line curve, evidence float64) {
	f.JumpOdds = evidence - max(f.forward(nil), line.evidence+line.meanVolume())
	if f.Evidence = max(f.Evidence, evidence); len(f.Jumps) > 0 {
		f.challenge(model.Jumping, math.Exp(-f.JumpOdds)/oddsShare)
	}
}

// testCurves tries polynomials of higher degrees, whose further terms have priors as wide as the wander.
func (f *follower) testCurves(walk float64) {
	prior := distuv.Normal{Sigma: max(stat.PopStdDev(f.seenOf(f.Path, f.trend), nil), f.leastStep())}
	for degree := f.degree + 1; degree <= f.degree+moreDegrees; degree++ {
		c := f.fit(f.Path, degree)
		evidence := c.evidence + c.volume() - math.Log(moreDegrees)
		for _, term := range c.terms[f.degree+1:] {
			evidence += prior.LogProb(term)
		}
		f.challenge(model.Smooth, math.Exp(walk-evidence)/oddsShare)
	}
}
