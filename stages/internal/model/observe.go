package model

import (
	"cmp"
	"math"
	"slices"
)

// A point is a weighted mean of adjacent values of the phase. To a law it is the mean
// over a span with the same centre and second moment.
type point struct {
	// It runs from a value of one run, on through those joined to that, for count values.
	run, from, count int
	time, width      float64
	// noise is its variance under white phase noise of unit size.
	noise float64
	// chained is set if the frequency carries on from the point before, and joined if the phase does.
	chained, joined bool
}

// An observation is a weighted mean of the slopes between adjacent points, and so a
// frequency that depends on no run's own phase.
type observation struct {
	slopes []slope
	time   float64
	// chained is set if the frequency carries on from the observation before.
	chained bool
	// These are its variance, and its covariance with the one before, under white phase
	// noise and white frequency noise of unit size.
	phase, white [2]float64
}

// slope is that from point end − 1 to point end. Its weight includes the division by their distance.
type slope struct {
	end    int
	weight float64
}

// Uneven phases that are closer than this share of the record are one. The ratio of noise to
// walk goes as the cube of it, and must stay within double precision.
const closest = 1e-5

// noiseMix gives the sizes of white phase noise and white frequency noise, and of any walk under them.
type noiseMix struct{ phase, white, walk float64 }

// observations are a series reduced to a few hundred frequencies.
type observations struct {
	points []point
	all    []observation
	// length is that of the spans into which a long run is cut.
	length float64
}

// observe returns about so many observations, or one for each run if that is more, and
// never over mostObservations. They are the best for a mix of noise.
func observe(s Series, wanted int, mix noiseMix) *observations {
	return observeUpTo(s, wanted, mostObservations, mix)
}

func observeUpTo(s Series, wanted, most int, mix noiseMix) *observations {
	o := new(observations)
	if s.isUneven() {
		o.gatherUneven(s, wanted)
	} else {
		o.gatherEven(s, wanted, mix)
	}
	var ends []int
	for i, p := range o.points {
		if p.joined {
			ends = append(ends, i)
		}
	}
	// Readings that overlap are one, and so are neighbours where there are too many.
	group := func(length float64, visit func(ends []int)) {
		for from, to := 0, 0; from < len(ends); from = to {
			start := o.points[ends[from]].time
			for to++; to < len(ends); to++ {
				before, first := o.points[ends[to-1]], o.points[ends[to]-1]
				isCut := ends[to]-1 != ends[to-1] && !first.chained
				if isCut || first.time >= before.time && o.points[ends[to]].time-start >= length {
					break
				}
			}
			visit(ends[from:to])
		}
	}
	_, cells := s.span()
	length := shortestLength(0, float64(cells), func(length float64) bool {
		count := 0
		group(length, func([]int) { count++ })
		return count <= most
	})
	group(length, func(ends []int) { o.add(ends, mix) })
	return o
}

