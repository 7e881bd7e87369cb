package scan_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/internal/wander/wandertest"
	"github.com/tonewalk/tonewalk/stages/scan"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

type (
	recipe = wandertest.Recipe
	signal = synth.Signal
)

func ladder(t *testing.T, tr *track.Track) *scan.Scales {
	t.Helper()
	scales, err := scan.Ladder(t.Context(), tr, statistics.Options{Alpha: 0.05})
	if err != nil {
		t.Fatal(err)
	}
	return scales
}

func kinds(s *scan.Scales) string { return strings.Join(s.RangeKind, " ") }

func TestAWalkIsAWalkOnEveryRung(t *testing.T) {
	const records, alpha = 200, 0.05
	for _, lost := range []float64{0, 0.1} {
		var wrong float64
		for seed := range uint64(records) {
			s := ladder(t, wandertest.Track(t, recipe{Signal: signal{Kind: synth.Walk, Blocks: 512, Seed: seed}, Lost: lost}))
			if slices.ContainsFunc(s.Hypothesis, func(h string) bool { return h != "H1" }) {
				wrong++
			}
			if lost == 0 && !slices.Equal(s.Scale, []float64{1, 2, 4, 8, 16, 32, 64}) {
				t.Fatalf("rungs %v", s.Scale)
			}
		}
		if wrong/records > alpha+3*math.Sqrt(alpha/records) {
			t.Errorf("%g lost: %g of %d walks are called something else", lost, wrong, records)
		}
	}
}

func TestReversionBeginsAtItsTime(t *testing.T) {
	for _, c := range []struct{ time, lost, factor float64 }{{3, 0, 1.5}, {40, 0, 2}, {20, 0.1, 3}} {
		for seed := range uint64(5) {
			s := ladder(t, wandertest.Track(t, recipe{Signal: signal{Kind: synth.Reverting, Rho: math.Exp(-1 / c.time), Blocks: 4096, Seed: seed}, Lost: c.lost}))
			if kinds(s) != "random-walk mean-reverting" || math.Abs(math.Log(s.RangeStart[1]/c.time)) > math.Log(c.factor) {
				t.Errorf("%+v: %s", c, s.Summary)
			}
		}
	}
}

func TestThreeRanges(t *testing.T) {
	// Steps that persist for 3 blocks, in a frequency that is pulled back over 200.
	tr := wandertest.Track(t, recipe{Signal: signal{Kind: synth.Persistent, Rho: math.Exp(-1.0 / 3), Blocks: 30000}, Error: 1e-3})
	free := slices.Clone(tr.Frequency)
	tr.Frequency[0] = 0
	for k := 1; k < len(free); k++ {
		tr.Frequency[k] = tr.Frequency[k-1]*(1-1.0/200) + free[k] - free[k-1]
	}
	s := ladder(t, tr)
	if kinds(s) != "persistent random-walk mean-reverting" || math.Abs(s.RangeStart[1]-6) > 2 || math.Abs(s.RangeStart[2]-200) > 80 {
		t.Error(s.Summary)
	}
	if !strings.Contains(s.Summary, "persistent below") || !strings.HasSuffix(s.Summary, "mean-reverting beyond.") {
		t.Error(s.Summary)
	}
}

func TestOtherLadders(t *testing.T) {
	for _, c := range []struct {
		signal     signal
		toneP, snr float64
		want       string
	}{
		{signal{Kind: synth.Constant, Blocks: 256}, 0, 20, "steady"},
		{signal{Kind: synth.FM, Blocks: 1024, Period: 40}, 0, 20, "persistent mean-reverting"},
		{signal{Kind: synth.Gauss, Blocks: 256}, 1, 20, "noise"},
		{signal{Kind: synth.Gauss, Blocks: 256}, 0, 5, "weak"},
		{signal{Kind: synth.Gauss, Blocks: 11}, 0, 20, "short"},
	} {
		tr := wandertest.Track(t, recipe{Signal: c.signal})
		tr.ToneP, tr.MeanSNR = c.toneP, c.snr
		if s := ladder(t, tr); kinds(s) != c.want {
			t.Errorf("got %q, want %q: %s", kinds(s), c.want, s.Summary)
		}
	}
}

func TestWindowsFindAChange(t *testing.T) {
	tr := wandertest.Track(t, recipe{Signal: signal{Kind: synth.Gauss, Blocks: 1030}})
	steady := wandertest.Track(t, recipe{Signal: signal{Kind: synth.Constant, Blocks: 400}})
	copy(tr.Frequency, steady.Frequency)
	for k := 800; k < len(tr.SNR); k++ {
		tr.SNR[k] = 6
	}
	line, err := scan.Windows(t.Context(), tr, 100, statistics.Options{Alpha: 0.05})
	if err != nil {
		t.Fatal(err)
	}
	if want := "The signal is steady until 400 s, a walk until 800 s, then too weak to classify."; line.Summary != want || line.End[9] != 1030 {
		t.Errorf("got %q ending at %v, want %q", line.Summary, line.End, want)
	}
	for seconds, want := range map[float64]string{10: "2048 samples or more", 5000: "longer than the record"} {
		if _, err := scan.Windows(t.Context(), tr, seconds, statistics.Options{Alpha: 0.05}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("window of %g s: got %v, want %q", seconds, err, want)
		}
	}
}

func TestWindowsSeldomInventAChange(t *testing.T) {
	const records, rate = 25, 0.1
	for _, s := range []signal{{Kind: synth.Walk}, {Kind: synth.Constant}, {Kind: synth.Reverting, Rho: 0.85}} {
		var changes float64
		for seed := range uint64(records) {
			s.Blocks, s.Seed = 1600, seed
			line, err := scan.Windows(t.Context(), wandertest.Track(t, recipe{Signal: s}), 200, statistics.Options{Alpha: 0.05})
			if err != nil {
				t.Fatal(err)
			}
			if !strings.HasPrefix(line.Summary, "No change") {
				changes++
			}
		}
		if changes/records > rate+3*math.Sqrt(rate/records) {
			t.Errorf("%s: a change in %g of %d records", s.Kind, changes, records)
		}
	}
}
