package baseband

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
)

// Every baseband sample must be the analytic signal at the time claimed for
// it. That pins the gain, the delay, the phase and the rejection of the image.
func TestToneComesOutExactly(t *testing.T) {
	const rate, center, start = 1024, 1e6, 5
	for name, c := range map[string]struct {
		samples   int64
		isComplex bool
		band      Band
		length    int
		hz        float64
	}{
		"unfiltered":           {5000, true, Band{}, 101, -77.25},
		"real":                 {50_000, false, Band{}, 128, 100.5},
		"real and long":        {1 << 24, false, Band{}, 128, 100.5},
		"real and short":       {2033, false, Band{}, 128, 60.25},
		"negative band":        {50_000, true, Band{-300, -200}, 1000, -299.5},
		"up to the edge":       {50_000, true, Band{400, 512}, 256, 511.5},
		"nearly everything":    {50_000, true, Band{-510, 505}, 256, -509},
		"real from 0 Hz":       {200_000, false, Band{0, 64}, 512, 2.5},
		"real to the edge":     {200_000, false, Band{448, 512}, 512, 509.5},
		"after 10^10 samples":  {2e10, false, Band{100, 110}, 1 << 12, 103.125},
		"shared between cores": {1 << 32, true, Band{100, 100.125}, 1 << 22, 100.0625},
	} {
		t.Run(name, func(t *testing.T) {
			const period = 8 * rate * 2 // of every tone above, in samples
			table := make([]complex128, period)
			for i := range table {
				table[i] = phasor(c.hz/rate, float64(i))
			}
			options := Options{Rate: rate, Center: center, Start: start}
			if c.band != (Band{}) {
				options.Band = Band{center + c.band.Low, center + c.band.High}
			}
			source := formula{c.samples, c.isComplex, func(i int64) complex128 { return table[i%period] }}
			b := blocksOf(t, signalOf(t, source, options), c.length)
			k, amplitude := b.Count-1, complex128(0.5)
			if c.isComplex {
				amplitude = 1
			}
			for i, v := range readBlocks(t, b, k, 1) {
				at := math.Round(2*rate*(sampleTime(b, k, i)-start)) / 2
				if want := amplitude * phasor(c.hz/rate, at); !(cmplx.Abs(trueValue(b, v)-want) < 3e-6) {
					t.Fatalf("sample %d is %v, want %v", i, trueValue(b, v), want)
				}
			}
			bin := (center + c.hz - b.Frequency(0)) / b.BinWidth
			if bin < -1 || bin > float64(b.Bins) || b.FirstBin < -b.N || b.FirstBin+b.Bins > b.N ||
				math.Abs(math.Remainder(float64(b.FirstBin)+bin-c.hz/b.BinWidth, float64(b.N))) > 1e-3 {
				t.Errorf("the tone is at bin %g of %+v", bin, b)
			}
		})
	}
}

func TestSmallSignalSurvivesBesideHugeOnes(t *testing.T) {
	const tone, amplitude = 0.1037, 1e-23
	for name, c := range map[string]struct {
		isComplex, centred bool
		band               Band
		other              func(i float64) complex128
		tolerance          float64
	}{
		"line 100 dB up": {true, false, Band{0.1, 0.11}, func(i float64) complex128 { return 1e5 * phasor(0.1126, i) }, 0.1},
		"offset stopped": {false, false, Band{0.1, 0.11}, func(float64) complex128 { return 1e11 }, 1e-3},
		"offset in band": {true, true, Band{-0.1, 0.2}, func(float64) complex128 { return 1e10 - 3e9i }, 1e-3},
		"no filter":      {true, true, Band{}, func(float64) complex128 { return 1e10 - 3e9i }, 1e-3},
	} {
		t.Run(name, func(t *testing.T) {
			s := signalOf(t, formula{40_000, c.isComplex, func(i int64) complex128 {
				return amplitude * (phasor(tone, float64(i)) + c.other(float64(i)))
			}}, Options{Band: c.band})
			if c.centred {
				var err error
				if s, err = s.WithoutOffset(t.Context()); err != nil {
					t.Fatal(err)
				}
			}
			b := blocksOf(t, s, 1024)
			for i, v := range readBlocks(t, b, 3, 1) {
				got := trueValue(b, v) / amplitude
				if !c.isComplex {
					got *= 2
				}
				if want := phasor(tone, sampleTime(b, 3, i)); !(cmplx.Abs(got-want) < c.tolerance) {
					t.Fatalf("sample %d is %v, want %v", i, got, want)
				}
			}
		})
	}
}

