package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// modes resolves the n steps of a run into the eigenvectors of the covariance
// that white phase noise gives them. Those are the shapes of a beam clamped at
// both ends. A walk's coefficients are uncorrelated in any orthonormal basis, so
// in this one neither leaks into the other, however steep the spectrum.
//
// With L = n + 2 and t from 3/2 to L − 3/2, mode j from 1 is very nearly
//
//	(cos ωt − sin ωt − c·e^(−κt) ∓ c·e^(−κ(L−t)))/√L,  ω = (j + ½)π/L,
//
// where sinh(κ/2) = sin(ω/2), and c makes it vanish at t = ½. One Fourier
// transform gives all of those. The slowest modes, whose two ends reach each
// other, and all those of a short run are worked out exactly. They never change once made.
type modes struct {
	n     int
	omega []float64
	sine  []float64 // of ω/2
	exact [][]float64
	// For each of the other modes: e^(−κ), the end term at t = 3/2, and the number
	// of steps over which that term matters.
	decay, end []float64
	reach      []int
	fourier    *quarterShifted
	drift      []float64 // see ofDrift
	// The modes of a short run are far from waves. These are their exact variances under white
	// frequency noise and a walk, as the means of cells have them.
	white, walk []float64
}

const (
	shortRun = 32
	// The ends of the next mode meet at e^(−5.5π) = 3e-8, which leaks less than the
	// mode holds in any run of under a million steps.
	slowModes = 4
	// The end terms of this many modes share a reach, and are summed side by side.
	abreast = 4
)

func newModes(n int) *modes {
	m := &modes{n: n, omega: make([]float64, n), sine: make([]float64, n)}
	exact := n
	if n > shortRun {
		exact = slowModes
		m.decay, m.end, m.reach, m.fourier = make([]float64, n+abreast), make([]float64, n+abreast), make([]int, n), newQuarterShifted(n+2)
	}
	for j := range n {
		if j < exact {
			var shape []float64
			m.omega[j], shape = exactMode(n, j+1)
			m.sine[j] = math.Sin(m.omega[j] / 2)
			if m.exact = append(m.exact, shape); n <= shortRun {
				one, two := dot(shape[1:], shape[:n-1]), dot(shape[min(2, n):], shape[:max(0, n-2)])
				m.white, m.walk = append(m.white, 1-2*one/3-two/3), append(m.walk, 11.0/20+13*one/30+two/60)
			}
			continue
		}
		m.omega[j] = (float64(j) + 1.5) * math.Pi / float64(n+2)
		sin, cos := math.Sincos(m.omega[j] / 2)
		root := math.Sqrt(1+sin*sin) - sin
		m.sine[j], m.decay[j] = sin, root*root
		m.end[j] = (cos - sin) * m.decay[j]
		if m.reach[j] = m.reach[j-j%abreast]; j%abreast > 0 {
			continue
		}
		// What is cut off must stay below the mode's own share of white phase noise.
		const foldsBeyond = 4
		folds := foldsBeyond + max(0, -math.Log(4*sin*sin))
		m.reach[j] = min(n, int(folds/(1.76*sin))+2) // κ ≥ 1.76 sin(ω/2)
	}
	m.drift = m.ofDrift()
	return m
}

// exactMode returns the frequency and the shape of mode j of n.
func exactMode(n, j int) (omega float64, shape []float64) {
	length, even := float64(n+2), j%2 == 1
	var kappa float64
	omega = (float64(j) + 0.5) * math.Pi / length
	for previous := 0.0; math.Abs(omega-previous) > 1e-14*omega; {
		sin, cos := math.Sincos(omega / 2)
		kappa = 2 * math.Asinh(sin)
		ends := math.Tanh(kappa * length / 2)
		if even {
			ends = 1 / ends
		}
		previous, omega = omega, (float64(j)*math.Pi+2*math.Atan(ends*math.Sqrt(1+sin*sin)/cos))/length
	}
	// From the zero before the first step to the middle; the rest is its mirror.
	half, mirror, angle := (length-1)/2, -1.0, -math.Pi/2
	if even {
		mirror, angle = 1, 0
	}
	wave, turn := rect(angle-omega*half), rect(omega)
	decay, far := math.Exp(-kappa), mirror*math.Exp(-2*kappa*half)
	near := real(wave) / (1 + far)
	far *= near
	shape = make([]float64, n)
	for k := range (n + 1) / 2 {
		wave, near, far = wave*turn, near*decay, far/decay
		shape[k] = real(wave) - near - far
		shape[n-1-k] = mirror * shape[k]
	}
	var squares float64
	for _, v := range shape {
		squares += v * v
	}
	for k := range shape {
		shape[k] /= math.Sqrt(squares)
	}
	return omega, shape
}

func rect(angle float64) complex128 {
	sin, cos := math.Sincos(angle)
	return complex(cos, sin)
}

