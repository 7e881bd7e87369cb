package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// An event is a feature of the steps that has a size and a place: a jump at a
// time, or a periodic term at a frequency.
type event interface {
	// columns returns the coefficients of its shapes, the last of which is the
	// change that a small move of its place makes.
	columns() [][]float64
	// moved returns the event after a regression has given those shapes these weights.
	moved(sp *spectrum, weights []float64) event
	// price returns −2 log of the prior density of those weights, given their variances.
	price(sp *spectrum, weights, variances []float64) float64
}

// sizeRange is the number of e-folds over which the size of an event is taken
// to be equally likely beforehand.
const sizeRange = 3

// account explains a spectrum as some events over a wander.
type account struct {
	events []event
	wander fit
	// weights and variances belong to the shapes of the events, in order.
	weights, variances [][]float64
	residual           []float64
	left               []band // the residual, pooled
	// cost is −2 log of the evidence, with the sizes and places integrated out, so
	// that accounts with different numbers of events can be compared.
	cost float64
}

// search looks for events in one spectrum.
type search struct {
	*spectrum
	within limits
	// trend holds the shapes that every account has.
	trend [][]float64
	room  []float64 // for the normal equations
}

// newSearch gives a steep wander a cubic trend in its steps. Without that, the
// slope of a smooth curve at the ends of the record would pass for jumps there.
func newSearch(sp *spectrum, within limits, wander fit) *search {
	const steep, fewestModes = 2.75, 24
	s := &search{sp, within.fixing(inner, wander.parameters[inner]), append([][]float64{sp.o}, sp.known...), nil}
	for degree := max(sp.series.Trend, 1) + 1; degree <= 4 && wander.index > steep && len(sp.z) > fewestModes; degree++ {
		s.trend = append(s.trend, sp.column(sp.series.polynomial(degree)))
	}
	return s
}

// settle returns the best account that it can reach from some events and a
// wander, by fitting each to what the other leaves. It gives up once the cost
// can no longer be expected to fall below a goal.
func (s *search) settle(events []event, wander fit, goal float64) account {
	const rounds, reach, placed = 12, 4, 0.01 // the last in variances
	tolerance := max(0.5, float64(len(events))/4)
	best := s.regress(events, wander)
	for a, round := best, 0; round < rounds && !math.IsInf(a.cost, 1); round++ {
		events = make([]event, len(a.events))
		for i, e := range a.events {
			move := len(a.weights[i]) - 1
			if events[i] = e; square(a.weights[i][move]) > placed*a.variances[i][move] {
				events[i] = e.moved(s.spectrum, a.weights[i])
			}
		}
		before := a.cost
		if a = s.regress(events, s.refit(a)); a.cost < best.cost {
			best = a
		}
		if fall := math.Abs(before - a.cost); fall < tolerance || a.cost-reach*fall > goal {
			break
		}
	}
	return best
}

// refit returns the power law of whole index that fits the residual best, near the last one.
func (s *search) refit(a account) fit {
	best := fitLaw(a.left, a.wander.law, s.within, &a.wander)
	if !a.wander.present {
		return best
	}
	return climb(a.left, best, s.within)
}

// climb moves the index of a fit in whole numbers while that helps.
func climb(bands []band, best fit, within limits) fit {
	const worthwhile = 1
	for _, side := range []float64{1, -1} {
		start := best.index
		for index := start + side; flickerIndex <= index && index <= indices[len(indices)-1]; index += side {
			next := fitLaw(bands, powerLaw(index), within, &best)
			if !(next.deviance < best.deviance-worthwhile) {
				break
			}
			best = next
		}
		if best.index != start {
			break
		}
	}
	return best
}