func TestAnyAmplitudeIsBroughtNearOne(t *testing.T) {
	for _, exponent := range []int{-1000, -130, -83, 0, 83, 125, 1000} {
		x := noise(20_000, math.Ldexp(1, exponent))
		for i := range 3000 {
			x[i] = [...]float64{0, math.NaN(), math.Inf(1)}[i/1000]
		}
		sources := []Source{paired(x), Float64(x)}
		if -140 < exponent && exponent < 127 {
			single := make([]float32, len(x))
			_ = convert(single, x, 0) // the lengths are equal
			sources = append(sources, paired(single), Float32(single))
		}
		for _, source := range sources {
			b := blocksOf(t, signalOf(t, source, Options{}), 256)
			var power float64
			for _, v := range readBlocks(t, b, b.Count-1, 1) {
				power += float64(real(v)*real(v)+imag(v)*imag(v)) / 256
			}
			if level := math.Log2(power) / 2; !(math.Abs(level) < 11 && math.Abs(level+math.Log2(b.Scale)-float64(exponent)) < 1) {
				t.Errorf("%T at 2^%d: level 2^%.1f on a scale of %x", source, exponent, level, b.Scale)
			}
		}
	}
}

func TestOffsetIsTheMeanOfWhatIsNotGap(t *testing.T) {
	x := slices.Repeat([]complex64{1 + 2i, 3 - 4i, 2 + 5i}, 200_000)
	clear(x[300:900])
	x[9000], x[9001], x[9002] = complex64(cmplx.NaN()), complex(1, float32(math.Inf(1))), complex64(cmplx.Inf())
	huge := formula{1 << 27, false, func(i int64) complex128 { return complex(float64(7+i&1), 0) }}
	for want, source := range map[complex128]Source{2 + 1i: Complex64(x), 7.5: huge} {
		s, err := signalOf(t, source, Options{}).WithoutOffset(t.Context())
		if err != nil || !(cmplx.Abs(s.Offset()-want) < 1e-12) {
			t.Errorf("got %v and %v, want %v", s.Offset(), err, want)
		}
	}
}

