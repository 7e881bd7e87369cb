package model

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// mostObservations bounds the eigenproblem, whose cost is the cube of it.
	mostObservations = 256
	// An even record with gaps takes this many, and one more for each run. Its finer
	// scales are left to the modes of the runs.
	fewObservations = 32
)

// dense holds the modes of any times: the sums of the changes d between adjacent
// observations in which a walk and the noise are both uncorrelated. With W and N for
// the covariances that those give d, they solve
//
//	W v = λ (W + μN) v,  vᵀW v = 1.
//
// On even times they are the beam's. The μ changes no mode, but centres the ratios of
// walk to noise, which span 15 decades, on what double precision resolves.
// They never change once made.
type dense struct {
	*observations
	// later has the observation at the end of each change.
	later []int
	// shapes has a row of weights on the changes for each mode, from the slowest. The rows of
	// rotation turn the modes' coefficients back into uncorrelated values in order of time.
	shapes, rotation *mat.Dense
	// bands describe each mode, with a count of 1.
	bands []band
	// waves has each mode's response to steps of cos ωt and of sin ωt, at each of the omegas.
	waves  *mat.Dense
	omegas []float64
}

// newDense returns nil if there is no change to resolve.
func newDense(s Series, mix noiseMix) *dense {
	wanted := min(mostObservations, fewObservations+len(s.Runs))
	if s.isUneven() {
		wanted = mostObservations
	}
	d := &dense{observations: observe(s, wanted, mix)}
	taps := make([][]tap, len(d.all))
	for i, o := range d.all {
		if taps[i] = d.taps(i); o.chained {
			d.later = append(d.later, i)
		}
	}
	n := len(d.later)
	if n == 0 {
		return nil
	}
	// Beyond neighbours, a walk's covariance is minus half the distance of two mean times.
	means := make([]float64, len(taps))
	for i := range taps {
		for k := 0; k < len(taps[i]); k += 2 {
			means[i] += shareOf(taps[i][k:]) * centreOf(taps[i][k:])
		}
	}
	walk := d.covariance(func(i, k int) float64 {
		if i-k > 1 {
			return -(means[i] - means[k]) / 2
		}
		return walkCovariance(taps[i], taps[k])
	})
	near := func(of func(observation) [2]float64) func(i, k int) float64 {
		return func(i, k int) float64 {
			if i-k > 1 {
				return 0
			}
			return of(d.all[i])[i-k]
		}
	}
	phase, white := d.covariance(near(func(o observation) [2]float64 { return o.phase })), d.covariance(near(func(o observation) [2]float64 { return o.white }))
	if !d.solve(walk, phase, white, mix) {
		return nil
	}
	d.addWindows(s, taps)
	return d
}

// covariance returns that of the changes, from that of observations i ≥ k. Changes that
// are more than two apart have none.
func (d *dense) covariance(of func(i, k int) float64) *mat.SymBandDense {
	const reach = 2
	n := len(d.later)
	c := mat.NewSymBandDense(n, min(reach, n-1), nil)
	at := func(i, k int) float64 { return of(max(i, k), min(i, k)) }
	for a, i := range d.later {
		for b := a; b < min(n, a+reach+1) && d.later[b]-i == b-a; b++ {
			k := d.later[b]
			c.SetSymBand(a, b, at(i, k)-at(i-1, k)-at(i, k-1)+at(i-1, k-1))
		}
	}
	return c
}

// solve finds the modes and their variances, and reports whether it could.
func (d *dense) solve(walk, phase, white *mat.SymBandDense, mix noiseMix) bool {
	n := len(d.later)
	noise := func(a, b int) float64 { return mix.phase*phase.At(a, b) + mix.white*white.At(a, b) }
	ratios := make([]float64, n)
	for a := range n {
		ratios[a] = walk.At(a, a) / noise(a, a)
	}
	slices.Sort(ratios)
	shift, sum := ratios[n/2]*float64(n), mat.NewSymDense(n, nil)
	for a := range n {
		for b := a; b < min(n, a+3); b++ {
			sum.SetSym(a, b, walk.At(a, b)+shift*noise(a, b))
		}
	}
	var factors mat.Cholesky
	var root mat.TriDense
	if !factors.Factorize(sum) {
		return false
	}
	factors.LTo(&root)
	// The factor is banded too, so that dividing by it takes n² steps.
	divide := func(m *mat.Dense, transposed bool) {
		for step := range n {
			a, side := step, -1
			if transposed {
				a, side = n-1-step, 1
			}
			for b := a + side; b >= 0 && b < n && (b-a)*side <= 2; b += side {
				addScaled(m.RawRowView(a), -root.At(max(a, b), min(a, b)), m.RawRowView(b))
			}
			floats.Scale(1/root.At(a, a), m.RawRowView(a))
		}
	}
	half := mat.DenseCopyOf(walk)
	divide(half, false)
	whole := mat.DenseCopyOf(half.T())
	divide(whole, false)
	floats.Scale(-1, whole.RawMatrix().Data) // so that the slowest comes first
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, whole.RawMatrix().Data), true) {
		return false
	}
	d.rotation = new(mat.Dense)
	eigen.VectorsTo(d.rotation)
	columns := mat.DenseCopyOf(d.rotation)
	divide(columns, true)
	d.shapes = mat.DenseCopyOf(columns.T())
	product := mat.NewVecDense(n, nil)
	for j := range n {
		shape := d.shapes.RawRowView(j)
		variance := func(c *mat.SymBandDense) float64 {
			c.MulVecTo(product, false, mat.NewVecDense(n, shape))
			return dot(shape, product.RawVector().Data)
		}
		size := variance(walk)
		if !(size > 0) {
			return false
		}
		floats.Scale(1/math.Sqrt(size), shape)
		d.bands = append(d.bands, band{count: 1, phase: variance(phase), white: variance(white), near: 1})
	}
	return true
}

