package joint_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/joint"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

const length = 8192

func turn(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }

// channelOf returns a function of the sample's number, in noise of unit power.
func channelOf(name string, x func(n float64) complex128) joint.Channel {
	rng, samples := rand.New(rand.NewPCG(uint64(name[0]), 1)), make([]complex128, length)
	for n := range samples {
		samples[n] = x(float64(n)) + complex(rng.NormFloat64(), rng.NormFloat64())/math.Sqrt2
	}
	return joint.Channel{Name: name, Samples: baseband.Complex128(samples)}
}

func read(t *testing.T, options joint.Options, channels ...joint.Channel) (*joint.Series, []complex128) {
	t.Helper()
	series, err := joint.New(t.Context(), channels, options)
	if err != nil {
		t.Fatal(err)
	}
	values, samples := make([]float64, 2*series.Len()), make([]complex128, series.Len())
	if err := series.ReadFloat64(values, 0); err != nil {
		t.Fatal(err)
	}
	for n := range samples {
		samples[n] = complex(values[2*n], values[2*n+1])
	}
	return series, samples
}

func TestAModelIsTakenOutInEachOfItsForms(t *testing.T) {
	cycles := func(t float64) float64 { return 30 * math.Sin(t/400) }
	var times, phases, wrapped, hertz []float64
	for t := 0.0; t < length+5; t += 3 + 2*math.Sin(t) { // uneven
		times, phases, hertz = append(times, t), append(phases, cycles(t)), append(hertz, 30*math.Cos(t/400)/400)
		wrapped = append(wrapped, math.Remainder(cycles(t), 1))
	}
	x := make([]complex128, length)
	for n := range x {
		x[n] = turn(cycles(float64(n)))
	}
	ofPhase, _ := joint.PhaseModel(times, phases)
	ofWrapped, _ := joint.PhaseModel(times, wrapped)
	ofHertz, _ := joint.FrequencyModel(times, hertz)
	for i, model := range []*joint.Model{ofPhase, ofWrapped, ofHertz} {
		_, left := read(t, joint.Options{KeepOffset: true}, joint.Channel{Samples: baseband.Complex128(x), Model: model})
		if n := slices.IndexFunc(left, func(z complex128) bool { return !(cmplx.Abs(z-1) < 1e-5) }); n >= 0 {
			t.Errorf("model %d leaves %v at sample %d", i, left[n], n)
		}
	}
	if _, err := joint.PhaseModel([]float64{0, 1, 1}, []float64{0, 1, 2}); err == nil {
		t.Error("a model may have two values at one time")
	}
}

func TestNoiseIsNotCombined(t *testing.T) {
	silence := func(float64) complex128 { return 0 }
	options := joint.Options{Alpha: 0.05}
	_, alone := read(t, options, channelOf("a", silence))
	if _, joined := read(t, options, channelOf("a", silence), channelOf("b", silence)); !slices.Equal(joined, alone) {
		t.Error("gains were fitted to noise")
	}
}

// The SNRs of the channels add, at each time, where fixed weights would give 0.6 here.
func TestTheSumFollowsGainsAndNoise(t *testing.T) {
	const frequency, half = 0.1, length / 2
	gains := [2][2]float64{{1, 0.1}, {0.1, 1}}
	var channels []joint.Channel
	for c, name := range []string{"a", "b"} {
		channels = append(channels, channelOf(name, func(n float64) complex128 {
			return complex(gains[c][int(n)/half], 0) * turn(frequency*n+0.4*float64(c))
		}))
	}
	_, sum := read(t, joint.Options{Alpha: 0.05}, channels...)
	var amplitude complex128
	var power float64
	for n, x := range sum {
		amplitude, power = amplitude+x*turn(-frequency*float64(n))/length, power+real(x*cmplx.Conj(x))/length
	}
	signal := real(amplitude * cmplx.Conj(amplitude))
	// Each power is known to 2%, and the blocks round the change cost 3%.
	if snr := signal / (power - signal); snr < 0.9 || snr > 1.1 {
		t.Errorf("the sum has an SNR of %.3f a sample, and the channels have 1.01", snr)
	}
}

