package spell

import "testing"

func TestQuantities(t *testing.T) {
	timed, untimed := Units{Timed: true}, Units{}
	for _, c := range [][2]string{
		{timed.Frequency(1e10+0.256, 0.02), "10000000000.26 Hz"},
		{timed.Frequency(1234.5678, 40), "1235 Hz"},
		{untimed.Frequency(-0.125, 1e-4), "-0.1250 cycles/sample"},
		{timed.Change(0.0024712), "0.00247 Hz"},
		{timed.Slope(-5.0549e-5), "-5.05e-05 Hz/s"},
		{timed.Duration(0.96875), "0.969 s"},
		{untimed.Duration(2048), "2048 samples"},
		{Number(0, 3), "0"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