// addWindows finds how much of each mode lies at each ω: its spectral window, through
// which it sees a law. The frequencies are π/T apart as far as the modes are narrow, and
// thin out beyond. What that misses is put right by two sums that are known exactly,
// the mode's variances under a walk and under white frequency noise.
func (d *dense) addWindows(s Series, taps [][]tap) {
	const widest, beyond = 0.04, 4 // a step over its ω; and the last ω times the shortest slope
	first, cells := s.span()
	n, middle, shortest := len(d.later), float64(first)+float64(cells)/2, math.Inf(1)
	for _, each := range taps {
		for i := 0; i < len(each); i += 2 {
			shortest = min(shortest, each[i+1].time-each[i].time)
		}
	}
	unit := math.Pi / float64(cells)
	var omegas, widths []float64
	for omega := unit; omega*shortest < beyond*math.Pi || len(omegas) <= n; {
		step := max(unit, min(unit*square(omega/unit/float64(n+2)), widest*omega))
		omegas, widths, omega = append(omegas, omega), append(widths, step), omega+step
	}
	responses, changes := mat.NewDense(len(taps), 2*len(omegas), nil), mat.NewDense(n, 2*len(omegas), nil)
	for i, each := range taps {
		row := responses.RawRowView(i)
		for _, t := range each {
			for g, omega := range omegas {
				gain := -t.weight / (omega * omega)
				if u := omega * t.width / 2; u > 0 {
					gain *= math.Sin(u) / u
				}
				sin, cos := math.Sincos(omega * (t.time - middle))
				row[2*g], row[2*g+1] = row[2*g]+gain*cos, row[2*g+1]+gain*sin
			}
		}
	}
	for a, i := range d.later {
		floats.SubTo(changes.RawRowView(a), responses.RawRowView(i), responses.RawRowView(i-1))
	}
	d.waves, d.omegas = new(mat.Dense), omegas
	d.waves.Mul(d.shapes, changes)

	grid, node := newGrid(omegas, widths)
	drift := d.resolve(d.of(s, atTimes(s.polynomial(1))))
	for j := range d.bands {
		b, row := &d.bands[j], d.waves.RawRowView(j)
		b.grid, b.window = grid, make([]float64, len(grid))
		b.window[0] = drift[j] * drift[j] * unit / (2 * math.Pi) // half a step from ω = 0
		for g := range omegas {
			b.window[node[g]] += (square(row[2*g]) + square(row[2*g+1])) * widths[g] / math.Pi
		}
		b.settleWindow()
	}
}

// newGrid pools some frequencies as the bands are, and returns the node of each.
func newGrid(omegas, widths []float64) (grid []float64, node []int) {
	for from, to := 0, 0; from < len(omegas); from = to {
		var total, sum float64
		for ; to < len(omegas) && omegas[to] < bandRatio*omegas[from]; to++ {
			total, sum, node = total+widths[to], sum+widths[to]*omegas[to], append(node, len(grid))
		}
		grid = append(grid, sum/total)
	}
	return grid, node
}

// settleWindow scales a window, and its upper part, to the two known sums. It sets the mode's ω.
func (b *band) settleWindow() {
	const rounds = 4
	sums := func() (walk, white, logOmega float64) {
		for g, w := range b.window {
			walk, white, logOmega = walk+w, white+w*square(b.grid[g]), logOmega+w*math.Log(b.grid[g])
		}
		return walk, white, logOmega / walk
	}
	for range rounds {
		walk, white, _ := sums()
		var upper float64
		for g, w := range b.window {
			if square(b.grid[g]) > white/walk {
				upper += w * square(b.grid[g])
			}
		}
		for g := range b.window {
			if square(b.grid[g]) > white/walk {
				b.window[g] *= min(max(1+(b.white*walk-white)/upper, 0.25), 4)
			}
		}
	}
	walk, _, logOmega := sums()
	floats.Scale(1/walk, b.window)
	b.omega = max(math.Exp(logOmega), slowestMode*b.grid[0])
	b.flat = b.omega * b.omega
	for g, w := range b.window {
		if b.grid[g] <= math.Pi {
			b.flicker += w * cube(b.grid[g])
		}
	}
}

// resolve returns the coefficients of the observations' frequencies in every mode.
func (d *dense) resolve(frequencies []float64) []float64 {
	changes, z := make([]float64, len(d.later)), make([]float64, len(d.later))
	for a, i := range d.later {
		changes[a] = frequencies[i] - frequencies[i-1]
	}
	for j := range z {
		z[j] = dot(d.shapes.RawRowView(j), changes)
	}
	return z
}

// meanStep returns the drift that some frequencies have from change to change.
func (d *dense) meanStep(frequencies []float64) float64 {
	var rise, time float64
	for _, i := range d.later {
		rise, time = rise+frequencies[i]-frequencies[i-1], time+d.all[i].time-d.all[i-1].time
	}
	return rise / time
}

// boundary returns the times at which the observation before change a ends, and the next begins.
func (d *dense) boundary(a int) (end, start float64) {
	before, after := d.all[d.later[a]-1], d.all[d.later[a]]
	return d.points[before.slopes[len(before.slopes)-1].end].time, d.points[after.slopes[0].end-1].time
}

// gapAt returns the distance between the points on both sides of a time.
func (d *dense) gapAt(cell float64) float64 {
	next := sort.Search(len(d.points), func(i int) bool { return d.points[i].time > cell })
	next = min(max(next, 1), len(d.points)-1)
	return max(d.points[next].time-d.points[next-1].time, 1)
}
