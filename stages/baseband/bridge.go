package baseband

import (
	"math"
	"math/cmplx"
	"slices"
)

// A filter spreads a gap over its whole span, so a logger that loses a few
// samples now and then would be left with hardly a block. Where the source asks
// for it, a short gap is filled with the values that an autoregressive model of
// its surroundings finds least surprising (Janssen, Veldhuis and Vries, 1986).
// They continue every line in phase, and add no noise.
const (
	// bridgeOrder is the order of the model: enough for 16 real lines.
	bridgeOrder = 32
	// lowestOrder is that of one real line beside an offset, with one to spare.
	lowestOrder = 4
	// bridgeFlank is the number of samples on each side that the model is fitted to.
	bridgeFlank = 8 * bridgeOrder
)

// bridgeGaps fills the short gaps in x. Each gets the same values whatever range it is read in.
func bridgeGaps[T float](r record, read func([]T, int64) error, x samples[T], first int64) error {
	if r.bridge == 0 || !slices.ContainsFunc(x.values, func(v T) bool { return math.IsNaN(float64(v)) }) {
		return nil
	}
	margin := int64(r.bridge + bridgeFlank + 1)
	from, to := max(0, first-margin), min(r.Len(), first+int64(x.len())+margin)
	around := samples[T]{values: make([]T, int(to-from)*r.width), width: r.width}
	if err := read(around.values, from); err != nil {
		return err
	}
	shift, n := int(first-from), around.len()
	isMissing := func(i int) bool { return math.IsNaN(float64(around.values[i*r.width])) }
	for start, stop := 0, 0; start < shift+x.len(); start = stop + 1 {
		for stop = start; stop < n && isMissing(stop); {
			stop++
		}
		if stop == start || stop <= shift || stop-start > r.bridge {
			continue
		}
		low := max(0, start-bridgeFlank)
		near := around.complexes(low, min(n, stop+bridgeFlank))
		interpolate(near, start-low, stop-low)
		for i := max(start, shift); i < min(stop, shift+x.len()); i++ {
			parts := [2]T{T(real(near[i-low])), T(imag(near[i-low]))}
			copy(x.values[(i-shift)*r.width:], parts[:r.width])
		}
	}
	return nil
}

func (x samples[T]) complexes(from, to int) []complex128 {
	z := make([]complex128, to-from)
	for i := range z {
		re, im := x.at(from + i)
		z[i] = complex(float64(re), float64(im)*float64(x.width-1))
	}
	return z
}

// interpolate fills x[start:stop], unless other gaps are too near.
func interpolate(x []complex128, start, stop int) {
	order := 0
	for order < min(bridgeOrder, start, len(x)-stop) && !cmplx.IsNaN(x[start-1-order]+x[stop+order]) {
		order++
	}
	if order < lowestOrder {
		return
	}
	// The sum of the squared errors of prediction is least where the samples,
	// filtered by the model forwards and backwards, vanish throughout the gap.
	model := burg(x, order)
	filter := func(lag int) (sum complex128) {
		for k := max(0, -lag); k < len(model) && k+lag < len(model); k++ {
			sum += cmplx.Conj(model[k]) * model[k+lag]
		}
		return sum
	}
	count, taps := stop-start, make([]complex128, 2*order+1)
	for i := range taps {
		taps[i] = filter(i - order)
	}
	rows := make([][]complex128, count)
	for i := range rows {
		rows[i] = make([]complex128, count+1)
		for k, tap := range taps {
			if j := i + order - k; j >= 0 && j < count {
				rows[i][j] = tap
			} else {
				rows[i][count] -= tap * x[start+j]
			}
		}
	}
	solve(rows, x[start:stop])
}

// burg returns the filter that gives the error of prediction, fitted by Burg's
// method to those stretches of x that hold no gap.
func burg(x []complex128, order int) []complex128 {
	scale := 0.0 // keeps the squares of the faintest and the loudest samples in range
	for _, v := range x {
		if size := math.Abs(real(v)) + math.Abs(imag(v)); size > scale {
			scale = size
		}
	}
	forward := make([]complex128, len(x))
	for i, v := range x {
		forward[i] = complex(real(v)/scale, imag(v)/scale)
	}
	backward, model := slices.Clone(forward), []complex128{1}
	for range order {
		forward, backward = forward[1:], backward[:len(backward)-1]
		var cross complex128
		var power float64
		for i, f := range forward {
			if b := backward[i]; !cmplx.IsNaN(f + b) {
				cross, power = cross+f*cmplx.Conj(b), power+real(f*cmplx.Conj(f)+b*cmplx.Conj(b))
			}
		}
		// Errors below this are those of rounding, and a model of them would be singular.
		if !(power > 1e-16*float64(len(x))) {
			break
		}
		reflection := cross * complex(-2/power, 0)
		for i, f := range forward {
			forward[i], backward[i] = f+reflection*backward[i], backward[i]+cmplx.Conj(reflection)*f
		}
		model = append(model, 0)
		before := slices.Clone(model)
		for k := range model {
			model[k] += reflection * cmplx.Conj(before[len(model)-1-k])
		}
	}
	return model
}

// solve sets x from positive definite equations, each a row with its right side last.
func solve(rows [][]complex128, x []complex128) {
	for i, pivot := range rows {
		for _, row := range rows[i+1:] {
			share := row[i] / pivot[i]
			for j := i; j < len(row); j++ {
				row[j] -= share * pivot[j]
			}
		}
	}
	for i, row := range slices.Backward(rows) {
		x[i] = row[len(x)]
		for j := i + 1; j < len(x); j++ {
			x[i] -= row[j] * x[j]
		}
		x[i] /= row[i]
	}
}
