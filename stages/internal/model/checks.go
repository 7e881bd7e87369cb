package model

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// unevenness whitens the steps by a fit, and measures how far they are from
// normal and alike. Clustering is the mean product of the squares of steps a few
// cells apart, over what it would be if their sizes were independent; an excess
// within its own sampling error counts as none.
func (sp *spectrum) unevenness(coefficients []float64, f fit) (clustering, kurtosis float64) {
	const nearest, farthest, largest = 4, 11, 16
	whitened := make([]float64, len(sp.z))
	for j, i := range sp.band {
		whitened[j] = f.residual(sp, coefficients, j) / math.Sqrt(f.variance[i])
	}
	squares, rows, n := sp.inOrderOfTime(whitened)
	variance := dot(squares, squares) / n
	if variance == 0 {
		return 1, 3
	}
	var mean float64
	for k, v := range squares {
		kurtosis += square(v*v/variance) / n
		squares[k] = min(v*v/variance, largest) // a lone large step is no spell
		mean += squares[k] / n
	}
	var sum, pairs float64
	for _, row := range rows {
		for lag := nearest; lag <= min(farthest, len(row)); lag++ {
			sum, pairs = sum+dot(row[lag:], row[:len(row)-lag]), pairs+float64(len(row)-lag)
		}
	}
	return max(1, sum/max(pairs, 1)/(mean*mean)-1/math.Sqrt(float64(len(sp.z)))), kurtosis
}

// inOrderOfTime returns the steps that have some coefficients, their unbroken rows and their
// number. They are those of the runs, or the changes behind the dense modes if these are more.
func (sp *spectrum) inOrderOfTime(coefficients []float64) (steps []float64, rows [][]float64, count float64) {
	if sp.fast() < len(sp.slow) {
		all := make([]float64, len(sp.dense.later))
		for at, j := range sp.slow {
			all[j] = coefficients[sp.fast()+at]
		}
		for a := range all {
			steps = append(steps, dot(sp.dense.rotation.RawRowView(a), all))
		}
		return steps, [][]float64{steps}, float64(len(steps))
	}
	first, _ := sp.series.span()
	steps = sp.compose(coefficients)
	for _, p := range sp.pieces {
		if p.from < p.to {
			rows, count = append(rows, steps[p.first-first:][:p.n]), count+float64(p.n)
		}
	}
	return steps, rows, count
}

// group is some adjacent bands.
type group struct {
	from, to int
	count    float64
}

// groups joins bands until each group spans a ratio in frequency and has so many modes.
func groups(bands []band, ratio, fewest float64) (all []group) {
	var g group
	for i, b := range bands {
		g.to, g.count = i+1, g.count+b.count
		if i+1 == len(bands) || g.count >= fewest && bands[i+1].omega > ratio*bands[g.from].omega {
			all, g = append(all, g), group{from: i + 1}
		}
	}
	return all
}

// goodness returns the p-value of a fit, from the power in half octaves. A law is
// not asked to hold more closely than a tolerance, or every long record would fail.
func goodness(bands []band, f fit, clustering float64) float64 {
	const fewest, tolerance, fitted = 6, 0.15, 3
	var sum, dof float64
	for _, g := range groups(bands, math.Sqrt2, fewest) {
		var ratio float64
		for i := g.from; i < g.to; i++ {
			ratio += f.power(&bands[i]) / f.variance[i] / g.count
		}
		// The cube root of a χ² variable is close to normal.
		variance := 2 / (9 * g.count)
		sum, dof = sum+square(math.Cbrt(ratio)-1+variance)/(variance*clustering+square(tolerance/3)), dof+1
	}
	return distuv.ChiSquared{K: max(1, dof-fitted)}.Survival(sum)
}
