package wander

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Stated errors are trusted to within this factor. Carriers that scatter more
// have moved, even if their moves do not add up.
const errorTolerance = 5

// Tests holds the wander test and the walk test of one series.
type Tests struct {
	Line Line
	// PWander is the p-value of a frequency that keeps to the line.
	PWander float64
	// Walk is nil when there is no sign of wander at all.
	Walk *Walk
}

// Test runs both tests. The series needs errors, and ten steps or more.
func Test(s Series) Tests { return TestFits(s, FitLine(s), nil) }

// TestFits is [Test] for a caller who has the line, and perhaps the result of [AsWalk].
func TestFits(s Series, line Line, asWalk *Motion) Tests {
	const addsUp = 1e-3
	dof, excess := line.Slope.DoF, line.Scatter/errorTolerance
	pScatter := distuv.ChiSquared{K: dof}.Survival(dof * excess * excess)
	t := Tests{Line: line, PWander: min(line.P, pScatter)}
	variance := s.Moments().Variance
	if t.PWander > 0.5 || variance == 0 {
		t.PWander = max(t.PWander, line.P)
		return t
	}
	mostNoise := math.Inf(1)
	if pScatter < line.P && line.P > addsUp {
		// The scatter is the only evidence of wander, so a walk has to explain
		// it, and may not pass it off as noise. Wander within a block makes up
		// to a sixth of the variance of the steps look like noise.
		typical := s.TypicalError()
		mostNoise = variance/6 + 2*typical*typical
	}
	t.Walk = testWalk(s, mostNoise, asWalk)
	return t
}

// HiddenStep returns the largest step of a walk that could be lost in the
// carriers' errors, however small their scatter.
func (t Tests) HiddenStep(s Series) float64 {
	if t.Line.Scatter >= quietScatter {
		return 0
	}
	// Over n blocks, a walk leaves a line by √(n/15) steps rms; a tame one by half.
	blocks := float64(s.Count()) / float64(len(s))
	return 2 * quietScatter * s.TypicalError() * math.Sqrt(15/blocks)
}
