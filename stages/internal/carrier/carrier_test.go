package carrier

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/internal/kernel"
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
	fit := NewFitter(256).Search(block, Chirp{Frequency: 19, Rate: 40}, 4, 4)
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
	c, fitter := Chirp{Frequency: -700.25, Rate: 3}, NewFitter(n).Clone()
	original := sample(n, chirp(c.Frequency, c.Rate), 0, rand.New(rand.NewPCG(5, 5)))
	block := append([]complex64(nil), original...)
	amplitude := fitter.Extract(block, c)
	left := cmplx.Abs(complex128(block[0])) + cmplx.Abs(complex128(block[n-1]))
	fitter.Add(block, c, amplitude)
	if lost := cmplx.Abs(complex128(block[n-1] - original[n-1])); left > 1e-4 || lost > 1e-6 {
		t.Errorf("Extract leaves %g, and Add restores to within %g", left, lost)
	}
}

// mixture returns blocks of noise, of weak and strong chirps near 3 bins, of
// zeros and with a gap, end to end.
func mixture(n int, rng *rand.Rand) (blocks []complex64) {
	for _, snr := range []float64{1e-3, 1e6, 5, 30, 1e3, 12, 100, 20, 1e10} {
		blocks = append(blocks, sample(n, chirp(3+rng.NormFloat64()/2, 2*rng.NormFloat64()), math.Sqrt(float64(n)/snr), rng)...)
	}
	blocks = append(blocks, make([]complex64, 2*n)...)
	blocks[len(blocks)-1] = complex(float32(math.NaN()), 0)
	return blocks
}

func TestKernelsMatchTheTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for _, n := range []int{4, 8, 31, 33, 64, 201, 1000, 1024, 20001} {
		blocks, twin := mixture(n, rng), newFitter(newDesign(n), kernel.Portable)
		for _, level := range kernel.Levels() {
			fitter := newFitter(twin.design, level)
			guess := Fit{Chirp: Chirp{Frequency: 3}}
			together := slices.Repeat([]Fit{guess}, len(blocks)/n+2)
			fitter.SearchEach(together[1:len(together)-1], blocks, n, 4.5, 7.5)
			if together[0] != guess || together[len(together)-1] != guess {
				t.Errorf("%v, N = %d: a fit outside the slice was written", level, n)
			}
			for k := range len(blocks) / n {
				block, moving := blocks[k*n:][:n], Chirp{Frequency: 2.9, Rate: 1}
				alone := fitter.Search(block, guess.Chirp, 4.5, 7.5)
				if alone.Energy > 0 && alone != together[k+1] {
					t.Errorf("%v, N = %d: block %d gives %+v alone and %+v among others", level, n, k, alone, together[k+1])
				}
				for _, pair := range [][2]Fit{
					{together[k+1], twin.Search(block, guess.Chirp, 4.5, 7.5)},
					{fitter.Refine(block, moving), twin.Refine(block, moving)},
				} {
					if !alike(pair[0], pair[1], n) {
						t.Errorf("%v, N = %d: block %d gives %+v, and with the twin %+v", level, n, k, pair[0], pair[1])
					}
				}
			}
		}
	}
}

// alike allows for the single precision in which segments are summed, and for
// frequencies a whole spectrum apart.
func alike(got, want Fit, n int) bool {
	if !(want.Energy > 0) {
		return !(got.Energy > 0)
	}
	near := func(a, b float32) bool {
		return math.Abs(float64(a-b)) <= 1e-4*float64(b)+1e-5*math.Sqrt(float64(b)*float64(want.Energy))
	}
	return math.Abs(math.Remainder(got.Frequency-want.Frequency, float64(n))) < 1e-4 && math.Abs(got.Rate-want.Rate) < 1e-3 &&
		near(got.Energy, want.Energy) && near(got.Radial, want.Radial) && near(got.Angular, want.Angular) && near(got.Cubic, want.Cubic)
}

func BenchmarkSearchEach(b *testing.B) {
	const count = 16
	for _, n := range []int{64, 1024} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			rng, fitter := rand.New(rand.NewPCG(6, 6)), NewFitter(n)
			var blocks []complex64
			for range count {
				blocks = append(blocks, sample(n, chirp(3.3, rng.NormFloat64()), 1, rng)...)
			}
			fits := make([]Fit, count)
			for b.Loop() {
				for k := range fits {
					fits[k].Chirp = Chirp{Frequency: 3.2}
				}
				fitter.SearchEach(fits, blocks, n, 4.5, 7.5)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*count), "ns/block")
		})
	}
}
