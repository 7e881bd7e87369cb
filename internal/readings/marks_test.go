package readings

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// series returns 2000 values, each made from its number and a normal deviate.
func series(value func(k int, noise float64) float64) []float64 {
	random, values := rand.New(rand.NewPCG(3, 4)), make([]float64, 2000)
	for k := range values {
		values[k] = value(k, random.NormFloat64())
	}
	return values
}

// during returns one value for the 12 readings from 500 on, and another elsewhere.
func during(k int, inside, outside float64) float64 {
	if k >= 500 && k < 512 {
		return inside
	}
	return outside
}

func TestOnlyMarksAreDropped(t *testing.T) {
	for name, c := range map[string]struct {
		value   func(k int, noise float64) float64
		isPhase bool
		want    int
	}{
		"an error code":                    {value: func(k int, e float64) float64 { return during(k, -3, 1e7+e/1e3) }, want: 12},
		"a code near the values":           {value: func(k int, e float64) float64 { return during(k, 49, 50+e/1e3) }, want: 12},
		"a code in a phase":                {value: func(k int, e float64) float64 { return during(k, -9999, float64(k)+e) }, isPhase: true, want: 12},
		"a counter with no input":          {value: func(k int, e float64) float64 { return during(k, 3e6+1e5*e, 1e7+e/1e3) }, want: 12},
		"zeros among the values":           {value: func(k int, e float64) float64 { return min(float64(k%100), 1) * (2 + e) * 1e-11 }, want: 20},
		"a frequent code":                  {value: func(k int, e float64) float64 { return []float64{-9999, 50 + e/100, 50 - e/100}[k%3] }, want: 667},
		"a frequent code among few digits": {value: func(k int, e float64) float64 { return []float64{-1, math.Round(5000 + e), math.Round(5000 - e)}[k%3] }, want: 667},
		"a long loss of signal": {value: func(k int, e float64) float64 {
			return []float64{1e7 + e/1e3, 3e6 + 1e5*e, 1e7 + e/1e3, 1e7 + e/1e3}[k/500]
		}, want: 500},
		"wild values of any size":     {value: func(k int, e float64) float64 { return during(k, 7e6+3e6*e, 1e7+e/1e3) }, want: 12},
		"a retuning":                  {value: func(k int, e float64) float64 { return 1e7 + 2e6*float64(k/1500) + e/1e3 }},
		"a jump in deviations":        {value: func(k int, e float64) float64 { return during(k, 5, 0) + e/1e3 }},
		"a coarse counter's far jump": {value: func(k int, e float64) float64 { return 1e7 + 900*float64(k/1600) + math.Round(e/2) }},
		"a jump and back":             {value: func(k int, e float64) float64 { return during(k, 5, 0) + 1e7 + e/1e3 }},
		"a coarse counter's jump":     {value: func(k int, e float64) float64 { return during(k, 40, math.Round(e/3)) + 1e7 }},
		"zeros of rounding":           {value: func(_ int, e float64) float64 { return math.Round(10 * e) }},
		"zeros of truncation":         {value: func(_ int, e float64) float64 { return math.Trunc(300 * e) }},
		"a phase from zero":           {value: func(k int, e float64) float64 { return float64(k) * (1 + e/1e6) }, isPhase: true},
	} {
		values := series(c.value)
		new(Log).dropMarks(values, 0, 0, c.isPhase)
		if got := len(values) - len(slices.DeleteFunc(values, math.IsNaN)); got != c.want {
			t.Errorf("%s: %d readings are dropped; want %d", name, got, c.want)
		}
	}
}

func TestAJumpIsWildByTheWholeFrequency(t *testing.T) {
	for _, c := range []struct {
		Options
		usual, jump float64
		want        bool
	}{
		{Options{}, 2e-9, 1e-9, false},
		{Options{}, 2e-9, -0.7, true},
		{Options{Units: "ppm"}, 12, 5, false},
		{Options{Units: "mHz", Center: 50}, 12, 500, false},
		{Options{Units: "mHz", Center: 50}, 12, 9000, true},
		{Options{Units: "Hz", Center: 50}, 50, 9, true},
	} {
		values := series(func(k int, e float64) float64 { return during(k, c.jump, 0) + c.usual*(1+e/1e5) })
		if _, err := new(Log).unpack(values, nil, c.Options); err != nil || math.IsNaN(values[505]) != c.want {
			t.Errorf("%+v: the reading is %g (%v)", c, values[505], err)
		}
	}
}

