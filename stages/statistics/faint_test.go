package statistics

import (
	"math/rand/v2"
	"testing"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// That the best walk is none is no evidence against one, if a walk alone fits about as well.
func TestAShortFaintWalkIsRejectedNoMoreThanAlphaAllows(t *testing.T) {
	const count, trials, most = 24, 300, 26 // three standard deviations over 5%
	rejected := 0
	for seed := range trials {
		s := ofReadings(t, faintWalk(seed, count), 0)
		if s.PWalk <= 0.05 {
			rejected++
		}
		if s.Model == Walk && (s.NotRuledOut == "" && s.Step.Low == 0 || !rank.Finite(s.Step.Value+s.Step.High+s.Drift.Low)) {
			t.Errorf("seed %d: a walk of %v with a drift of %v, and the doubts %q", seed, s.Step, s.Drift, s.NotRuledOut)
		}
	}
	if rejected > most {
		t.Errorf("%d of %d walks are rejected", rejected, trials)
	}
}

// faintWalk returns readings of a walk under white phase noise as large as its steps.
func faintWalk(seed, count int) []float64 {
	random := rand.New(rand.NewPCG(uint64(seed), 29))
	hz, cycles := noise(random, count, 1), noise(random, count+1, 0)
	for k := range hz {
		hz[k] += cycles[k+1] - cycles[k]
	}
	return hz
}

// A walk under white phase noise now and then fits best as white frequency noise, with no walk at all.
// How plainly it wanders is then no measure of the evidence against the walk.
func TestAFaintWalkIsNotRejectedBeyondDoubt(t *testing.T) {
	const count, trials = 64, 300
	const strict = 1e-5 // which one of so many walks reaches with a chance of 0.3%
	for seed := range trials {
		if s := ofReadings(t, faintWalk(seed, count), 0); s.PWalk < strict {
			t.Errorf("seed %d: p_walk is %g, and p_wander %g", seed, s.PWalk, s.PWander)
		}
	}
}
