package synth

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func generate(t testing.TB, s Signal) *Record {
	t.Helper()
	r, err := Generate(s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

func power(z complex64) float64 { return float64(real(z)*real(z) + imag(z)*imag(z)) }

func TestChirpHasTheTextbookPhase(t *testing.T) {
	const n, start, drift = 3000, -0.2, 7.0
	x := generate(t, Signal{Kind: Constant, Block: n, Blocks: 5, SNR: 20, Start: new(start), Drift: drift, Noiseless: true}).Samples
	near(t, "amplitude", math.Sqrt(power(x[0])), 10, 1e-5)
	for i, z := range x {
		time := float64(i)
		want := complex128(x[0]) * cmplx.Rect(1, 2*math.Pi*time*(start+drift/n/(n-1)*time/2))
		if cmplx.Abs(complex128(z)-want) > 1e-5 {
			t.Fatalf("sample %d = %v, want %v", i, z, want)
		}
	}
}

func TestCarriersAreThePhaseTurnedInEachBlock(t *testing.T) {
	const n, k = 256, 12
	for _, kind := range Kinds()[1:] {
		for _, spacing := range []float64{0, 100.5} {
			r := generate(t, Signal{Kind: kind, Block: n, Blocks: k, Drift: 0.1, Spacing: spacing, Unaligned: spacing != 0, Noiseless: true})
			for block := range k {
				turned := 0.0
				for i := block * (n - 1); i < (block+1)*(n-1); i++ {
					turned += cmplx.Phase(complex128(r.Samples[i+1] / r.Samples[i]))
				}
				near(t, string(kind), turned/(2*math.Pi*(n-1)), r.Carriers[block], 1e-6)
			}
		}
	}
}

// A carrier is the mean of two pivots, which fixes the variance of its steps.
func TestStepVariance(t *testing.T) {
	const n, k = 32, 40000
	for kind, want := range map[Kind]float64{
		Walk: 14.0 / 24, Uniform: 9.0 / 24, Gauss: 0.5, Heavy: 0.5, Brownian: 2.0 / 3, Constant: 0,
		Reverting: 0.5, Persistent: 0.4, FM: 9.0 / 8,
		Hop: n * n / 6.0 * (1 - 1.5/(n-1)), // a jump takes one sample
	} {
		carriers := generate(t, Signal{Kind: kind, Block: n, Blocks: k, Noiseless: true, Seed: 1}).Carriers
		steps := make([]float64, k-1)
		for i := range steps {
			steps[i] = n * (carriers[i+1] - carriers[i])
		}
		tolerance := 0.04 * want
		if kind == Heavy {
			tolerance *= 3 // no fourth moment
		}
		near(t, string(kind), stat.Variance(steps, nil), want, tolerance+1e-12)
	}
}

func TestNoiseIsCircularGaussian(t *testing.T) {
	for _, rho := range []float64{0, 0.9} {
		x := generate(t, Signal{Kind: Noise, Block: 1001, Blocks: 2000, NoiseRho: rho}).Samples
		count := float64(len(x))
		effective := count * (1 - rho) / (1 + rho)
		for _, level := range []float64{0.001, 0.1, 1, 3, 6, 9} {
			above, want := 0.0, math.Exp(-level)
			for _, z := range x {
				if power(z) > level {
					above++
				}
			}
			near(t, "share of powers above a level", above/count, want, 4*math.Sqrt(want*(1-want)/effective))
		}
		var lagged, squared complex128
		for i, z := range x[1:] {
			lagged += complex128(z) * cmplx.Conj(complex128(x[i]))
			squared += complex128(z * z)
		}
		near(t, "lag-1 correlation", real(lagged)/count, rho, 4/math.Sqrt(effective))
		near(t, "pseudo-variance", cmplx.Abs(squared)/count, 0, 4/math.Sqrt(effective))
	}
}

func TestRealRecordKeepsItsPower(t *testing.T) {
	x := generate(t, Signal{Kind: Gauss, Block: 500, Blocks: 400, Real: true, Amplitude: 3, Others: []Tone{{Kind: Constant, Start: new(0.4)}}}).Real
	sum := 0.0
	for _, v := range x {
		sum += float64(v * v)
	}
	near(t, "power of two tones and noise", sum/float64(len(x)), 27, 0.4)
}

func TestFaults(t *testing.T) {
	const n, k = 16, 20000
	share := func(s Signal, spoilt func(complex64) bool) float64 {
		s.Kind, s.Block, s.Blocks = Noise, n, k
		x, count := generate(t, s).Samples, 0.0
		for block := range k {
			if slices.ContainsFunc(x[block*(n-1):][:n], spoilt) {
				count++
			}
		}
		return count / k
	}
	near(t, "blocks in gaps", share(Signal{Gaps: 0.1, GapLength: 2}, func(z complex64) bool { return cmplx.IsNaN(complex128(z)) }), 0.1, 0.012)
	loud := func(z complex64) bool { return power(z) > 100 }
	near(t, "blocks with glitches", share(Signal{Glitches: 0.05}, loud), 0.05, 0.007)
	// The swing is past 15 dB, where a block tends to hold a loud sample, half the time.
	near(t, "loud blocks", share(Signal{NoiseSwing: 30}, loud), 0.5, 0.03)
}

func TestSeedAloneFixesTheRecord(t *testing.T) {
	s := Signal{Kind: Walk, Block: 2500, Blocks: 6, NoiseRho: 0.3, Glitches: 0.5, Seed: 7}
	whole := generate(t, s)
	stream, err := NewStream(s)
	if err != nil {
		t.Fatal(err)
	}
	var pieces []complex64
	for buffer := make([]complex64, 77); ; {
		n := stream.Read(buffer)
		if n == 0 {
			break
		}
		pieces = append(pieces, buffer[:n]...)
	}
	if !slices.Equal(pieces, whole.Samples) || !slices.Equal(stream.Tracks()[0], whole.Carriers) {
		t.Error("reading in pieces changed the record")
	}
	s.Seed++
	if slices.Equal(generate(t, s).Carriers, whole.Carriers) {
		t.Error("another seed gave the same track")
	}
}

func TestImpossibleSignalsAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*Signal){
		"kind":    func(s *Signal) { s.Kind = "warble" },
		"block":   func(s *Signal) { s.Block = 1 },
		"size":    func(s *Signal) { s.Blocks = math.MaxInt },
		"snr":     func(s *Signal) { s.SNR = math.NaN() },
		"rho":     func(s *Signal) { s.Others = []Tone{{Kind: Reverting, Rho: 1}} },
		"spacing": func(s *Signal) { s.Spacing = 0.1 },
		"gaps":    func(s *Signal) { s.Gaps = 2 },
	} {
		s := Signal{Kind: Walk, Block: 16, Blocks: 16}
		spoil(&s)
		if _, err := Generate(s); err == nil {
			t.Errorf("a bad %s was accepted", name)
		}
	}
}

func BenchmarkGenerate(b *testing.B) {
	for _, kind := range []Kind{Noise, Walk, Brownian} {
		b.Run(string(kind), func(b *testing.B) {
			s := Signal{Kind: kind, Block: 128, Blocks: 256}
			for b.Loop() {
				generate(b, s)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(s.Len()), "ns/sample")
		})
	}
}
