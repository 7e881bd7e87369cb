package vector

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

const guard = -12345

func positive(rng *rand.Rand, n int, scale float32) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = scale * float32(rng.ExpFloat64())
	}
	return x
}

// compare runs a kernel at every level and size, into a slice with guard values
// round it, and holds the slice and the results to those of the portable twin.
func compare(t *testing.T, run func(level kernel.Level, rng *rand.Rand, dst []float32) []float32) {
	t.Helper()
	for _, level := range kernel.Levels()[1:] {
		for _, n := range []int{1, 5, 8, 31, 32, 33, 64, 65, 127, 256, 1001} {
			var results [2][]float32
			for i, l := range []kernel.Level{kernel.Portable, level} {
				buffer := make([]float32, n+2)
				buffer[0], buffer[n+1] = guard, guard
				results[i] = append(buffer, run(l, rand.New(rand.NewPCG(1, uint64(n))), buffer[1:n+1])...)
			}
			for i, want := range results[0] {
				if got := results[1][i]; !(math.Abs(float64(got-want)) <= 2e-5*(1+math.Abs(float64(want)))) {
					t.Fatalf("%v, %d cells: value %d is %g, and the twin's %g", level, n, i, got, want)
				}
			}
		}
	}
}

func mirrored(x []float32) []float32 {
	for i := range len(x) / 2 {
		x[len(x)-1-i] = x[i]
	}
	return x
}

func TestAdvance(t *testing.T) {
	compare(t, func(level kernel.Level, rng *rand.Rand, dst []float32) []float32 {
		taps := mirrored(positive(rng, 1+2*rng.IntN(8), 0.1))
		w := &Weights{Likelihood: [8]float32(positive(rng, 8, 0.01)), Ceiling: 3, Scale: 0.7, Base: 0.01}
		sums := Advance(level, dst, positive(rng, len(dst)+len(taps)-1, 1), positive(rng, len(dst), 2), taps, w)
		return []float32{sums.State, sums.Likelihood}
	})
}

func TestRelax(t *testing.T) {
	compare(t, func(level kernel.Level, rng *rand.Rand, dst []float32) []float32 {
		costs := mirrored(positive(rng, 1+2*rng.IntN(8), 2))
		reward := Reward{Offset: 1, Least: -5, Full: 3, Slope: 0.7}
		return []float32{Relax(level, dst, positive(rng, len(dst)+len(costs)-1, -8), positive(rng, len(dst), 2), costs, reward)}
	})
}

func TestWhiten(t *testing.T) {
	for _, least := range []float32{0, 100} {
		compare(t, func(level kernel.Level, rng *rand.Rand, dst []float32) []float32 {
			power, gains := positive(rng, len(dst), 2), positive(rng, len(dst), 1)
			for range 2 * rng.IntN(2) { // a tie for the peak
				i := rng.IntN(len(dst))
				power[i], gains[i] = 100, 1
			}
			l := Whiten(level, dst, power, gains, float32(len(dst)), least)
			return []float32{l.Mean, l.Peak, float32(l.Cell)}
		})
	}
}

func TestDots(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	draw := func(n int) []complex64 {
		x := make([]complex64, n)
		for i := range x {
			x[i] = complex(float32(rng.NormFloat64()), float32(rng.NormFloat64()))
		}
		return x
	}
	for _, level := range kernel.Levels() {
		for _, length := range []int{1, 3, 4, 8, 13, 32, 1000} {
			const count = 5
			rows, w, dst := draw(count*length), draw(length), []complex64{guard, 0, 0, 0, 0, 0, guard}
			Dots(level, dst[1:1+count], rows, w)
			want := []complex128{guard, 0, 0, 0, 0, 0, guard}
			for i, x := range rows {
				want[1+i/length] += complex128(x) * complex128(w[i%length])
			}
			for i := range want {
				if !(cmplx.Abs(complex128(dst[i])-want[i]) <= 1e-6*float64(length)) {
					t.Errorf("%v, length %d: value %d is %v, want %v", level, length, i, dst[i], want[i])
				}
			}
		}
	}
}
