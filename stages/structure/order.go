package structure

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

const (
	orderBlocks = 1024 // the most blocks that the test looks at
	blockCells  = 32   // a block is averaged down to at most this many cells
	widestSweep = 12   // bins a block, either way
	// Fitting a weak tone raises the mean of cos 2θ by about this much over the
	// SNR of a block, as simulation shows.
	fitBias = 0.2
)

// modulationP returns the p-values of "the frequency is constant within each
// block" and of "it is linear".
//
// With the simpler law fitted and taken out, what is left of a block has a
// complex coefficient on the next polynomial: quadratic phase for a ramp, cubic
// for a bend. Noise of any level or colour, and other tones, give that
// coefficient a uniform angle, whereas modulation turns it across the tone's
// phase. So cos 2θ has mean 0 and variance ½ under the null, and no one block
// can sway the sum.
func modulationP(ctx context.Context, b *baseband.Blocks, t *track.Track, blockSNR float64) (constant, linear float64, err error) {
	fit := newChirpFit(b.N)
	samples := make([]complex64, b.N)
	var ramps, bends, count float64
	for _, k := range spread(t.Valid, min(orderBlocks, affordable(b))) {
		if err := ctx.Err(); err != nil {
			return 0, 0, err
		}
		if err := b.Read(samples, k, 1); err != nil {
			return 0, 0, err
		}
		ramp, bend := fit.leanings(samples, carrier(b, t, k))
		if !math.IsNaN(ramp + bend) {
			ramps, bends, count = ramps+ramp, bends+bend, count+1
		}
	}
	null := distuv.Normal{Mu: count * fitBias / math.Pow(10, blockSNR/10), Sigma: math.Sqrt(max(count, 1) / 2)}
	return null.Survival(ramps), null.Survival(bends), nil
}

// spread picks up to limit valid blocks, evenly over the record.
func spread(valid []bool, limit int) []int {
	total := countValid(valid)
	picked := make([]int, 0, min(limit, total))
	seen := 0
	for k, ok := range valid {
		if ok {
			if len(picked)*total <= seen*limit {
				picked = append(picked, k)
			}
			seen++
		}
	}
	return picked
}

// A chirpFit fits a polynomial phase to blocks of one length.
type chirpFit struct {
	cellSize int
	basis    [4][]float64   // orthonormal polynomials over the cells
	sweeps   [][]complex128 // each takes out one trial ramp
	cells    []complex128
	steady   []complex128
}

func newChirpFit(n int) *chirpFit {
	size := (n + blockCells - 1) / blockCells
	count := n / size
	f := &chirpFit{cellSize: size, basis: polynomials(count), cells: make([]complex128, count), steady: make([]complex128, count)}
	for sweep := -widestSweep; sweep <= widestSweep; sweep++ {
		row := make([]complex128, count)
		for j := range row {
			x := (float64(j) - float64(count-1)/2) * float64(size) / float64(n)
			row[j] = cmplx.Rect(1, -math.Pi*float64(sweep)*x*x)
		}
		f.sweeps = append(f.sweeps, row)
	}
	return f
}

// leanings returns cos 2θ for the ramp and for the bend of a block whose tone
// lies at the given cycles per sample.
func (f *chirpFit) leanings(samples []complex64, carrier float64) (ramp, bend float64) {
	samples = samples[(len(samples)-f.cellSize*len(f.cells))/2:]
	phasor, turn := complex(1, 0), cmplx.Rect(1, -2*math.Pi*carrier)
	for j := range f.cells {
		var sum complex128
		for _, x := range samples[j*f.cellSize:][:f.cellSize] {
			sum += complex128(x) * phasor
			phasor *= turn
		}
		f.cells[j] = sum
	}
	copy(f.steady, f.cells)
	f.flatten(f.steady, 1)
	f.removeBestSweep(f.cells)
	f.flatten(f.cells, 2)

	floor := phaseFloor * cmplx.Abs(project(f.cells, f.basis[0]))
	leaning := func(across, along float64) float64 {
		return (across*across - along*along) / (across*across + along*along + floor*floor)
	}
	// A wide ramp would leak into the part along the tone, had it been left in.
	ramp = leaning(imag(project(f.steady, f.basis[2])), real(project(f.cells, f.basis[2])))
	cubic := project(f.cells, f.basis[3])
	return ramp, leaning(imag(cubic), real(cubic))
}

func (f *chirpFit) removeBestSweep(cells []complex128) {
	best, most := f.sweeps[widestSweep], 0.0
	for _, sweep := range f.sweeps {
		var sum complex128
		for j, z := range cells {
			sum += z * sweep[j]
		}
		if size := cmplx.Abs(sum); size > most {
			best, most = sweep, size
		}
	}
	for j := range cells {
		cells[j] *= best[j]
	}
}

// flatten takes the best-fitting phase of the given degree out of the cells,
// by Gauss–Newton steps, which leaves the tone real and positive.
func (f *chirpFit) flatten(cells []complex128, degree int) {
	for range 12 {
		mean := project(cells, f.basis[0])
		back := cmplx.Rect(1, -cmplx.Phase(mean))
		amplitude := cmplx.Abs(mean) * f.basis[0][0]
		var steps [3]float64
		for d := 1; d <= degree; d++ {
			steps[d] = imag(project(cells, f.basis[d])*back) / amplitude
		}
		for j := range cells {
			cells[j] *= back * cmplx.Rect(1, -steps[1]*f.basis[1][j]-steps[2]*f.basis[2][j])
		}
		if math.Hypot(steps[1], steps[2]) < phaseFloor/10 {
			return
		}
	}
}

func project(cells []complex128, polynomial []float64) complex128 {
	var sum complex128
	for j, z := range cells {
		sum += complex(real(z)*polynomial[j], imag(z)*polynomial[j])
	}
	return sum
}

// polynomials returns those of degree 0 to 3 that are orthonormal over n
// evenly spaced points.
func polynomials(n int) (basis [4][]float64) {
	for degree := range basis {
		p := make([]float64, n)
		for j := range p {
			p[j] = math.Pow(float64(2*j-(n-1))/float64(n), float64(degree))
		}
		for _, lower := range basis[:degree] {
			floats.AddScaled(p, -floats.Dot(p, lower), lower)
		}
		floats.Scale(1/floats.Norm(p, 2), p)
		basis[degree] = p
	}
	return basis
}
