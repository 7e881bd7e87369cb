package baseband

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// missing returns how many samples of a source read as NaN.
func missing(t *testing.T, source Source) (count int) {
	t.Helper()
	width := newRecord(source).width
	got := make([]float64, int(source.Len())*width)
	if err := newRecord(source).read64(got, 0); err != nil {
		t.Fatal(err)
	}
	for _, v := range got {
		if math.IsNaN(v) {
			count++
		}
	}
	return count / width
}

func rounded(x []float64) []float64 {
	for i, v := range x {
		x[i] = math.Round(v)
	}
	return x
}

func sine(n int, amplitude, frequency float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = amplitude * imag(phasor(frequency, float64(i)))
	}
	return x
}

func TestQuietSignalsHaveNoGaps(t *testing.T) {
	const n = 300_000
	for name, x := range map[string][]float64{
		"noise of 1 count":         rounded(noise(n, 1)),
		"noise of 0.3 counts":      rounded(noise(n, 0.3)),
		"noise of 0.18 counts":     rounded(noise(n, 0.18)),
		"slow tone of 1 count":     rounded(sine(n, 1, 1e-4)),
		"slow tone of 100 counts":  rounded(sine(n, 100, 1e-4)),
		"tone of 0.6 counts":       rounded(sine(n, 0.6, 0.01)),
		"tone at a quarter rate":   rounded(sine(n, 1000, 0.25)),
		"tone that does not stray": sine(n, 1, 0.125),
	} {
		for width := 1; width <= 2; width++ {
			if count := missing(t, memory[float64]{x, int64(width)}); count > 0 {
				t.Errorf("%s, %d to a sample: %d samples were taken for gaps", name, width, count)
			}
		}
	}
}

func TestRunsOfZerosAreGaps(t *testing.T) {
	for _, c := range []struct {
		name               string
		x                  []float64
		start, zeros, want int
	}{
		{"too short", noise(9000, 1), 1001, 7, 0},
		{"shortest", noise(9000, 1), 1001, 8, 8},
		{"at the start", noise(9000, 1), 0, 20, 20},
		{"at the end", noise(9000, 1), 8980, 20, 20},
		{"in counts", rounded(noise(9000, 50)), 1001, 10, 10},
		{"in a quiet signal", rounded(noise(9000, 0.5)), 1001, 150, 150},
		{"everything", noise(9000, 1), 0, 9000, 9000},
		{"all of a short record", noise(700, 1), 0, 700, 700},
	} {
		for _, i := range []int{c.start - 1, c.start + c.zeros} {
			if i >= 0 && i < len(c.x) {
				c.x[i] = 1
			}
		}
		clear(c.x[c.start:][:c.zeros])
		if got := missing(t, Float64(c.x)); got != c.want {
			t.Errorf("%s: %d samples are missing, want %d", c.name, got, c.want)
		}
	}
}

type unsigned8 struct{ Source }

func (unsigned8) Blank() float64 { return -128 }

func TestUnsignedDropoutIsAGapAndClippingIsNot(t *testing.T) {
	x := noise(20_000, 5)
	for i, v := range sine(len(x), 150, 1e-3) {
		x[i] = max(-128, min(127, math.Round(x[i]+v)))
	}
	for i := range 100 {
		x[5000+i] = -128
	}
	if got := missing(t, unsigned8{Float64(x)}); got != 100 {
		t.Errorf("%d samples are missing, want 100", got)
	}
	if got := missing(t, Float64(x)); got != 0 {
		t.Errorf("%d signed samples are missing", got)
	}
}

func TestGapsDoNotDependOnTheRangeRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	x := append(rounded(noise(60_000, 0.25)), noise(60_000, 1)...)
	for range 60 {
		clear(x[rng.IntN(len(x)-20_000):][:int(math.Pow(20_000, rng.Float64()*rng.Float64()))])
	}
	for width := 1; width <= 2; width++ {
		r, whole := newRecord(memory[float64]{x, int64(width)}), make([]float64, len(x))
		if err := r.read64(whole, 0); err != nil {
			t.Fatal(err)
		}
		for first := 0; first < len(x); {
			part := make([]float32, min(len(x)-first, width*int(math.Pow(2000, rng.Float64()))))
			if err := r.read32(part, int64(first/width)); err != nil {
				t.Fatal(err)
			}
			for i, v := range part {
				if math.IsNaN(float64(v)) != math.IsNaN(whole[first+i]) {
					t.Fatalf("value %d is %g in a part and %g in the whole", first+i, v, whole[first+i])
				}
			}
			first += len(part)
		}
	}
}

func TestGapSpoilsJustWhatTheFilterReaches(t *testing.T) {
	const start, length = 30_000, 50
	for _, band := range []Band{{}, {0.1, 0.11}} {
		for _, fill := range []float64{0, math.NaN(), math.Inf(-1)} {
			x := noise(120_000, 1)
			for i := range 2 * length {
				x[2*start+i] = fill
			}
			b := blocksOf(t, signalOf(t, paired(x), Options{Band: band}), 512)
			reach := float64(b.stream.span()-1) / 2
			for i, v := range readBlocks(t, b, 0, b.Count) {
				at := sampleTime(b, 0, i)
				want := at > start-reach-0.1 && at < start+length-1+reach+0.1
				if cmplx.IsInf(complex128(v)) || math.IsNaN(float64(real(v))) != want || math.IsNaN(float64(imag(v))) != want {
					t.Fatalf("band %v, gap of %g: the sample at %g is %v", band, fill, at, v)
				}
			}
		}
	}
}
