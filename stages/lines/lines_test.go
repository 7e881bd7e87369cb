package lines_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
)

const block, blocks = 128, 256

func generate(t *testing.T, s synth.Signal) []complex64 {
	t.Helper()
	s.Block, s.Blocks = block, max(s.Blocks, blocks)
	record, err := synth.Generate(s)
	if err != nil {
		t.Fatal(err)
	}
	return record.Samples
}

func survey(t *testing.T, x []complex64) (*baseband.Signal, *lines.Lines) {
	t.Helper()
	signal, err := baseband.New(t.Context(), baseband.Complex64(x), baseband.Options{Start: 1000})
	if err != nil {
		t.Fatal(err)
	}
	found, err := lines.Survey(t.Context(), signal, lines.Options{Thorough: true})
	if err != nil {
		t.Fatal(err)
	}
	return signal, found
}

func addLine(x []complex64, frequency, decibels float64) {
	for n := range x {
		x[n] += complex64(cmplx.Rect(math.Pow(10, decibels/20), 2*math.Pi*frequency*float64(n)+decibels))
	}
}

func TestOneSourceIsListedOnce(t *testing.T) {
	for name, c := range map[string]struct {
		signal synth.Signal
		kind   string
	}{
		"steady":    {synth.Signal{Kind: synth.Constant}, lines.Tone},
		"walk":      {synth.Signal{Kind: synth.Brownian, Step: 0.1, SNR: 20}, lines.Tone},
		"sidebands": {synth.Signal{Kind: synth.FM, Step: 0.3, SNR: 10}, lines.Tone},
		"jump":      {synth.Signal{Kind: synth.Jumps}, lines.Tone},
		"staircase": {synth.Signal{Kind: synth.Jumps, Step: 10, Law: synth.Law{Count: 5}}, lines.Tone},
		"telegraph": {synth.Signal{Kind: synth.Telegraph, Step: 10, SNR: 20}, lines.Tone},
		"resonance": {synth.Signal{Kind: synth.Constant, SNR: 10, Effects: synth.Effects{Width: 0.5}}, lines.Resonance},
	} {
		if _, found := survey(t, generate(t, c.signal)); !slices.Equal(found.Kind, []string{c.kind}) {
			t.Errorf("%s: got %q at %g, want one %s", name, found.Kind, found.Frequency, c.kind)
		}
	}
}

func TestAResonanceHasItsWidth(t *testing.T) {
	const bins = 0.5 // which are 128 of the survey, so its quartiles are good to about 10%
	_, found := survey(t, generate(t, synth.Signal{Kind: synth.Constant, SNR: 10, Effects: synth.Effects{Width: bins}}))
	if got := found.Width[0] * block; math.Abs(got/bins-1) > 0.3 {
		t.Errorf("got a width of %g bins, want %g", got, bins)
	}
}

func TestRoughNoiseHasNoSureLine(t *testing.T) {
	for _, effects := range []synth.Effects{{}, {Echo: 0.3}, {Bursts: 10}, {Hump: 1}, {Hump: 0.2}} {
		if _, found := survey(t, generate(t, synth.Signal{Kind: synth.Noise, Effects: effects})); found.Len() > 0 && found.P[0] <= lines.Certain {
			t.Errorf("%+v: lines at %g", effects, found.Frequency)
		}
	}
}

func TestCloseLinesAreListedAndSubtracted(t *testing.T) {
	x := generate(t, synth.Signal{Kind: synth.Noise})
	bin := 1 / float64(len(x))
	levels := []float64{40, -20, 35, 0} // dB
	for i, level := range levels {
		addLine(x, 0.2+8.3*bin*float64(i), level)
	}
	signal, found := survey(t, x)
	if found.Len() != len(levels) {
		t.Fatalf("got lines at %g, want %d", found.Frequency, len(levels))
	}
	for rank, i := range []int{0, 2, 3, 1} {
		if math.Abs(found.Frequency[rank]-0.2-8.3*bin*float64(i)) > bin/5 || math.Abs(found.Power[rank]-levels[i]) > 1 {
			t.Errorf("line %d: got %+v, want %g dB", i, found.Line(rank), levels[i])
		}
	}
	isolation := found.Isolation(3, 0)
	weakest, err := signal.Isolate(isolation)
	if err != nil {
		t.Fatal(err)
	}
	cut, err := weakest.Blocks(2048)
	if err != nil {
		t.Fatal(err)
	}
	samples := make([]complex64, cut.Count*(cut.N-1)+1)
	if err := cut.Read(samples, 0, cut.Count); err != nil {
		t.Fatal(err)
	}
	var power float64
	for _, v := range samples {
		power += math.Pow(cmplx.Abs(complex128(v))*cut.Scale, 2) / float64(len(samples))
	}
	// The line, and the noise of its band and of the filter's slopes.
	if most := 0.01 + 1.5*(isolation.Band.High-isolation.Band.Low); power > most {
		t.Errorf("the weakest line's band has a power of %g, want under %g", power, most)
	}
}

