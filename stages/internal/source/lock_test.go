package source

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

func TestAnOctaveIsLockedOnlyIfItSharesThePhase(t *testing.T) {
	const n, zero = 4096, 100.5 // samples, and the bin from 0 Hz of the spectrum's own bin 0
	s := &residual.Spectrum{Bins: make([]complex64, n), Center: zero, Period: 1}
	harmonic := func(seed uint64, order float64) *Source {
		random, x, radians := rand.New(rand.NewPCG(seed, 2)), make([]complex64, n), 0.0
		for j := range x {
			radians += 2*math.Pi*500/n + 0.2*random.NormFloat64()
			x[j] = complex64(cmplx.Rect(1, order*radians-2*math.Pi*zero*float64(j)/n))
		}
		return &Source{Model: residual.BandOf(x, int(500*order)-400, int(500*order)+200)}
	}
	shared, reversed := octaveLock(s, harmonic(1, 1), harmonic(1, 2), 2), octaveLock(s, harmonic(1, 2), harmonic(1, 1), 0.5)
	if apart := octaveLock(s, harmonic(1, 1), harmonic(2, 2), 2); shared < 2*familyEvidence || reversed != shared || apart > familyEvidence/2 {
		t.Errorf("got %g and %g nats for one phase, and %g for two", shared, reversed, apart)
	}
}