// mirror returns +1 for the index of a mode that is even about the middle, and else −1.
func mirror(j int) float64 { return float64(1 - 2*(j&1)) }

// wave returns where the Fourier transform holds the mode of index j: it is the
// real part of the value there times a factor.
func (m *modes) wave(j int) (index int, factor complex128) {
	if j&1 == 1 {
		return (j + 1) / 2, 1 + 1i
	}
	return m.n + 1 - j/2, -1 + 1i // at −ω, a whole turn on
}

// resolve sets dst to the coefficients of the steps in the first len(dst) modes.
func (m *modes) resolve(dst, steps []float64) {
	for j, shape := range m.exact[:min(len(dst), len(m.exact))] {
		dst[j] = dot(shape, steps)
	}
	if len(dst) <= len(m.exact) {
		return
	}
	work := m.fourier.spare.Get().(*[]complex128)
	defer m.fourier.spare.Put(work)
	waves, norm := m.fourier.forward(*work, steps), 1/math.Sqrt(float64(m.n+2))
	for j := len(m.exact); j < len(dst); j += abreast {
		var e0, e1, e2, e3 float64
		d0, d1, d2, d3 := m.decay[j], m.decay[j+1], m.decay[j+2], m.decay[j+3]
		for k := m.reach[j] - 1; k >= 0; k-- {
			even, odd := steps[k]+steps[m.n-1-k], steps[k]-steps[m.n-1-k]
			e0, e1, e2, e3 = e0*d0+even, e1*d1+odd, e2*d2+even, e3*d3+odd
		}
		for u, ends := range []float64{e0, e1, e2, e3}[:min(abreast, len(dst)-j)] {
			i, factor := m.wave(j + u)
			dst[j+u] = norm * (real(waves[i]*factor) - m.end[j+u]*ends)
		}
	}
}

// ofDrift returns the coefficients of steps that are all 1. They are geometric sums.
func (m *modes) ofDrift() []float64 {
	drift := make([]float64, m.n)
	for j := 0; j < m.n; j += 2 { // the odd modes have none
		if j < len(m.exact) {
			drift[j] = floats.Sum(m.exact[j])
			continue
		}
		sin, cos := math.Sincos(m.omega[j])
		waves := -(cos + sin) / m.sine[j]
		ends := 2 * m.end[j] * (1 - math.Pow(m.decay[j], float64(m.reach[j]))) / (1 - m.decay[j])
		drift[j] = (waves - ends) / math.Sqrt(float64(m.n+2))
	}
	return drift
}

// compose sets dst to the steps that have the given first coefficients.
func (m *modes) compose(dst, coefficients []float64) {
	clear(dst)
	if len(coefficients) > len(m.exact) {
		work := m.fourier.spare.Get().(*[]complex128)
		defer m.fourier.spare.Put(work)
		waves, norm := *work, 1/math.Sqrt(float64(m.n+2))
		clear(waves)
		for j := len(m.exact); j < len(coefficients); j += abreast {
			var terms [abreast]float64
			for u, z := range coefficients[j:min(j+abreast, len(coefficients))] {
				i, factor := m.wave(j + u)
				waves[i], terms[u] = complex(norm*z, 0)*factor, norm*z*m.end[j+u]
			}
			t0, t1, t2, t3 := terms[0], terms[1], terms[2], terms[3]
			d0, d1, d2, d3 := m.decay[j], m.decay[j+1], m.decay[j+2], m.decay[j+3]
			for k := range m.reach[j] {
				even, odd := t0+t2, t1+t3
				dst[k] -= even + odd
				dst[m.n-1-k] -= even - odd
				t0, t1, t2, t3 = t0*d0, t1*d1, t2*d2, t3*d3
			}
		}
		m.fourier.addTransposed(dst, waves)
	}
	for j, shape := range m.exact[:min(len(coefficients), len(m.exact))] {
		addScaled(dst, coefficients[j], shape)
	}
}

// row sets dst to the coefficients of a lone unit step at index k.
func (m *modes) row(dst []float64, k int) {
	for j, shape := range m.exact[:min(len(dst), len(m.exact))] {
		dst[j] = shape[k]
	}
	if len(dst) <= len(m.exact) {
		return
	}
	t, length := float64(k)+1.5, float64(m.n+2)
	wave, turn, norm := rect(m.omega[len(m.exact)]*t), rect(math.Pi*t/length), 1/math.Sqrt(length)
	for j := len(m.exact); j < len(dst); j++ {
		value := real(wave) - imag(wave)
		if k < m.reach[j] {
			value -= m.end[j] * math.Pow(m.decay[j], float64(k))
		}
		if back := m.n - 1 - k; back < m.reach[j] {
			value -= mirror(j) * m.end[j] * math.Pow(m.decay[j], float64(back))
		}
		dst[j], wave = norm*value, wave*turn
	}
}