func TestSpellsAndHarmonics(t *testing.T) {
	x := generate(t, synth.Signal{Kind: synth.Constant, Start: new(0.05), Effects: synth.Effects{Duty: 0.3, Harmonics: 4}})
	_, found := survey(t, x)
	if found.Len() != 4 {
		t.Fatalf("got lines at %g, want 4", found.Frequency)
	}
	for i := range found.Len() {
		line, n := found.Line(i), float64(len(x))
		if len(line.Present) != 1 || math.Abs(line.Present[0].Start-1000-0.35*n) > n/50 || math.Abs(line.Present[0].End-1000-0.65*n) > n/50 {
			t.Errorf("line %d is there for %v of %g samples", i, line.Present, n)
		}
		if !(math.Abs(line.Fundamental-0.05) < 1e-4) {
			t.Errorf("line %d has the fundamental %g", i, line.Fundamental)
		}
	}
}

// A long record is transformed as a table.
func TestALongRecordShowsAFaintLine(t *testing.T) {
	x := generate(t, synth.Signal{Kind: synth.Noise, Blocks: 6000})
	addLine(x, -0.31234567, 17-10*math.Log10(float64(len(x))))
	if _, found := survey(t, x); found.Len() != 1 || math.Abs(found.Frequency[0]+0.31234567) > found.Resolution/2 {
		t.Errorf("got lines at %g", found.Frequency)
	}
}

