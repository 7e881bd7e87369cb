package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tonewalk/tonewalk/internal/rank"
)

func (s Series) isUneven() bool { return len(s.Runs) > 0 && s.Runs[0].Times != nil }

// isReadings tells whether each run is only a reading of the frequency, on its own time.
func (s Series) isReadings() bool {
	return s.isUneven() && !slices.ContainsFunc(s.Runs, func(run Run) bool { return len(run.Cycles) > 2 })
}

// time returns that of value k, in cells.
func (r *Run) time(k int) float64 {
	if r.Times != nil {
		return r.Times[k]
	}
	return float64(r.First + k)
}

func (r *Run) weight(k int) float64 {
	if r.Weights != nil {
		return r.Weights[k]
	}
	return 1
}

// atTimes returns the values that a function of the time gives the runs.
func atTimes(cycles func(cell float64) float64) func(*Run, int) float64 {
	return func(run *Run, k int) float64 { return cycles(run.time(k)) }
}

// reading is a frequency or a phase at a time, in some stretch.
type reading struct {
	time, value, weight float64
	stretch             int
}

// readings yields those of an uneven series.
func (s Series) readings(yield func(reading) bool) {
	ofFrequency := s.isReadings()
	for i := range s.Runs {
		run := &s.Runs[i]
		for k := 0; k < len(run.Cycles) && !ofFrequency; k++ {
			if !yield(reading{run.Times[k], run.Cycles[k], run.weight(k), i}) {
				return
			}
		}
		if gate := run.Times[len(run.Times)-1] - run.Times[0]; ofFrequency && gate > 0 &&
			!yield(reading{run.Times[0] + gate/2, (run.Cycles[1] - run.Cycles[0]) / gate, gate * gate / (1/run.weight(0) + 1/run.weight(1)), 0}) {
			return
		}
	}
}

// Spacing returns the time, in seconds, within which three readings of an uneven series in four
// are followed by another, or NaN.
func (s Series) Spacing() float64 {
	steps, last := make([]float64, 0, len(s.Runs)), math.Inf(1)
	for r := range s.readings {
		if r.time > last {
			steps = append(steps, r.time-last)
		}
		last = r.time
	}
	if len(steps) == 0 {
		return math.NaN()
	}
	return rank.Nth(steps, 3*len(steps)/4) * s.Interval
}

// inCells returns an uneven series as it is best fitted. Thousands of readings are averaged in
// even cells of about eight, and have the runs' fast modes. Fewer, or ones that come in tight
// clusters or in noisy spells, keep their times, in cells of the mean distance between their observations.
func (s Series) inCells() Series {
	const spacings = 6
	s.mix, s.ofReadings, s.wasUneven = noiseMix{phase: 1}, s.isReadings(), true
	if spacing := s.Spacing(); !(spacing > 0) {
		return Series{}
	} else if s.values() > spacings*mostObservations && !s.hasNoisySpells() {
		if even := s.Evened(spacings * spacing); 2*even.steps() > max(even.values(), 2*mostObservations) {
			return even
		}
	}
	first, last := s.Runs[0].Times[0], slices.Max(s.Runs[len(s.Runs)-1].Times)
	s.cells = int(min(last-first, 1<<52)) + 1
	count := max(1, len(observe(s, mostObservations, s.mix).all))
	cell, runs, times := (last-first)/float64(count), slices.Clone(s.Runs), make([]float64, 0, s.values())
	for i, run := range runs {
		for _, t := range run.Times {
			times = append(times, (t-first)/cell)
		}
		runs[i].Times = slices.Clip(times[len(times)-len(run.Times):])
	}
	s.Runs, s.Start, s.Interval, s.cells = runs, s.Start+first*s.Interval, cell*s.Interval, count+1
	return s
}

// hasNoisySpells tells whether the means of eight readings differ much in their errors, which
// even cells cannot heed. The rms of their variances times their mean weight is 1 if all are alike.
func (s Series) hasNoisySpells() bool {
	const each, unlike = 8, 2
	var count int
	var weight, total, squares float64
	for r := range s.readings {
		if count, weight = count+1, weight+r.weight; count%each == 0 {
			total, squares, weight = total+weight, squares+1/square(weight), 0
		}
	}
	means := float64(count / each)
	return math.Sqrt(squares/means)*total/means > unlike
}

// cellMean is the weighted mean of the readings in an even cell. Its time, and the second moment
// of theirs, are in cells from its centre.
type cellMean struct {
	reading
	index  int
	moment float64
}

