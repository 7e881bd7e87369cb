package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
)

func noise(n int) []complex64 {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	x := make([]complex64, n)
	for i := range x {
		x[i] = complex(float32(rng.NormFloat64()), float32(rng.NormFloat64()))
	}
	return x
}

// checkDefinition compares some bins of a spectrum with the sum that defines them.
func checkDefinition(t *testing.T, spectrum, block []complex64) {
	t.Helper()
	n := len(block)
	tolerance := 1e-5 * math.Sqrt(float64(n))
	for m := 0; m < n; m += 1 + n/16 {
		var want complex128
		for i, v := range block {
			want += complex128(v) * cmplx.Rect(1, -2*math.Pi*float64(m*i%n)/float64(n))
		}
		if !(cmplx.Abs(complex128(spectrum[m])-want) < tolerance) {
			t.Errorf("bin %d of %d is %v, want %v", m, n, spectrum[m], want)
		}
	}
}

func TestAnyLengthAtAnyPlaceInABatch(t *testing.T) {
	const count = 5
	for _, n := range []int{1, 2, 3, 4, 7, 37, 64, 74, 127, 128, 1000, 1021, 1024, 8191} {
		src, dst := noise(count*(n-1)+1), make([]complex64, count*n)
		before := slices.Clone(src)
		New(n).Forward(dst, src, n-1, count)
		if !slices.Equal(src, before) {
			t.Errorf("n = %d: the input was changed", n)
		}
		for k := range count {
			block, alone := src[k*(n-1):][:n], make([]complex64, n+k)[k:]
			checkDefinition(t, dst[k*n:], block)
			inPlace := slices.Clone(block)
			if New(n).ForwardInPlace(inPlace); !slices.Equal(inPlace, dst[k*n:][:n]) {
				t.Errorf("n = %d: block %d differs in place", n, k)
			}
			New(n).Forward(alone, slices.Clone(block), 0, 1)
			if !slices.Equal(alone, dst[k*n:][:n]) {
				t.Errorf("n = %d: block %d differs from the same block alone", n, k)
			}
		}
	}
}

func TestPlansOutliveTheCache(t *testing.T) {
	first := New(48)
	var group sync.WaitGroup
	for n := 2; n < 200; n++ {
		group.Go(func() {
			block, dst := noise(n), make([]complex64, n)
			New(n).Forward(dst, block, 0, 1)
			checkDefinition(t, dst, block)
		})
	}
	group.Wait()
	runtime.GC()
	block, dst := noise(48), make([]complex64, 48)
	first.Forward(dst, block, 0, 1)
	checkDefinition(t, dst, block)
}

func TestRealFollowsItsDefinition(t *testing.T) {
	for _, n := range []int{2, 4, 6, 10, 254, 1000, 2 * longTransform, 2 * 3 * 3 * 5 * 5 * 5 * 5 * 5} {
		x := make([]float64, n)
		for i, v := range noise(n) {
			x[i] = float64(real(v))
		}
		got := Real(slices.Clone(x))
		nyquist := complex(imag(got[0]), 0)
		got = append([]complex128{complex(real(got[0]), 0)}, append(slices.Clone(got[1:]), nyquist)...)
		for _, m := range []int{0, 1, n / 7, n / 4, n/4 + 1, n / 3, n/2 - 1, n / 2} {
			var want complex128
			for i, v := range x {
				want += cmplx.Rect(v, -2*math.Pi*float64(m*i%n)/float64(n))
			}
			if !(cmplx.Abs(got[m]-want) < 1e-12*math.Sqrt(float64(n))) {
				t.Errorf("coefficient %d of %d is %v, want %v", m, n, got[m], want)
			}
		}
	}
}

func BenchmarkForward(b *testing.B) {
	for _, n := range []int{64, 1000, 1021, 1024, 65536} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			count := max(1, 4096/n)
			plan, src, dst := New(n), noise(count*n), make([]complex64, count*n)
			for b.Loop() {
				plan.Forward(dst, src, n-1, count)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*count*n), "ns/sample")
		})
	}
}

func TestTheKernelAgreesWithTheLibrary(t *testing.T) {
	lengths := []int{1 << 11, 1 << 12, 1 << 15, 1 << 20, 8 * 2 * 3 * 5 * 7 * 11, 64 * 11 * 11}
	for n := 64; n <= 1024; n += 8 {
		lengths = append(lengths, n)
	}
	for _, n := range lengths {
		src, got, want := noise(n), make([]complex64, n+1), make([]complex64, n+1)
		New(n).Forward(got, src, 0, 1)
		newEngine(n).forward(want, src, 0, 1)
		for m := range got { // and one past the end, which must stay zero
			if !(cmplx.Abs(complex128(got[m]-want[m])) < 3e-6*math.Sqrt(float64(n))) {
				t.Fatalf("bin %d of %d is %v, want %v", m, n, got[m], want[m])
			}
		}
	}
}

func TestPaddingIsZeros(t *testing.T) {
	for _, n := range []int{6, 64, 128, 256, 2000, 2048} {
		half, got, want := noise(n/2), make([]complex64, n), make([]complex64, n)
		New(n).ForwardPadded(got, half)
		if New(n).Forward(want, append(half, make([]complex64, n/2)...), 0, 1); !slices.Equal(got, want) {
			t.Errorf("n = %d: got %v, want %v", n, got, want)
		}
	}
}
