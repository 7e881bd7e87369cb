package predict

import (
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"github.com/tonewalk/tonewalk/stages/internal/banded"
)

const (
	// halfKernel is the reach of the sinc that gives a value between the points of
	// the grid. It is good to 1% up to 0.42 cycles a step.
	halfKernel = 12
	// slack is the variance by which a sample may miss the curve, over that of the
	// model's own errors. Two samples at nearly one time then add no more noise than one.
	slack = 0.25
)

// Regrid fills dst with the values of a record at the whole numbers from first on, given
// its samples x at ascending times. They are those of the band-limited curve that passes
// nearest the samples and surprises a model of itself least. A gap of over longest steps is NaN.
func Regrid(dst []complex128, first int, times []float64, x []complex128, longest int) {
	const rounds = 3
	from := first - Flank
	grid := slices.Repeat([]complex128{cmplx.NaN()}, len(dst)+2*Flank)
	within := func(first, count int) (int, int) {
		return sort.SearchFloat64s(times, float64(first)-0.5), sort.SearchFloat64s(times, float64(first+count)-0.5)
	}
	for i, end := within(from, len(grid)); i < end; i++ {
		if !cmplx.IsNaN(x[i]) {
			grid[int(math.Floor(times[i]+0.5))-from] = x[i]
		}
	}
	Fill(grid, longest)
	for start, part := range between(grid, 0) {
		i, end := within(from+start, len(part))
		for range rounds {
			burg(part).fit(part, float64(from+start), times[i:end], x[i:end])
		}
	}
	copy(dst, grid[Flank:])
}

// fit replaces a stretch of the grid, whose first point is at the time start, by the curve through some samples.
func (m model) fit(grid []complex128, start float64, times []float64, x []complex128) {
	q := m.precision(len(grid))
	system := banded.New(len(grid), max(q.order, 2*halfKernel))
	for i := range grid {
		row := system.Row(i)
		for d := range min(q.order+1, len(grid)-i) {
			row[d] = q.at(i, i+d) * (slack / 2) // the errors are summed both ways
		}
	}
	var store [2 * halfKernel]float64
	for s, time := range times {
		if cmplx.IsNaN(x[s]) {
			continue
		}
		low, weights := lanczos(store[:0], time-start, len(grid))
		for k, weight := range weights {
			row := system.Row(low + k)
			for d, other := range weights[k:] {
				row[d] += complex(weight*other, 0)
			}
			system.Right[low+k] += complex(weight, 0) * x[s]
		}
	}
	copy(grid, system.Solve())
}

// lanczos appends the weights of Lanczos's interpolation at a time, for the points from
// low on. Near an end of the n points it is shorter.
func lanczos(weights []float64, time float64, n int) (low int, _ []float64) {
	time = max(0, min(time, float64(n-1)))
	whole := int(time)
	reach := min(halfKernel, whole+1, n-1-whole)
	if time == float64(whole) {
		return whole, append(weights, 1)
	}
	var sum float64
	for point := whole + 1 - reach; point <= whole+reach; point++ {
		angle := math.Pi * (time - float64(point))
		weight := math.Sin(angle) * math.Sin(angle/float64(reach)) / (angle * angle)
		weights, sum = append(weights, weight), sum+weight
	}
	for i := range weights {
		weights[i] /= sum
	}
	return whole + 1 - reach, weights
}
