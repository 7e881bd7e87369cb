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

func TestTimesReadAsPeopleSayThem(t *testing.T) {
	timed := Units{Timed: true}
	for got, want := range map[string]string{
		timed.Duration(1200): "1200 s", timed.Duration(9000): "2.5 h", timed.Duration(5507105): "63.7 days", timed.Duration(1e9): "31.7 years",
		Units{}.Duration(5507105): "5507105 samples", timed.Instant(5507105, 3600): "63.74 days", timed.Seconds(1e4): "10000 s",
		Date(1767225600.25): "2026-01-01T00:00:00.25Z",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestLeadHasThreeSentences(t *testing.T) {
	lead, rest := Lead("At 1.5 Hz. It moves. It jumps. It drifts. There is 1 other.")
	if lead != "At 1.5 Hz. It moves. It jumps." || len(rest) != 2 || rest[0] != "It drifts." || rest[1] != "There is 1 other." {
		t.Errorf("%q, %q", lead, rest)
	}
}
