package verdict_test

import (
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/internal/wander/wandertest"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

func answer(v *verdict.Verdict) string {
	return strings.TrimSpace(v.Hypothesis + " " + v.Label + " " + v.Reason)
}

func TestPaperTable(t *testing.T) {
	for want, s := range map[string]statistics.Statistics{
		"H0 noise":       {PZ0: 0.06, PV1: 0.06},
		"H1 random-walk": {PZ0: 0.04, PV1: 0.06},
		"H3 unstable":    {PZ0: 0.06, PV1: 0.04},
		"H2 stable-not-random-walk mean-reverting": {PZ0: 0.04, PV1: 0.04, V1: 3, M1: []float64{1, -3}},
		"H2 stable-not-random-walk persistent":     {PZ0: 0.04, PV1: 0.04, V1: 3, M1: []float64{-1, 3}},
	} {
		if got := answer(verdict.Paper(&track.Track{BinWidth: 1}, &s, 0.05)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func analyse(t *testing.T, tr *track.Track) *statistics.Statistics {
	t.Helper()
	s, err := statistics.Calibrated(t.Context(), tr, statistics.Options{Alpha: 0.05})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestCalibrated(t *testing.T) {
	const h2, undecided = "H2 stable-not-random-walk ", "undecided tone-undecided "
	walk, brief := synth.Signal{Kind: synth.Gauss, Blocks: 256}, synth.Signal{Kind: synth.Gauss, Blocks: 12}
	keep := func(*track.Track) {}
	for _, c := range []struct {
		signal      synth.Signal
		change      func(*track.Track)
		want, words string
	}{
		{walk, keep, "H1 random-walk", "cannot rule out mean reversion slower than"},
		{walk, func(t *track.Track) { t.Timed = false }, "H1 random-walk", "cycles/sample (95% interval"},
		{walk, func(t *track.Track) { t.Valid[9] = false }, "H1 random-walk", "spoilt 1 of the 256 blocks"},
		{walk, func(t *track.Track) { t.ToneP = 0.06 }, "H0 noise", "is not ruled out"},
		{walk, func(t *track.Track) { t.StableP = 0.06 }, "H3 unstable", "shorter --block"},
		{walk, func(t *track.Track) { t.MeanSNR, t.StableP = 3, 1 }, undecided + "weak", "Try --block 808 (6.31 s)"},
		{brief, func(t *track.Track) { t.MeanSNR = 3 }, undecided + "weak", "a record of at least 107 s"},
		{brief, keep, undecided + "short", "Try --block 24 ("},
		{brief, func(t *track.Track) { t.MeanSNR = 10 }, undecided + "short", "it takes a longer record"},
		{synth.Signal{Kind: synth.Constant, Blocks: 64}, keep, h2 + "steady", "A walk of up to"},
		{synth.Signal{Kind: synth.Constant, Blocks: 256, Drift: -0.25}, keep, h2 + "drifting", "drifts at -0.25 Hz/s"},
		{synth.Signal{Kind: synth.Reverting, Blocks: 1024, Rho: 0.8}, keep, h2 + "mean-reverting", "toward its mean in"},
		{synth.Signal{Kind: synth.FM, Blocks: 240}, keep, h2 + "mean-reverting", "with a period of about"},
		{synth.Signal{Kind: synth.Persistent, Blocks: 256}, keep, h2 + "persistent", "its steps persist"},
	} {
		tr := wandertest.Track(t, wandertest.Recipe{Signal: c.signal})
		c.change(tr)
		v := verdict.Calibrated(tr, analyse(t, tr), 0.05)
		if answer(v) != c.want || !strings.Contains(v.Summary, c.words) || strings.Contains(v.Summary, "NaN") {
			t.Errorf("got %q: %s\nwant %q with %q", answer(v), v.Summary, c.want, c.words)
		}
	}
}

func TestAnotherAlphaNeedsNoNewStatistics(t *testing.T) {
	tr := wandertest.Track(t, wandertest.Recipe{Signal: synth.Signal{Kind: synth.Reverting, Blocks: 128}})
	s := analyse(t, tr)
	below, above := verdict.Calibrated(tr, s, s.PWalk*0.99), verdict.Calibrated(tr, s, s.PWalk*1.01)
	if below.Hypothesis != verdict.H1 || above.Reason != verdict.MeanReverting || strings.Contains(below.Summary, "NaN") {
		t.Errorf("either side of p = %g: %+v and %+v", s.PWalk, below, above)
	}
}
