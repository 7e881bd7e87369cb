package wander

import "math"

// shortestTime is the shortest memory tried, in blocks. Pivots that forget
// faster are as good as independent.
const shortestTime = 0.25

// memoryFit is the best fit of a family of models over its time constant.
type memoryFit struct {
	fit
	time float64
}

// fitMemory tries times an octave apart, from beyond the length of the record
// down, and refines the best by golden section.
func (sp *spectrum) fitMemory(family func(time float64) model) memoryFit {
	best := memoryFit{fit: fit{deviance: math.Inf(1)}}
	try := func(time float64, start parameters) fit {
		f := sp.fit(family(time), start)
		if f.deviance < best.deviance {
			best = memoryFit{f, time}
		}
		return f
	}
	for time := 2 * shortestTime; time < 2*sp.count; time *= 2 {
		try(time, broadStart())
	}

	golden := (math.Sqrt(5) - 1) / 2
	low, high := math.Log(best.time/2), math.Log(best.time*2)
	at := func(logTime float64) float64 { return try(math.Exp(logTime), best.parameters).deviance }
	left, right := high-golden*(high-low), low+golden*(high-low)
	atLeft, atRight := at(left), at(right)
	for high-low > 0.5/math.Sqrt(sp.count) { // a fraction of the standard error
		if atLeft < atRight {
			high, right, atRight = right, left, atLeft
			left = high - golden*(high-low)
			atLeft = at(left)
		} else {
			low, left, atLeft = left, right, atRight
			right = low + golden*(high-low)
			atRight = at(right)
		}
	}
	return best
}

// crossing moves from a positive value, at which inside holds, toward a limit,
// and returns where inside first fails; ok is false if it never does.
func crossing(from, limit float64, inside func(float64) bool) (at float64, ok bool) {
	const halvings = 7
	near, end := math.Log(from), math.Log(limit)
	stride := math.Copysign(0.01, end-near)
	far := near + stride
	for ; inside(math.Exp(far)); far = near + stride {
		if (end-far)*stride <= 0 {
			return limit, false
		}
		near, stride = far, math.Copysign(min(4*math.Abs(stride), 2, math.Abs(end-far)+0.01), stride)
	}
	for range halvings {
		if middle := (near + far) / 2; inside(math.Exp(middle)) {
			near = middle
		} else {
			far = middle
		}
	}
	return math.Exp((near + far) / 2), true
}
