package baseband

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

const (
	stopBand = 1e-6 // 120 dB
	ripple   = 1e-5 // 0.0001 dB
)

// response returns the gain of a design as a function of frequency.
func response(d design) func(frequency float64) float64 {
	var stages [][]complex128
	for _, s := range d.stages {
		stages = append(stages, s.coefficients(d.band.centre()))
	}
	return func(frequency float64) float64 {
		gain := 1.0
		for i, taps := range stages {
			var sum complex128
			step := phasor(frequency, float64(d.stages[i].spacing))
			for m := range taps {
				sum = sum*step + taps[len(taps)-1-m]
			}
			gain *= cmplx.Abs(sum)
		}
		return gain
	}
}

func TestEveryDesignIsFlatAndStops120dB(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	worstStop, worstRipple := 0.0, 0.0
	for range 600 {
		band := passband{mirrored: rng.IntN(2) == 0}
		width := math.Exp(-12 * rng.Float64() * rng.Float64())
		band.low = (1-width)*rng.Float64() - 0.5
		if band.mirrored {
			width, band.low = width/2, band.low/2+0.25
		}
		band.high = band.low + width
		samples := int64(math.Exp2(5+12*rng.Float64()) / width)
		d := chooseDesign(band, samples, true).dividing(2 + rng.IntN(100)*int(1/width))
		if d.span() > max(1, samples/6) || d.decimation > d.largestDecimation() {
			t.Fatalf("%+v does not suit %d samples", d, samples)
		}
		gain, edge := response(d), width/2+d.transition
		for range 300 {
			worstRipple = max(worstRipple, math.Abs(gain(band.low+width*rng.Float64())-1))
			// Half the trials go to the first side lobes, and the rest to what folds onto the band.
			away := edge + d.transition*rng.Float64()*rng.Float64()
			if rng.IntN(2) == 0 {
				away = math.Floor(math.Pow(float64(d.decimation), rng.Float64()))/float64(d.decimation) + edge*(2*rng.Float64()-1)
			}
			if edge <= away && away <= 0.5 {
				worstStop = max(worstStop, gain(band.centre()+away), gain(band.centre()-away))
			}
		}
		if !(worstStop < stopBand && worstRipple < ripple) {
			t.Fatalf("%+v: stop band %g, ripple %g", d, worstStop, worstRipple)
		}
	}
	t.Logf("worst stop band %.1f dB, worst ripple %.1g", 20*math.Log10(worstStop), worstRipple)
}

func TestRoundBlockLengthsAreKept(t *testing.T) {
	for _, c := range []struct {
		samples   int64
		rate      float64
		band      Band
		length    int
		bins      int
		lowest    float64
		minBlocks int
	}{
		{381_000, 400, Band{45, 55}, 800, 21, 45, 490},
		{381_000, 400, Band{45, 55}, 1000, 25, 45.2, 380},
		{131_072, 4096, Band{324, 340}, 4096, 17, 324, 30},
		{773, 20, Band{0.1, 1}, 64, 3, 0.3125, 11},
		{773, 20, Band{0.1, 1}, 50, 3, 0, 11},
		{16*127 + 1, 128, Band{}, 128, 63, 1, 14},
		{100_000, 1021, Band{}, 1021, 509, 1, 97},
	} {
		source := formula{c.samples, c.rate == 20, func(int64) complex128 { return 1 }}
		b := blocksOf(t, signalOf(t, source, Options{Rate: c.rate, Band: c.band}), c.length)
		if b.Length != c.length || b.Bins != c.bins || math.Abs(b.Frequency(0)-c.lowest) > 1e-9 || b.Count < c.minBlocks {
			t.Errorf("%+v: got %d blocks of %d, with %d bins from %g Hz", c, b.Count, b.Length, b.Bins, b.Frequency(0))
		}
	}
}

func TestPrimeLengthIsRoundedInANarrowBand(t *testing.T) {
	s := signalOf(t, Float64(noise(50_000, 1)), Options{Band: Band{0.1, 0.12}})
	if b := blocksOf(t, s, 1021); b.Length != 1024 || b.N*s.Decimation() != 1024 {
		t.Errorf("got %d samples decimated to %d, want 1024", b.Length, b.N)
	}
}
