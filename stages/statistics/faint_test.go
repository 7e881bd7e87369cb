package statistics

import (
	"math/rand/v2"
	"testing"
)

// A walk under white phase noise now and then fits best as white frequency noise, with no walk at all.
// How plainly it wanders is then no measure of the evidence against the walk.
func TestAFaintWalkIsNotRejectedBeyondDoubt(t *testing.T) {
	const count, trials = 64, 300
	const strict = 1e-5 // which one of so many walks reaches with a chance of 0.3%
	for seed := range trials {
		random := rand.New(rand.NewPCG(uint64(seed), 29))
		hz, cycles := noise(random, count, 1), noise(random, count+1, 0)
		for k := range hz {
			hz[k] += cycles[k+1] - cycles[k]
		}
		if s := ofReadings(t, hz, 0); s.PWalk < strict {
			t.Errorf("seed %d: p_walk is %g, and p_wander %g", seed, s.PWalk, s.PWander)
		}
	}
}