func TestLoudStretchesSpoilNeitherOffsetNorScale(t *testing.T) {
	const samples, offset = 20_000, 3
	for _, c := range []struct {
		from, to int
		level    float64
	}{{0, 300, 1e25}, {5000, 5001, 1e9}, {12_000, samples, 1e3}, {12_000, samples, 1e30}} {
		x := noise(2*samples, 1)
		for i := range x {
			if c.from <= i/2 && i/2 < c.to {
				x[i] *= c.level
			}
			x[i] += offset
		}
		s, err := signalOf(t, paired(x), Options{}).WithoutOffset(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		tolerance := 5 / math.Sqrt(float64(samples-c.to+c.from)) // standard errors
		if !(cmplx.Abs(s.Offset()-complex(offset, offset)) < tolerance) || blocksOf(t, s, 64).Scale != 1 {
			t.Errorf("%+v: got %s", c, s.Design())
		}
	}
}

func TestGrowthKeepsOldSamples(t *testing.T) {
	x := noise(300_000, 1e-9)
	for _, band := range []Band{{}, {0.2, 0.21}} {
		old, grown := signalOf(t, Float64(x[:100_001]), Options{Band: band}), signalOf(t, Float64(x), Options{Band: band})
		a, b := blocksOf(t, old, 1000), blocksOf(t, grown, 1000)
		if old.Design() != grown.Design() || a.Time(5) != b.Time(5) ||
			!slices.Equal(readBlocks(t, a, 0, a.Count), readBlocks(t, b, 0, a.Count)) {
			t.Errorf("band %v: %q became %q, or its samples changed", band, old.Design(), grown.Design())
		}
	}

	short, long := signalOf(t, Float64(x[:2000]), Options{}), signalOf(t, Float64(x), Options{})
	if short.Design() == long.Design() {
		t.Errorf("a short record cannot afford the filter %q", long.Design())
	}
}

func TestBadInputNamesTheRemedy(t *testing.T) {
	for want, c := range map[string]struct {
		samples   int64
		isComplex bool
		options   Options
		length    int
	}{
		"record is empty":                    {0, true, Options{}, 64},
		"over the limit of 2^44":             {1 << 60, true, Options{}, 64},
		"positive --rate":                    {9999, true, Options{Rate: math.NaN()}, 64},
		"must be finite":                     {9999, true, Options{Center: math.Inf(1)}, 64},
		"LO below HI":                        {9999, true, Options{Band: Band{2, 1}}, 64},
		"the spectrum, which is 41:57":       {9999, true, Options{Rate: 16, Center: 49, Band: Band{1, 2}}, 64},
		"the spectrum, which is 0:0.5":       {9999, false, Options{Band: Band{-0.1, 0.1}}, 64},
		"widen --band":                       {9999, true, Options{Band: Band{0, 1e-300}}, 64},
		"under 3 bins; use at least --block": {99_999, true, Options{Band: Band{0.1, 0.11}}, 128},
		"at most --block 64":                 {11*63 + 1, true, Options{}, 65},
		"fewer than 11":                      {9999, true, Options{}, math.MaxInt},
		"too short to have a spectrum":       {9999, true, Options{}, -1},
		"record is too short":                {33, true, Options{}, 4},
		"limit of 2^25 blocks":               {1 << 40, true, Options{}, 64},
		"limit of 2^24 baseband samples":     {1 << 40, true, Options{}, 1 << 25},
	} {
		s, err := New(t.Context(), formula{c.samples, c.isComplex, func(int64) complex128 { return 0 }}, c.options)
		if err == nil {
			_, err = s.Blocks(c.length)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAdvisedLengthsAreAccepted(t *testing.T) {
	x := noise(40_000, 1)
	for samples := 20; samples < len(x)/2; samples += 1 + samples/5 {
		for _, band := range []Band{{}, {0, 0.1}, {0.2, 0.22}, {0.3, 0.5}, {0.01, 0.49}} {
			for _, source := range []Source{Float64(x[:samples]), paired(x[:2*samples])} {
				s := signalOf(t, source, Options{Band: band})
				shortest, longest := s.Lengths()
				if shortest > longest {
					continue
				}
				for _, length := range []int{shortest, (shortest + longest) / 2, longest} {
					b := blocksOf(t, s, length)
					readBlocks(t, b, b.Count-1, 1)
					top := b.Frequency(float64(b.Bins - 1))
					if b.Count < minBlocks || b.Bins < minBins || b.Bins > b.N || top > 0.5+1e-9 ||
						!source.IsComplex() && (b.Frequency(0) <= 0 || top >= 0.5) {
						t.Errorf("%d samples in %v gave %+v", samples, band, b)
					}
				}
			}
		}
	}
}

func TestSweepGivesEachBlockOnce(t *testing.T) {
	b := blocksOf(t, signalOf(t, paired(noise(400_000, 1)), Options{}), 100)
	all := readBlocks(t, b, 0, b.Count)
	for _, r := range []Range{{}, {First: 7, End: 1900}, {First: 450, Group: 400}, {First: b.Count}} {
		visits := make([]int, b.Count)
		err := b.Sweep(t.Context(), r, func() func(Batch) error {
			return func(batch Batch) error {
				if !slices.Equal(batch.Samples, all[batch.First*99:][:batch.Count*99+1]) ||
					r.Group > 0 && batch.First/r.Group != (batch.First+batch.Count-1)/r.Group {
					t.Errorf("%+v: wrong batch of %d from %d", r, batch.Count, batch.First)
				}
				for k := range batch.Count {
					visits[batch.First+k]++
				}
				return nil
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		for k, n := range visits {
			if inside := k >= r.First && (r.End == 0 || k < r.End); n > 1 || inside != (n == 1) {
				t.Fatalf("%+v: block %d was visited %d times", r, k, n)
			}
		}
	}
}

func TestCancellationStopsInsideALongFilter(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	source := formula{1 << 42, false, func(i int64) complex128 {
		if i == 1<<20 {
			cancel()
		}
		return 1
	}}
	b := blocksOf(t, signalOf(t, source, Options{Band: Band{0.1, 0.1 + 1e-9}}), 1<<34)
	err := b.Sweep(ctx, Range{}, func() func(Batch) error { return func(Batch) error { return nil } })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkFilter(b *testing.B) {
	x := noise(1<<23, 1)
	for name, band := range map[string]Band{"everything": {}, "10%": {0.1, 0.15}, "1%": {0.1, 0.105}} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(8 * int64(len(x)))
			for b.Loop() {
				blocks := blocksOf(b, signalOf(b, Float64(x), Options{Band: band}), 1<<14)
				if err := blocks.Sweep(b.Context(), Range{}, func() func(Batch) error {
					return func(Batch) error { return nil }
				}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkSetUp(b *testing.B) {
	x := noise(4096, 1)
	for name, source := range map[string]Source{"complex": paired(x), "real": Float64(x)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				blocksOf(b, signalOf(b, source, Options{}), 128)
			}
		})
	}
}

func TestAStrongToneAddsNothingToTheOffset(t *testing.T) {
	const samples, cycles, offset = 20_000, 0.12343, 0.5i
	tone := formula{samples, true, func(i int64) complex128 { return offset + cmplx.Rect(1, 2*math.Pi*cycles*float64(i)) }}
	s, err := signalOf(t, tone, Options{}).WithoutOffset(t.Context())
	// The plain mean is off by about 1/(π·cycles·samples).
	if most := 1e-3 / (math.Pi * cycles * samples); err != nil || cmplx.Abs(s.Offset()-offset) > most {
		t.Errorf("got %v and %v, want %v", s.Offset(), err, offset)
	}
}