// cellMeans returns those of the cells of some length that have a reading, and where cell 0 begins.
func (s Series) cellMeans(length float64) (cells []cellMean, origin float64) {
	origin = math.NaN()
	for r := range s.readings {
		if math.IsNaN(origin) {
			origin = r.time - min(length, s.Spacing()/s.Interval)/2 // which centres readings on a grid
		}
		place := (r.time - origin) / length
		if len(cells) == 0 || int(place) > cells[len(cells)-1].index {
			cells = append(cells, cellMean{index: int(place), reading: reading{stretch: r.stretch}})
		}
		if c := &cells[len(cells)-1]; r.stretch == c.stretch {
			c.weight += r.weight
			t, share := place-float64(c.index)-0.5, r.weight/c.weight
			c.time, c.moment, c.value = c.time+share*(t-c.time), c.moment+share*(t*t-c.moment), c.value+share*(r.value-c.value)
		}
	}
	return cells, origin
}

// Evened returns the means of an uneven series over even cells of so many seconds. The readings
// in a cell are not centred on it, so a parabola through three cells carries each mean to its place.
func (s Series) Evened(seconds float64) Series {
	length, ofFrequency := seconds/s.Interval, s.isReadings()
	cells, origin := s.cellMeans(length)
	out := s
	out.Runs, out.Interval, out.Sampled, out.StatedError = nil, seconds, 0, 0
	if len(cells) < 3 {
		return out
	}
	out.Start = s.Start + (origin+length/2)*s.Interval
	var noise, moment float64
	for _, c := range cells {
		moment += (c.moment - c.time*c.time) / float64(len(cells))
	}
	for i, c := range cells {
		// Each mean is a + b·t + c·t², with t from this cell's centre. Its own is that of a usual cell.
		value, near := c.value, cells[min(max(i-1, 0), len(cells)-3):][:3]
		var times, moments [3]float64
		for k, n := range near {
			away := float64(n.index - c.index)
			times[k], moments[k] = n.time+away, n.moment+2*away*n.time+away*away
		}
		if near[0].stretch == near[2].stretch {
			rise := func(k int, of [3]float64) float64 { return (of[k+1] - of[k]) / (times[k+1] - times[k]) }
			values := [3]float64{near[0].value, near[1].value, near[2].value}
			bend := (rise(1, values) - rise(0, values)) / (rise(1, moments) - rise(0, moments))
			slope := (values[2] - values[0] - bend*(moments[2]-moments[0])) / (times[2] - times[0])
			value -= slope*c.time + bend*(c.moment-moment)
		}
		if i == 0 || c.index > cells[i-1].index+1 || c.stretch != cells[i-1].stretch {
			run := Run{First: c.index}
			if ofFrequency {
				run.Cycles = []float64{0}
			} else if i > 0 && c.stretch == cells[i-1].stretch {
				run.Link = Joined
			}
			out.Runs = append(out.Runs, run)
		}
		run := &out.Runs[len(out.Runs)-1]
		if ofFrequency {
			value = run.Cycles[len(run.Cycles)-1] + value*length
		}
		run.Cycles, noise = append(run.Cycles, value), noise+length*length/c.weight/float64(len(cells))
	}
	if ofFrequency { // whose errors add up, as white frequency noise
		out.Start, out.Sampled, out.additive = out.Start-seconds/2, 1, math.Inf(1)
		if s.StatedError > 0 {
			out.additive = square(errorTolerance*s.StatedError) * noise / seconds
		}
	}
	return s.carry(out, func(known Series) Series { return known.Evened(seconds) })
}

// polynomial returns a phase whose frequency is one of some degree, from 1. Only the first has a
// mean slope over the record, which is 1.
func (s Series) polynomial(degree int) func(cell float64) float64 {
	first, cells := s.span()
	half, power := float64(cells)/2, float64(degree+1)
	return func(cell float64) float64 {
		u := (cell-float64(first))/half - 1
		if degree == 1 {
			return half * half * u * u / 2
		}
		return half * half * (math.Pow(u, power)/(power*(power-1)) - float64(degree%2)*u*u/(2*(power-1)))
	}
}

// leastSquares returns the weighted fit of some columns to values, and what it leaves.
func leastSquares(columns [][]float64, values, weights []float64) (coefficients, residual []float64) {
	design, right := mat.NewDense(len(values), len(columns), nil), mat.NewVecDense(len(values), nil)
	for i, w := range weights {
		right.SetVec(i, math.Sqrt(w)*values[i])
		for c, column := range columns {
			design.Set(i, c, math.Sqrt(w)*column[i])
		}
	}
	var solution mat.VecDense
	coefficients, residual = make([]float64, len(columns)), slices.Clone(values)
	if solution.SolveVec(design, right) == nil && !floats.HasNaN(solution.RawVector().Data) {
		coefficients = solution.RawVector().Data
	}
	for c, column := range columns {
		addScaled(residual, -coefficients[c], column)
	}
	return coefficients, residual
}