func TestThreeEqualGlitchesAllGo(t *testing.T) {
	values := series(func(_ int, e float64) float64 { return e })
	copy(values[70:], []float64{1e6, 1e6, 1e6})
	if got := dropGlitches(values); !slices.Equal(got, []int{70, 71, 72}) {
		t.Errorf("the glitches are at %v", got)
	}
}

func TestADoubtfulWrapGetsAdviceThatWorks(t *testing.T) {
	const nominal = 10.23e6
	seconds := series(func(k int, e float64) float64 { return math.Mod(7e-9*float64(k), 1/nominal) + 2e-10*e })
	l := new(Log)
	if l.unwrap(rows{values: slices.Clone(seconds), interval: 1}, 1); !strings.Contains(l.Assumed, "--nominal") {
		t.Errorf("the note is %q", l.Assumed)
	}
	floats.Scale(nominal, seconds)
	if l.unwrap(rows{values: seconds, interval: 1}, nominal); math.Abs(seconds[1000]/nominal-7e-6) > 1e-9 {
		t.Errorf("with --nominal, reading 1000 is %g s", seconds[1000]/nominal)
	}
}

func TestOnlyWrapsAreUndone(t *testing.T) {
	for name, c := range map[string]struct {
		seconds func(k int, noise float64) float64
		// period is where the readings wrap, or 0.
		period, nominal float64
	}{
		"a pulse about zero":    {func(_ int, e float64) float64 { return 4e-9 * e }, 1, 5e6},
		"two signals at 5 MHz":  {func(k int, e float64) float64 { return 3.1e-8*float64(k) + 2e-11*e }, 2e-7, 1},
		"a slow one":            {func(k int, e float64) float64 { return -1e-9*float64(k) + 2e-11*e }, 1e-7, 1},
		"white phase noise":     {func(_ int, e float64) float64 { return 1e-9 * e }, 0, 1},
		"a switched delay":      {func(k int, e float64) float64 { return 1e-7*float64(k/100%2) + 1e-11*e }, 0, 1},
		"a flipping last digit": {func(_ int, e float64) float64 { return 1e-9 * min(max(math.Round(e), 0), 1) }, 0, 1},
	} {
		truth := series(c.seconds)
		cycles := slices.Clone(truth)
		for k, x := range truth {
			if c.period != 0 {
				x -= c.period * math.Floor(x/c.period)
			}
			cycles[k] = x * c.nominal
		}
		l := new(Log)
		l.unwrap(rows{values: cycles, interval: 1}, c.nominal)
		for k := range cycles {
			if off := (cycles[k]-cycles[0])/c.nominal - (truth[k] - truth[0]); !(math.Abs(off) < 1e-14) {
				t.Errorf("%s: reading %d is off by %g s", name, k, off)
				break
			}
		}
		if strings.Contains(l.Assumed, "unwrapped") != (c.period != 0) {
			t.Errorf("%s: the note is %q", name, l.Assumed)
		}
	}
}

func TestAPhaseLostInItsTypeIsRefused(t *testing.T) {
	for step, refused := range map[float64]bool{1234.5: true, 1e-2: false} {
		phases := series(func(k int, e float64) float64 { return float64(float32(step*float64(k) + e/1e3)) })
		if err := checkDigits(phases, true); (err != nil) != refused {
			t.Errorf("%g cycles a reading give %v", step, err)
		}
		phases = series(func(k int, e float64) float64 { return 1e4*step*float64(k) + e/1e7 })
		if err := checkDigits(phases, false); (err != nil && strings.Contains(err.Error(), "float64")) != refused {
			t.Errorf("%g cycles a reading give %v", 1e4*step, err)
		}
	}
}
