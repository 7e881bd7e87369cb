package baseband

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// formula is a recording of any length, computed on demand.
type formula struct {
	samples   int64
	isComplex bool
	at        func(i int64) complex128
}

func (f formula) Len() int64      { return f.samples }
func (f formula) IsComplex() bool { return f.isComplex }
func (f formula) IsDouble() bool  { return true }

func (f formula) ReadFloat32(dst []float32, first int64) error { return evaluate(f, dst, first) }
func (f formula) ReadFloat64(dst []float64, first int64) error { return evaluate(f, dst, first) }

func evaluate[T float](f formula, dst []T, first int64) error {
	for i := 0; i < len(dst); i, first = i+1, first+1 {
		v := f.at(first)
		dst[i] = T(real(v))
		if f.isComplex {
			i++
			dst[i] = T(imag(v))
		}
	}
	return nil
}

// phasor is a unit tone of that many cycles per sample, at sample t.
func phasor(frequency, t float64) complex128 {
	return cmplx.Rect(1, 2*math.Pi*math.Remainder(frequency*t, 1))
}

func noise(n int, sigma float64) []float64 {
	rng := rand.New(rand.NewPCG(7, 11))
	x := make([]float64, n)
	for i := range x {
		x[i] = sigma * rng.NormFloat64()
	}
	return x
}

// paired reads values as the parts of complex samples.
func paired[T float](values []T) Source { return memory[T]{values, 2} }

func signalOf(t testing.TB, source Source, options Options) *Signal {
	t.Helper()
	s, err := New(t.Context(), source, options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func blocksOf(t testing.TB, s *Signal, length int) *Blocks {
	t.Helper()
	b, err := s.Blocks(length)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func readBlocks(t testing.TB, b *Blocks, first, count int) []complex64 {
	t.Helper()
	x := make([]complex64, count*(b.N-1)+1)
	if err := b.Read(x, first, count); err != nil {
		t.Fatal(err)
	}
	return x
}

// trueValue returns a baseband sample in the recording's units.
func trueValue(b *Blocks, v complex64) complex128 { return complex128(v) * complex(b.Scale, 0) }

// sampleTime returns the time of sample i of block k.
func sampleTime(b *Blocks, k, i int) float64 {
	return b.Time(k) + b.Hop*(float64(i)/float64(b.N-1)-0.5)
}