// shortestLength returns about the least length in a range that suffices.
func shortestLength(low, high float64, suffices func(length float64) bool) float64 {
	if suffices(low) {
		return low
	}
	for low = max(low, high*1e-9); high > 1.02*low; {
		if middle := math.Sqrt(low * high); suffices(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// eachStretch visits the rows of runs that are joined through gaps of up to so many cells: the first of each, the
// one after its last, and the number of their values.
func (s Series) eachStretch(longestGap float64, visit func(from, to, count int)) {
	for from, to := 0, 0; from < len(s.Runs); from = to {
		count := len(s.Runs[from].Cycles)
		for to++; to < len(s.Runs) && s.Runs[to].Link == Joined && float64(s.Runs[to].First-s.Runs[to-1].end()) <= longestGap; to++ {
			count += len(s.Runs[to].Cycles)
		}
		visit(from, to, count)
	}
}

// gatherEven cuts each stretch into spans of one length. Its two ends are points of their own,
// as long as makes the frequency there surest: white frequency noise wants single cells. Where
// the breaks are few, the spans shrink toward each, so that a jump in it shows at every scale.
// No span reaches over a long gap, since it would be nothing like the even mean that it stands for.
func (o *observations) gatherEven(s Series, wanted int, mix noiseMix) {
	const growth, fewBreaks, gapShare = 3, 8, 0.25
	o.length = math.Ceil(float64(s.values()) / float64(wanted))
	breaks := -1
	s.eachStretch(gapShare*o.length, func(int, int, int) { breaks++ })
	surest := min(math.Sqrt(3*mix.phase/mix.white), o.length)
	if mix.walk > 0 {
		surest = min(surest, math.Pow(3*mix.phase/mix.walk, 0.25))
	}
	s.eachStretch(gapShare*o.length, func(run, next, count int) {
		isFirst, isLast := run == 0, next == len(s.Runs)
		at, isJoined := place{run: run}, !isFirst && s.Runs[run].Link == Joined
		if (isJoined || !isLast && s.Runs[next].Link == Joined) && float64(count) < 2*o.length {
			o.addPoint(s, &at, count, isJoined)
			return
		} else if count < 2 {
			return
		}
		edge := max(1, int(min(surest, float64(count)/3)))
		head, tail, inner := []int{edge}, []int{edge}, count-2*edge
		for size := 2 * edge; breaks <= fewBreaks && 2*float64(size) <= o.length && 4*size < inner; size *= growth {
			if !isFirst {
				head, inner = append(head, size), inner-size
			}
			if !isLast {
				tail, inner = append(tail, size), inner-size
			}
		}
		between := min(max(0, int(math.Round(float64(count)/o.length))-1), inner)
		for i, size := range head {
			o.addPoint(s, &at, size, i > 0 || isJoined)
		}
		for i := range between {
			o.addPoint(s, &at, (i+1)*inner/between-i*inner/between, true)
		}
		if between == 0 {
			at.each(s, inner, func(*Run, int) {})
		}
		for _, size := range slices.Backward(tail) {
			o.addPoint(s, &at, size, true)
		}
	})
}

// gatherUneven makes a point of the values within each span, and at least two of a run.
func (o *observations) gatherUneven(s Series, wanted int) {
	cut := func(times []float64, length float64, visit func(count int)) {
		length = min(length, (times[len(times)-1]-times[0])/2)
		for from, to := 0, 0; from < len(times) && length > 0; from = to {
			for to < len(times) && times[to]-times[from] <= length {
				to++
			}
			visit(to - from)
		}
	}
	_, cells := s.span()
	o.length = shortestLength(closest*float64(cells), float64(cells), func(length float64) bool {
		count := 0
		for _, run := range s.Runs {
			cut(run.Times, length, func(int) { count++ })
		}
		return count <= max(wanted+len(s.Runs), 2*len(s.Runs))
	})
	for i, run := range s.Runs {
		at, joined := place{run: i}, false
		cut(run.Times, o.length, func(count int) {
			o.addPoint(s, &at, count, joined)
			joined = true
		})
	}
}

// place is a value of a run.
type place struct{ run, index int }

// each visits so many values, and moves on past them.
func (at *place) each(s Series, count int, visit func(run *Run, k int)) {
	for ; count > 0; count-- {
		if at.index == len(s.Runs[at.run].Cycles) {
			at.run, at.index = at.run+1, 0
		}
		visit(&s.Runs[at.run], at.index)
		at.index++
	}
}

func (o *observations) addPoint(s Series, at *place, count int, joined bool) {
	p := point{run: at.run, from: at.index, count: count, joined: joined, chained: len(o.points) > 0}
	for i := p.run; !joined && p.chained && i > o.points[len(o.points)-1].run; i-- {
		p.chained = s.Runs[i].Link != Afresh
	}
	var total, sum, squares float64
	origin := math.NaN()
	at.each(s, count, func(run *Run, k int) {
		if math.IsNaN(origin) {
			origin = run.time(k)
		}
		t, w := run.time(k)-origin, run.weight(k)
		total, sum, squares = total+w, sum+w*t, squares+w*t*t
	})
	p.time, p.noise, p.width = origin+sum/total, 1/total, 12*max(0, squares/total-square(sum/total))
	if !s.isUneven() {
		p.width++ // a cell is a mean itself
	}
	p.width = math.Sqrt(p.width)
	o.points = append(o.points, p)
}

// variances returns those of the difference of point end and the one before, under each noise.
func (o *observations) variances(end int) (phase, white float64) {
	p, q := o.points[end-1], o.points[end]
	return p.noise + q.noise, max(q.time-p.time-(p.width+q.width)/6, (q.time-p.time)/3)
}

func (o *observations) add(ends []int, mix noiseMix) {
	next := observation{chained: o.points[ends[0]-1].chained && len(o.all) > 0}
	var total float64
	for _, end := range ends {
		phase, white := o.variances(end)
		distance := o.points[end].time - o.points[end-1].time
		weight := distance / (mix.phase*phase + mix.white*white)
		next.slopes, total = append(next.slopes, slope{end, weight}), total+weight*distance
	}
	last := slope{end: -1}
	if len(o.all) > 0 {
		last = o.all[len(o.all)-1].slopes[len(o.all[len(o.all)-1].slopes)-1]
	}
	for i := range next.slopes {
		s := &next.slopes[i]
		s.weight /= total
		p, q := o.points[s.end-1], o.points[s.end]
		phase, white := o.variances(s.end)
		next.phase[0], next.white[0] = next.phase[0]+s.weight*s.weight*phase, next.white[0]+s.weight*s.weight*white
		if shared := s.weight * last.weight; last.end == s.end-1 && i == 0 {
			next.phase[1], next.white[1] = -shared*p.noise, shared*p.width/6
		} else if last.end == s.end-1 {
			next.phase[0], next.white[0] = next.phase[0]-2*shared*p.noise, next.white[0]+shared*p.width/3
		}
		next.time += s.weight * (q.time - p.time) * centreOf([]tap{{time: p.time, width: p.width}, {time: q.time, width: q.width}})
		last = *s
	}
	o.all = append(o.all, next)
}

// of returns the frequencies that a phase gives the observations, in cycles a cell.
func (o *observations) of(s Series, cycles func(run *Run, k int) float64) []float64 {
	means, frequencies := make([]float64, len(o.points)), make([]float64, len(o.all))
	for i, p := range o.points {
		at, origin, sum := place{p.run, p.from}, math.NaN(), 0.0
		at.each(s, p.count, func(run *Run, k int) {
			x := cycles(run, k)
			if math.IsNaN(origin) {
				origin = x
			}
			sum += run.weight(k) * (x - origin)
		})
		means[i] = origin + sum*p.noise
	}
	for i, each := range o.all {
		for _, s := range each.slopes {
			frequencies[i] += s.weight * (means[s.end] - means[s.end-1])
		}
	}
	return frequencies
}

func measured(run *Run, k int) float64 { return run.Cycles[k] }

// tap is a point with its weight in a sum.
type tap struct{ time, width, weight float64 }

// taps returns observation i as a sum of points. A few of its slopes stand for many.
func (o *observations) taps(i int) (taps []tap) {
	const most = 6
	slopes := o.all[i].slopes
	add := func(end int, weight float64) {
		p, q := o.points[end-1], o.points[end]
		taps = append(taps, tap{p.time, p.width, -weight}, tap{q.time, q.width, weight})
	}
	var share float64
	for _, s := range slopes {
		if len(slopes) <= most {
			add(s.end, s.weight)
			continue
		}
		distance, before := o.points[s.end].time-o.points[s.end-1].time, share
		share += s.weight * distance
		if picks := math.Round(most*share) - math.Round(most*before); picks > 0 {
			add(s.end, picks/most/distance)
		}
	}
	return taps
}

// walkCovariance returns that of two sums of slopes under a walk of unit size. The phase has the
// generalised covariance |lag|³/12, and so slopes that are apart have minus half their distance.
func walkCovariance(a, b []tap) (sum float64) {
	for i := 0; i < len(a); i += 2 {
		for k := 0; k < len(b); k += 2 {
			p, q := a[i:i+2], b[k:k+2]
			if p[1].time < q[0].time || q[1].time < p[0].time {
				sum -= shareOf(p) * shareOf(q) * math.Abs(centreOf(p)-centreOf(q)) / 2
				continue
			}
			for _, x := range p {
				for _, y := range q {
					lag := math.Abs(x.time - y.time)
					cubed := lag * (lag*lag + (x.width*x.width+y.width*y.width)/4)
					if lag == 0 {
						cubed = cube(max(x.width, y.width)) / 10
					}
					sum += x.weight * y.weight * cubed / 12
				}
			}
		}
	}
	return sum
}

// shareOf returns the weight that a slope between two taps has in its observation.
func shareOf(ends []tap) float64 { return ends[1].weight * (ends[1].time - ends[0].time) }

// centreOf returns the time at which a drifting frequency equals that slope.
func centreOf(ends []tap) float64 {
	p, q := ends[0], ends[1]
	return (p.time+q.time)/2 + (q.width*q.width-p.width*p.width)/(24*(q.time-p.time))
}

// spread returns the variance of the frequencies about a polynomial of some degree, less
// that of a white phase noise of some size, and the coefficients of that polynomial's columns.
// Each is weighted for its error, by maximum likelihood.
func (o *observations) spread(s Series, frequencies []float64, degree int, noise float64) (variance float64, trend []float64) {
	const rounds = 8
	columns := [][]float64{slices.Repeat([]float64{1}, len(frequencies))}
	for d := 1; d <= min(degree, len(frequencies)-2); d++ {
		columns = append(columns, o.of(s, atTimes(s.polynomial(d))))
	}
	weights := slices.Repeat([]float64{1}, len(frequencies))
	for range rounds {
		var residual []float64
		trend, residual = leastSquares(columns, frequencies, weights)
		var total, sum float64
		for i, r := range residual {
			total, sum = total+weights[i]*weights[i], sum+weights[i]*weights[i]*(r*r-noise*o.all[i].phase[0])
		}
		if variance = max(0, sum/total); noise == 0 {
			break
		}
		least := slices.MinFunc(o.all, func(a, b observation) int { return cmp.Compare(a.phase[0], b.phase[0]) })
		for i, each := range o.all {
			weights[i] = (variance + noise*least.phase[0]) / (variance + noise*each.phase[0])
		}
	}
	return variance, trend[1:]
}
