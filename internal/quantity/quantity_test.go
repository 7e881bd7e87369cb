package quantity

import (
	"math"
	"strconv"
	"testing"
)

func TestClassifyNames(t *testing.T) {
	names := NewNames()
	for name, want := range map[string]Name{
		"Sample Rate":             {Kind: Rate},
		"SamplingFrequency[Hz]":   {Kind: Rate, Unit: "Hz"},
		"sampleRateKHz":           {Kind: Rate, Unit: "khz"},
		"fs_mHz":                  {Kind: Rate, Unit: "mHz"},
		"core:sample_rate":        {Kind: Rate},
		"adc_sample_rate":         {Kind: Rate, Weak: true, Qualifier: "adc"},
		"dt_in_ms":                {Kind: Interval, Unit: "ms"},
		"timestep_s":              {Kind: Interval, Unit: "s"},
		"RF carrier frequency":    {Kind: Center},
		"timesteps":               {},
		"pulse_rate":              {},
		"max_sample_rate":         {},
		"SpatialSamplingInterval": {},
		"carrier_frequency":       {},
	} {
		if got := names.Classify(name); got != want {
			t.Errorf("%q: got %+v, want %+v", name, got, want)
		}
	}
}

func TestReadSpellings(t *testing.T) {
	refused := math.NaN()
	for _, c := range []struct {
		kind  Kind
		value any
		unit  string
		want  float64
	}{
		{Rate, " 48 kHz\x00", "MHz", 48e3},
		{Rate, "44,1\u00a0kHz", "", 44100},
		{Rate, "2.4M", "", 2.4e6},
		{Rate, "5 mHz", "", 0.005},
		{Rate, "1,000,000", "", 1e6},
		{Rate, "48 000 Sa/s", "", 48e3},
		{Rate, "1,000.5", "", 1000.5},
		{Rate, "1E3", "", 1000},
		{Rate, "200/8", "", 25},
		{Rate, float64(float32(0.1)), "", 0.1},
		{Rate, 16777215.0, "", 16777215},
		{Interval, ".5 ms", "", 2000},
		{Interval, 1.0 / 44100, "Seconds", 44100},
		{Interval, "20 µs", "", 50e3},
		{Center, "\u22121.5 GHz", "", -1.5e9},
		{Start, 2.0, "days since 1970-01-02", 3 * 86400},
		{Start, "1970-01-01 00:01:00.25", "", 60.25},
		{Rate, 10000001.0, "", 10000001},
		{Start, 0.0, "seconds since 1992-10-8 15:15:42.5 -6:00", 718578942.5},
		{Start, 0.0, "hours since 1970-01-01 00:00:00 0:00", 0},
		{Start, 0.0, "Seconds Since 1970-01-02 00:00:00 GMT", 86400},
		{Start, 0.0, "s since 1970-01-01 05:30 UTC+05:30", 0},
		{Start, 0.0, "s since 1970-01-02 Z", 86400},
		{Start, 719162.0, "days since 1-1-1 0:0:0", 0},
		{Start, 40587.5, "MJD", 43200},
		{Start, "19700101T000100,5Z", "", 60.5},
		{Start, "1970/01/02 00:00:01", "", 86401},
		{Start, "1970-02-30", "", refused},
		{Start, "01/02/03", "", refused},
		{Start, 0.0, "s since 1970-01-01 00:00 EST", refused},
		{Rate, "48,000", "", refused},
		{Rate, "1 2", "", refused},
		{Rate, "1.000,5", "", refused},
		{Rate, "fast", "", refused},
		{Rate, "1/0", "", refused},
		{Rate, 5.0, "m", refused},
		{Rate, []float64{1, 2}, "", refused},
		{Interval, 0.0, "", refused},
	} {
		got, err := Read(c.kind, c.value, c.unit)
		if (err != nil) != math.IsNaN(c.want) || err == nil && got != c.want {
			t.Errorf("%q in %q: got %v, %v; want %v", c.value, c.unit, got, err, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("Sampling frequency (Hz)", "1,5 kHz", "ms since 2020-01-01")
	f.Add("starttime", "2020-01-01T00:00:00Z", "")
	f.Add("dt_us", "200/3", "s")
	names := NewNames()
	f.Fuzz(func(t *testing.T, name, text, unit string) {
		if _, isTime := IsTime(name); isTime && IsPair(name, name) {
			t.Errorf("%q is its own imaginary part", name)
		}
		kind := max(Rate, names.Classify(name).Kind)
		value, err := Read(kind, text, unit)
		if err != nil {
			return
		}
		if math.IsNaN(value) || math.IsInf(value, 0) || value <= 0 && kind != Center && kind != Start {
			t.Fatalf("%q in %q reads as %g", text, unit, value)
		}
		if again, err := Read(Center, strconv.FormatFloat(value, 'g', -1, 64), "Hz"); err != nil || math.Abs(again-value) > 1e-15*math.Abs(value) {
			t.Errorf("%g reads back as %g, %v", value, again, err)
		}
	})
}

func TestUnitsAreFoundInNamesAndDescriptions(t *testing.T) {
	for name, want := range map[string]string{"beat_Hz": "Hz", "ch1 (cycles)": "cycles", "tone_50_Hz": "", "raw (V)": "", "rate (rad/s)": ""} {
		if got := ToneUnitIn(name); got != want {
			t.Errorf("%q has the unit %q, want %q", name, got, want)
		}
	}
	for text, want := range map[string]string{"t/ms": "ms", "Time (UTC) in hours": "hours", "seconds since boot": "seconds", "time in the lab, every 5 ms": ""} {
		if got := TimeUnitIn(text); got != want {
			t.Errorf("%q has the unit %q, want %q", text, got, want)
		}
	}
	for unit, want := range map[string]float64{"m": 60, "10ms": 0.01, "W": 604800, "M": 0} {
		if got, _ := TimeUnit(FromNumPy(unit)); got != want {
			t.Errorf("NumPy's %q is %g s, want %g", unit, got, want)
		}
	}
}