// regress fits the sizes of events by least squares, weighted for a wander.
func (s *search) regress(events []event, wander fit) account {
	a := account{events: events, wander: wander, cost: math.Inf(1)}
	columns := slices.Clone(s.trend)
	for _, e := range events {
		columns = append(columns, e.columns()...)
	}
	n, k := len(s.z), len(columns)
	if 2*k > n {
		return a
	}
	a.left = slices.Clone(s.bands)
	var cost float64
	for i, b := range s.bands {
		a.left[i].zz, a.left[i].zo, a.left[i].oo, a.left[i].known = 0, 0, 0, nil
		cost += b.count * math.Log(wander.variance[i])
	}
	normal, right, scales := s.normalEquations(columns, wander, a.left)
	for _, scale := range scales {
		cost -= 2*math.Log(scale) + math.Log(2*math.Pi)
	}
	var factors mat.Cholesky
	var covariance mat.SymDense
	if !factors.Factorize(normal) || factors.InverseTo(&covariance) != nil {
		return a
	}
	weights, variances := make([]float64, k), make([]float64, k)
	a.residual = slices.Clone(s.z)
	for c, column := range columns {
		for d := range k {
			weights[c] += scales[c] * covariance.At(c, d) * right.AtVec(d)
		}
		variances[c] = scales[c] * scales[c] * covariance.At(c, c)
		addScaled(a.residual, -weights[c], column)
	}
	for j, i := range s.band {
		a.left[i].zz += a.residual[j] * a.residual[j]
	}
	for i := range a.left {
		const least = 0.1 // shapes that overlap use up the same degrees twice
		a.left[i].count = max(a.left[i].count, least*s.bands[i].count)
		cost += a.left[i].zz / wander.variance[i]
	}
	at := len(s.trend)
	for _, e := range events {
		end := at + len(e.columns())
		a.weights, a.variances = append(a.weights, weights[at:end]), append(a.variances, variances[at:end])
		cost, at = cost+e.price(s.spectrum, weights[at:end], variances[at:end]), end
	}
	if cost += factors.LogDet(); !math.IsNaN(cost) {
		a.cost = cost
	}
	return a
}

// normalEquations returns those of some shapes, each times a scale that gives it unit
// weight. It takes from the bands the degree of freedom that each shape uses up.
func (s *search) normalEquations(columns [][]float64, wander fit, left []band) (normal *mat.SymDense, right *mat.VecDense, scales []float64) {
	const tile = 256 // modes at a time, which keeps many shapes in the cache
	k := len(columns)
	sums, data, products := make([]float64, k*k), make([]float64, k), make([]float64, 2*(k+1))
	s.room = slices.Grow(s.room[:0], k*len(left)+(k+1)*tile)[:k*len(left)+(k+1)*tile]
	inBand, rows := s.room[:k*len(left)], s.room[k*len(left):]
	clear(inBand)
	for from, to := 0, 0; from < len(s.z); from = to {
		i := s.band[from]
		for to < min(len(s.z), from+tile) && s.band[to] == i {
			to++
		}
		// Row 0 is the data, and row c+1 shape c.
		row := func(r int) []float64 { return rows[r*tile:][:to-from] }
		copy(row(0), s.z[from:])
		for c, column := range columns {
			copy(row(c+1), column[from:])
		}
		precision := 1 / wander.variance[i]
		for c := 0; c < k; c += 2 {
			last := min(c+1, k-1)
			kernel.Best().Filter(products[:2*(last+2)], rows, row(c+1), row(last+1), tile)
			for e := c; e <= last; e++ {
				with := func(r int) float64 { return precision * products[2*r+e-c] }
				data[e], inBand[i*k+e] = data[e]+with(0), inBand[i*k+e]+with(e+1)
				for d := range e + 1 {
					sums[d*k+e] += with(d + 1)
				}
			}
		}
	}
	scales = make([]float64, k)
	for c := range k {
		scales[c] = 1 / math.Sqrt(sums[c*k+c])
		data[c] *= scales[c]
		for d := range c + 1 {
			sums[d*k+c] *= scales[c] * scales[d]
		}
		for i := range left {
			left[i].count -= scales[c] * scales[c] * inBand[i*k+c]
		}
	}
	return mat.NewSymDense(k, sums), mat.NewVecDense(k, data), scales
}

// weighted returns each coefficient of the residual over its variance. Composed, they give
// the sum that matches a lone step at each cell.
func (s *search) weighted(a account) []float64 {
	weighted := make([]float64, len(a.residual))
	for j, i := range s.band {
		weighted[j] = a.residual[j] / a.wander.variance[i]
	}
	return weighted
}

// telling returns the number of modes in which a fit's wander outweighs the phase noise.
func telling(bands []band, f fit) (count float64) {
	for i, b := range bands {
		count += b.count * (1 - f.parameters[phase]*b.phase/f.variance[i])
	}
	return count
}
