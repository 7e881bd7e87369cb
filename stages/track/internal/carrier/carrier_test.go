package carrier

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// sample returns a block of unit amplitude with the given phase, in cycles, plus
// noise of the given rms.
func sample(n int, cycles func(t float64) float64, rms float64, rng *rand.Rand) []complex64 {
	block := make([]complex64, n)
	for i := range block {
		t := (float64(i) - float64(n-1)/2) / float64(n)
		noise := complex(rng.NormFloat64(), rng.NormFloat64()) * complex(rms/math.Sqrt2, 0)
		block[i] = complex64(cmplx.Rect(1, 1+2*math.Pi*cycles(t)) + noise)
	}
	return block
}

func chirp(f, r float64) func(float64) float64 {
	return func(t float64) float64 { return f*t + r*t*t/2 }
}

func TestNoiselessChirps(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{4, 5, 8, 31, 33, 64, 100, 128, 1021, 65536} {
		fitter := NewFitter(n)
		for range 10 {
			want := Chirp{Frequency: float64(n) * (rng.Float64() - 0.5)}
			if n >= 8 {
				want.Rate = min(10, float64(n)/8) * (2*rng.Float64() - 1)
			}
			block := sample(n, chirp(want.Frequency, want.Rate), 0, rng)
			fit := fitter.Search(block, Chirp{Frequency: want.Frequency + rng.Float64() - 0.5}, 1.5, 10)
			// A short last segment biases a fast chirp by a trifle.
			if math.Abs(fit.Frequency-want.Frequency) > 1e-5+1e-4*math.Abs(want.Rate) || math.Abs(fit.Rate-want.Rate) > 0.01 {
				t.Errorf("N = %d: fitted %v, want %v", n, fit.Chirp, want)
			}
		}
	}
}

func TestFastChirpFromAGuess(t *testing.T) {
	block := sample(256, chirp(20.3, 41), 0, rand.New(rand.NewPCG(2, 2)))
	fit := NewFitter(256).Search(block, Chirp{19, 40}, 4, 4)
	if math.Abs(fit.Frequency-20.3) > 1e-4 || math.Abs(fit.Rate-41) > 1e-3 || fit.Energy < 250 {
		t.Errorf("fitted %+v", fit)
	}
}

func TestErrorsMeetTheBoundAndResidualsTheNoise(t *testing.T) {
	const trials, snr = 2000, 100
	rng := rand.New(rand.NewPCG(3, 3))
	for _, n := range []int{16, 128, 1000} {
		fitter, noise := NewFitter(n), float64(n)/snr
		var squares, radial, angular float64
		for range trials {
			fit := fitter.Search(sample(n, chirp(3.3, 1), math.Sqrt(noise), rng), Chirp{Frequency: 3}, 2, 3)
			miss := fit.Frequency - 3.3
			squares += miss * miss / (3 / (2 * math.Pi * math.Pi * snr)) / trials
			radial += float64(fit.Radial) / noise / trials
			angular += float64(fit.Angular) / noise / trials
		}
		tolerance := 4 * math.Sqrt(2.0/trials)
		if math.Abs(squares-1) > tolerance || math.Abs(radial-1) > tolerance/2 || math.Abs(angular-1) > tolerance/2 {
			t.Errorf("N = %d: variance %.3f of the bound; residuals %.3f and %.3f of the noise", n, squares, radial, angular)
		}
	}
}

func TestWanderWithinTheBlockIsNotNoise(t *testing.T) {
	const rms = 0.01
	block := sample(128, func(t float64) float64 { return 5*t + 0.5*t*t*t }, rms, rand.New(rand.NewPCG(4, 4)))
	fit := NewFitter(128).Refine(block, Chirp{Frequency: 5})
	if fit.Radial > 3*rms*rms || fit.Angular < 100*rms*rms || fit.Cubic < 9*fit.Angular {
		t.Errorf("fitted %+v with noise of %g", fit, rms*rms)
	}
}

func TestExtractAndAddAreInverses(t *testing.T) {
	const n = 5000
	c, fitter := Chirp{-700.25, 3}, NewFitter(n).Clone()
	original := sample(n, chirp(c.Frequency, c.Rate), 0, rand.New(rand.NewPCG(5, 5)))
	block := append([]complex64(nil), original...)
	amplitude := fitter.Extract(block, c)
	left := cmplx.Abs(complex128(block[0])) + cmplx.Abs(complex128(block[n-1]))
	fitter.Add(block, c, amplitude)
	if lost := cmplx.Abs(complex128(block[n-1] - original[n-1])); left > 1e-4 || lost > 1e-6 {
		t.Errorf("Extract leaves %g, and Add restores to within %g", left, lost)
	}
}