func TestRunsPayForEachChange(t *testing.T) {
	evidence := []float64{-3, -3, 5, 5, -1, 5, -9, -9, 1, -9, 9}
	if got, want := lines.Runs(evidence, 2), [][2]int{{2, 6}, {10, 11}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestASweepIsListedWholeAndBeforeFaintSpurs(t *testing.T) {
	const reach = 0.3
	for name, frequency := range map[string]func(time float64) float64{
		"a ramp": func(time float64) float64 { return reach * time },
		"a pass": func(time float64) float64 { return reach * math.Tanh(3*time) },
	} {
		x := generate(t, synth.Signal{Kind: synth.Noise})
		var cycles float64
		for n := range x {
			cycles += frequency(2*float64(n)/float64(len(x)) - 1)
			x[n] += complex64(cmplx.Rect(1, 2*math.Pi*cycles))
		}
		addLine(x, 0.41, -17)
		addLine(x, -0.45, -17)
		others := 2
		if name == "a pass" { // it crosses a walk
			for n, v := range generate(t, synth.Signal{Kind: synth.Brownian, Step: 0.02, SNR: -7, Noiseless: true, Start: new(0.1)}) {
				x[n] += v
			}
			others++
		}
		_, found := survey(t, x)
		if found.Len() != 1+others || found.Low[0] > -0.98*reach || found.High[0] < 0.98*reach || math.Abs(found.Power[0]) > 3 {
			t.Errorf("%s: got lines from %g to %g, of %g dB", name, found.Low, found.High, found.Power)
		}
	}
}

// addMode adds the ringing of a mode, so many cycles a sample wide, under some kicks.
func addMode(x []complex64, frequency, width float64, kick func(n int) complex128) {
	var y complex128
	for n := range x {
		y = y*cmplx.Rect(math.Exp(-math.Pi*width), 2*math.Pi*frequency) + kick(n)
		x[n] += complex64(y)
	}
}

func TestCloseModesAreParted(t *testing.T) {
	const width = 0.001
	for _, modes := range [][]float64{{0.1}, {0.1, 0.104}} {
		random, x := rand.New(rand.NewPCG(1, 2)), generate(t, synth.Signal{Kind: synth.Noise, Blocks: 512})
		for _, frequency := range modes {
			addMode(x, frequency, width, func(int) complex128 { return complex(random.NormFloat64(), random.NormFloat64()) / 4 })
		}
		_, found := survey(t, x)
		near := func(a, b float64) bool { return math.Abs(a-b) < width/2 }
		if !slices.EqualFunc(slices.Sorted(slices.Values(found.Frequency)), modes, near) || slices.Contains(found.Kind, lines.Tone) {
			t.Errorf("got %q at %g, want resonances at %g", found.Kind, found.Frequency, modes)
		}
	}
}

func TestAModeThatIsSeldomStruckIsAResonance(t *testing.T) {
	x, knocks := generate(t, synth.Signal{Kind: synth.Noise, Blocks: 1024}), []int{15_000, 26_000, 47_500, 81_000, 90_100, 113_000}
	addMode(x, 0.1, 0.0006, func(n int) complex128 {
		if slices.Contains(knocks, n) {
			return 8
		}
		return 0
	})
	if _, found := survey(t, x); !slices.Equal(found.Kind, []string{lines.Resonance}) {
		t.Errorf("got %q at %g", found.Kind, found.Frequency)
	}
}

func TestAFineRippleHidesNoLineAndMakesNone(t *testing.T) {
	for _, delay := range []int{50, 100, 400} {
		x := generate(t, synth.Signal{Kind: synth.Noise})
		for n := len(x) - 1; n >= delay; n-- {
			x[n] += 0.3 * x[n-delay]
		}
		addLine(x, 0.2, -24)
		if _, found := survey(t, x); found.Len() != 1 || math.Abs(found.Frequency[0]-0.2) > found.Resolution {
			t.Errorf("an echo after %d samples: got lines at %g", delay, found.Frequency)
		}
	}
}

// A rumble is far louder than a tone, and a family of harmonics is clearer than its clearest member.
func TestAClearToneComesFirstAndAFamilyCountsInFull(t *testing.T) {
	random, x := rand.New(rand.NewPCG(1, 2)), generate(t, synth.Signal{Kind: synth.Noise})
	addMode(x, 0.02, 0.002, func(int) complex128 { return complex(random.NormFloat64(), random.NormFloat64()) / 3 })
	addLine(x, -0.31, 0)
	for order := 1.0; order <= 4; order++ {
		addLine(x, order*0.1071, -2+order/4)
	}
	_, found := survey(t, x)
	if found.Len() != 6 || math.Abs(found.Frequency[0]-0.1071) > found.Resolution || math.Abs(found.Frequency[1]+0.31) > found.Resolution || found.Kind[5] != lines.Resonance {
		t.Errorf("got %q at %g", found.Kind, found.Frequency)
	}
}

func TestAWeakWalkIsNoResonance(t *testing.T) {
	for seed := range uint64(12) {
		x := generate(t, synth.Signal{Kind: synth.Gauss, SNR: -13, Seed: seed})
		if _, found := survey(t, x); slices.Contains(found.Kind, lines.Resonance) {
			t.Errorf("seed %d: got %q", seed, found.Kind)
		}
	}
}

// Both tones are over 60 dB above their floors, and the fainter one lies where the noise is far lower.
func TestAmpleTonesAreRankedByTheirPower(t *testing.T) {
	random, x := rand.New(rand.NewPCG(1, 2)), generate(t, synth.Signal{Kind: synth.Noise})
	var last complex64
	for n := range x {
		next := complex64(complex(10*random.NormFloat64(), 10*random.NormFloat64()))
		x[n], last = x[n]+next+last, next
	}
	addLine(x, 0.1031, 55)
	addLine(x, 0.4983, 45)
	_, found := survey(t, x)
	if found.Len() < 2 || math.Abs(found.Frequency[0]-0.1031) > found.Resolution || found.SNR[1] < found.SNR[0]+3 {
		t.Errorf("got %g dB at %g", found.SNR, found.Frequency)
	}
}