func TestAgreement(t *testing.T) {
	tone := func(size, frequency, cycles float64) func(float64) complex128 {
		return func(n float64) complex128 { return complex(size, 0) * turn(frequency*n+cycles) }
	}
	during := func(from, to float64, x func(float64) complex128) func(float64) complex128 {
		return func(n float64) complex128 {
			if n < from*length || n >= to*length {
				return cmplx.NaN()
			}
			return x(n)
		}
	}
	for _, c := range []struct {
		name   string
		a, b   func(float64) complex128
		summed int
		says   string
	}{
		{"opposite phases", tone(0.6, 0.1, 0), tone(0.3, 0.1, 0.5), 2, "2 channels agree"},
		{"one line each", tone(0.6, 0.1, 0), tone(0.3, -0.2, 0), 1, "only in a, and is not seen in b"},
		{"a clock that is off", tone(0.6, 0.1, 0), tone(0.4, 0.1003, 0), 1, "The phase of b moves against that of a"},
		{"times that overlap", during(0, 0.6, tone(0.6, 0.1, 0)), during(0.4, 1, tone(0.5, 0.1, 0.3)), 2, "2 channels agree"},
		{"times that do not", during(0, 0.5, tone(0.6, 0.1, 0)), during(0.5, 1, tone(0.5, 0.1, 0.3)), 1, "No fixed phase ties b to a"},
		{"a dead channel", tone(0.6, 0.1, 0), during(0, 0, nil), 1, "only in a"},
		{"a louder line in one", tone(0.3, 0.1, 0), func(n float64) complex128 { return tone(0.3, 0.1, 0.2)(n) + tone(3, -0.2, 0)(n) }, 2, "is only in b, and was passed over"},
	} {
		result, agreement, err := trial.Join(t.Context(), []joint.Channel{channelOf("a", c.a), channelOf("b", c.b)}, tonewalk.Options{Alpha: 0.01})
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		summed := len(slices.DeleteFunc(slices.Clone(agreement.Summed), func(is bool) bool { return !is }))
		if v := result.Verdict; v.Reason != "steady" || math.Abs(result.Statistics.Frequency-0.1) > 1e-4 || summed != c.summed || !strings.Contains(v.Summary, c.says) {
			t.Errorf("%s: %d summed; %s", c.name, summed, v.Summary)
		}
	}
}

// A channel on other times must give the samples that it would have had on the grid.
func TestChannelsMeetOnOneGrid(t *testing.T) {
	const hertz = 1013.0
	record := func(name string, rate, center, start float64, count int) joint.Channel {
		x := make([]complex128, count)
		for n := range x {
			x[n] = turn((hertz - center) * (start + float64(n)/rate))
		}
		return joint.Channel{Name: name, Samples: baseband.Complex128(x), Rate: rate, Center: center, Start: start}
	}
	dead := joint.Channel{Name: "grid", Samples: baseband.Complex128(slices.Repeat([]complex128{cmplx.NaN()}, 2000)), Rate: 100, Center: 1000}
	for _, c := range []joint.Channel{record("shifted", 100, 1000, 0.0037, 2000), record("faster", 237, 1030, -0.5, 5000)} {
		series, x := read(t, joint.Options{Alpha: 0.05, KeepOffset: true}, dead, c)
		for n := 100; n < 1900; n++ {
			if want := turn((hertz - 1000) * (series.Grid.Start + float64(n)/100)); !(cmplx.Abs(x[n]-want) < 1e-3) {
				t.Fatalf("%s: sample %d is %v, not %v", c.Name, n, x[n], want)
			}
		}
	}
	if _, err := joint.New(t.Context(), []joint.Channel{dead, record("far", 100, 2000, 0, 2000)}, joint.Options{}); err == nil {
		t.Error("channels with no band in common were joined")
	}
}
