package model

import (
	"math"
	"slices"
)

// jumpsInGaps compares the frequency on the two sides of each gap in a series,
// and returns the changes that none of some wanders explains, with their greatest
// squared height. The spectrum is that of the series once cut at its known jumps.
func jumpsInGaps(sp *spectrum, known []Jump, wanders []fit, clustering float64) (jumps []Jump, highest float64) {
	cut, drift := sp.series, sp.mean+wanders[0].drift
	// Four standard deviations for one gap, which is tried at several scales. More
	// gaps need twice the usual allowance, as the wander is itself estimated.
	plain := 16 + 4*math.Log(float64(len(cut.Runs)-1))
	const shortestSide, near = 5, 16 // cells
	const chance = 2                 // the excess that so few steps often show
	usual := cut.stepVariance()
	time := func(cell int) float64 { return cut.Start + float64(cell)*cut.Interval }
	for i, after := range cut.Runs[1:] {
		before := cut.Runs[i]
		isKnown := func(j Jump) bool { return time(before.end()-1) < j.Time && j.Time < time(after.First) }
		isLeap := cut.CarrierError > 0 && after.First == before.end() // which was plain enough to cut the series
		if slices.ContainsFunc(known, isKnown) || !isLeap && min(len(before.Cycles), len(after.Cycles)) < shortestSide {
			continue
		}
		left, right := before.Cycles[max(0, len(before.Cycles)-near):], after.Cycles[:min(near, len(after.Cycles))]
		rough := clustering * max(1, stepSquares(left, sp.mean)/float64(len(left)-2)/usual, stepSquares(right, sp.mean)/float64(len(right)-2)/usual)
		if !(rough > chance*clustering) {
			rough = clustering
		}
		var best Jump
		height := plain
		for cells := 1; 2*cells <= max(len(before.Cycles), len(after.Cycles)); cells *= 2 {
			m, n := min(cells, len(before.Cycles)/2), min(cells, len(after.Cycles)/2)
			gap := after.First - before.end()
			distance := float64(gap + m + n)
			change := meanFrequency(after.Cycles[:2*n]) - meanFrequency(before.Cycles[len(before.Cycles)-2*m:]) - drift*distance
			var variance float64
			for _, w := range wanders {
				variance = max(variance, rough*(w.changeVariance(distance, float64(m), float64(n))+w.driftVariance*distance*distance))
			}
			if h := change * change / variance; h > height {
				height, best = h, Jump{(time(before.end()-1) + time(after.First)) / 2, change / cut.Interval, gap > 1}
			}
		}
		if height > plain {
			jumps, highest = append(jumps, best), max(highest, height)
		}
	}
	return jumps, highest
}

// stepSquares returns the sum of the squares of a run's steps, about a mean.
func stepSquares(x []float64, mean float64) (sum float64) {
	for k := 2; k < len(x); k++ {
		sum += square(x[k] - 2*x[k-1] + x[k-2] - mean)
	}
	return sum
}

// meanFrequency returns the slope between the means of the two halves of a phase.
func meanFrequency(cycles []float64) (frequency float64) {
	half := len(cycles) / 2
	for k := range half {
		frequency += cycles[half+k] - cycles[k]
	}
	return frequency / float64(half*half)
}

// changeVariance returns that of the difference of two results of meanFrequency,
// from halves of m and n cells whose middles are a distance apart.
func (f fit) changeVariance(distance, m, n float64) float64 {
	const stride = 1.25
	p := f.parameters
	variance := 2*p[phase]*(1/(m*m*m)+1/(n*n*n)) + p[white]*(1/m+1/n)
	window := func(u float64) float64 { return 1 / (1 + u*u/12*(1+u*u/20)) } // close to sinc²(u/2), without its zeros
	omega := 0.01 / distance
	for ; omega < 2*math.Pi; omega *= stride {
		level, _ := f.at(omega)
		a, b, alike := window(omega*m), window(omega*n), 0.0
		if omega*distance < 1.5*math.Pi {
			alike = math.Cos(omega * distance)
		}
		variance += p[size] * level * (a*a + b*b - 2*a*b*alike) / omega * math.Log(stride) / math.Pi
	}
	return variance
}
