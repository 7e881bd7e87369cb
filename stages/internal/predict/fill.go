package predict

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/stages/internal/banded"
)

// Flank is the number of samples on each side of a gap that its values rest on.
const Flank = 8 * order

// Fill gives each gap of up to longest samples the values that a model of the samples
// round it finds least surprising (Janssen, Veldhuis and Vries, IEEE Trans. ASSP 34, 1986).
func Fill(x []complex128, longest int) {
	for _, part := range between(x, longest) {
		var missing []int
		for first, end := range gaps(part) {
			for i := first; i < end; i++ {
				missing = append(missing, i)
			}
		}
		if len(missing) == 0 {
			continue
		}
		// Many gaps leave only short stretches, and so a coarse model. Its values then
		// serve to fit a finer one, and each round gains about 20 dB.
		const rounds = 4
		m := burg(around(part, missing))
		m.fill(part, missing)
		for round := 0; round < rounds && len(missing)*order > len(part); round++ {
			burg(around(part, missing)).fill(part, missing)
		}
	}
}

// around returns a few pieces of x that hold some of the given samples, with a gap after each.
func around(x []complex128, missing []int) (pieces []complex128) {
	const most = 3
	if len(x) <= most*2*Flank {
		return x
	}
	count := min(most, len(missing))
	for i := range count {
		middle := missing[(2*i+1)*len(missing)/(2*count)]
		pieces = append(append(pieces, x[max(0, middle-Flank):min(len(x), middle+Flank)]...), cmplx.NaN())
	}
	return pieces
}

// fill minimises the errors of prediction over the given samples of a stretch.
func (m model) fill(x []complex128, missing []int) {
	const ridge = 1e-13 // of the diagonal, for a record with no noise
	for _, i := range missing {
		x[i] = 0
	}
	q := m.precision(len(x))
	system := banded.New(len(missing), q.order)
	for u, i := range missing {
		row := system.Row(u)
		for d := 0; u+d < len(missing) && missing[u+d]-i <= q.order; d++ {
			row[d] = q.at(i, missing[u+d])
		}
		row[0] *= 1 + ridge
		for j := max(0, i-q.order); j < i; j++ {
			system.Right[u] -= cmplx.Conj(q.at(j, i)) * x[j]
		}
		for j := i + 1; j < min(len(x), i+q.order+1); j++ {
			system.Right[u] -= q.at(i, j) * x[j]
		}
	}
	for u, v := range system.Solve() {
		x[missing[u]] = v
	}
}

// Extend continues each stretch into the gaps on both its sides, for up to reach samples,
// and leaves zeros beyond. A filter of twice that length then sees no edge.
func Extend(x []complex128, reach int) {
	known := slices.Clone(x)
	for first, end := range gaps(known) {
		clear(x[first:end])
		before := slices.Clone(known[max(0, first-Flank):first])
		after := slices.Clone(known[end:min(len(x), end+Flank)])
		slices.Reverse(after)
		length := end - first
		for i, v := range ahead(before, min(length, 2*reach)) {
			x[first+i] += v
		}
		for i, v := range ahead(after, min(length, 2*reach)) {
			x[end-1-i] += v
		}
	}
}

// ahead predicts the count samples after x, faded out so that those from both sides of
// a gap of that length add up to one.
func ahead(x []complex128, count int) []complex128 {
	stretch := len(x)
	for _, end := range gaps(x) {
		stretch = len(x) - end
	}
	if stretch == 0 {
		return nil
	}
	a, from := burg(x).filter(max(1, stretch/2)), len(x)
	for range count {
		var next complex128
		for k := 1; k < len(a); k++ {
			next -= a[k] * x[len(x)-k]
		}
		x = append(x, next)
	}
	for i := range count {
		x[from+i] *= complex((1+math.Cos(math.Pi*(float64(i)+0.5)/float64(count)))/2, 0)
	}
	return x[from:]
}
