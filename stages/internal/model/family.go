package model

import (
	"math"
	"slices"
)

// family is a row of laws along one parameter, with the fits made so far.
type family struct {
	fit func(x float64, near *fit) fit
	// at is ascending, and fits has the fit at each.
	at   []float64
	fits []fit
}

// The indices that are tried first. Zero would be white frequency noise again.
var indices = []float64{0.25, flickerIndex, 1.5, walkIndex, 2.5, 3, curveIndex, 5, 6}

// powerLaws fits the power laws, outward from a walk.
func powerLaws(bands []band, within func(index float64) limits, walk fit) *family {
	f := &family{at: []float64{walkIndex}, fits: []fit{walk}, fit: func(index float64, near *fit) fit {
		return fitLaw(bands, powerLaw(index), within(index), near)
	}}
	middle := slices.Index(indices, walkIndex)
	for _, index := range indices[middle+1:] {
		f.try(index)
	}
	for _, index := range slices.Backward(indices[:middle]) {
		f.try(index)
	}
	f.refine()
	return f
}

// reversions fits mean reversion, along the logarithm of its time. That goes
// from where it is as good as a walk down to where it is white frequency noise.
func reversions(sp *spectrum, within limits, walk fit) *family {
	const stride = 1.1
	f := &family{fit: func(x float64, near *fit) fit {
		// Ramps much longer than the time of reversion would make it another law.
		within := within
		within.high[inner] = min(within.high[inner], square(max(shortestRamp, 4*math.Exp(x))))
		return fitLaw(sp.bands, reverting(math.Exp(x)), within, near)
	}}
	longest := math.Log(16 / sp.bands[0].omega)
	f.at, f.fits = []float64{longest}, []fit{f.fit(longest, &walk)}
	for x := longest - 2*stride; x > math.Log(0.25/sp.top); x -= stride {
		f.try(x)
	}
	f.refine()
	return f
}

// try fits the law at x, starting from its better neighbour.
func (f *family) try(x float64) fit {
	i, found := slices.BinarySearch(f.at, x)
	if !found {
		near := better(f.fits[max(i-1, 0)], f.fits[min(i, len(f.at)-1)])
		f.at, f.fits = slices.Insert(f.at, i, x), slices.Insert(f.fits, i, f.fit(x, &near))
	}
	return f.fits[i]
}

func (f *family) lowest() (best int) {
	for i := range f.fits {
		if f.fits[i].deviance < f.fits[best].deviance {
			best = i
		}
	}
	return best
}

func (f *family) best() fit { return f.fits[f.lowest()] }

// refine closes in on the best fit, until its neighbours are hardly worse.
func (f *family) refine() {
	const rounds, flat = 12, 0.03
	for range rounds {
		i := f.lowest()
		if i == 0 || i == len(f.at)-1 {
			return
		}
		left, right := f.at[i]-f.at[i-1], f.at[i+1]-f.at[i]
		up, down := (f.fits[i+1].deviance-f.fits[i].deviance)/right, (f.fits[i-1].deviance-f.fits[i].deviance)/left
		curve := (up + down) / (left + right)
		shift := (curve*right - up) / (2 * curve) // to the vertex of the parabola
		const wide = 30                           // a rise beyond which the profile may be far from one
		switch {
		case curve*shift*shift > flat:
			f.try(f.at[i] + shift)
		case up*right > max(wide, down*left):
			f.try(f.at[i] + right/3)
		case down*left > wide:
			f.try(f.at[i] - left/3)
		default:
			return
		}
	}
}

// interval returns the outermost values at which the deviance is below a limit.
// An end that the family does not reach is infinite.
func (f *family) interval(limit float64) (low, high float64) {
	return f.crossing(limit, -1), f.crossing(limit, 1)
}

func (f *family) crossing(limit float64, side int) (x float64) {
	const rounds, near = 6, 0.1
	floor := f.best().deviance
	if floor >= limit {
		return f.at[f.lowest()]
	}
	for range rounds {
		in := 0
		if side > 0 {
			in = len(f.at) - 1
		}
		for !(f.fits[in].deviance < limit) {
			in -= side
		}
		out := in + side
		if out < 0 || out == len(f.at) {
			return math.Inf(side)
		}
		// The root of the rise in deviance is nearly straight.
		root := func(deviance float64) float64 { return math.Sqrt(max(0, deviance-floor)) }
		from, to := root(f.fits[in].deviance), root(f.fits[out].deviance)
		x = f.at[in] + (f.at[out]-f.at[in])*(root(limit)-from)/(to-from)
		if math.Abs(f.try(x).deviance-limit) < near {
			break
		}
	}
	return x
}

func (f *family) clone() *family { return &family{f.fit, slices.Clone(f.at), slices.Clone(f.fits)} }
