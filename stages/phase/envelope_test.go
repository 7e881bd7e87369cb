package phase_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

// judge returns the statistics of the phase of some cells, one second apart.
func judge(t *testing.T, cells []complex128, withEnvelope bool) *statistics.Statistics {
	t.Helper()
	radians, amplitude := make([]float64, len(cells)), make([]float32, len(cells))
	for k, z := range cells {
		radians[k], amplitude[k] = cmplx.Phase(z), float32(cmplx.Abs(z))
	}
	p := phase.FromPhase(radians, 5, 0, 1)
	if p.Source = phase.Samples; withEnvelope {
		p.Amplitude = amplitude
	}
	return judgePhase(t, p, 16)
}

func judgePhase(t *testing.T, p *phase.Phase, hop int) *statistics.Statistics {
	t.Helper()
	tr := &track.Track{Hop: float64(hop), BinWidth: 1 / float64(hop), MeanSNR: math.NaN()}
	for k := range len(p.Time) / hop {
		tr.Time, tr.Frequency, tr.Valid = append(tr.Time, float64(k*hop)), append(tr.Frequency, 5), append(tr.Valid, true)
		tr.FrequencyErrors = append(tr.FrequencyErrors, 1)
	}
	s, err := statistics.OfPhase(t.Context(), tr, p, statistics.Options{Alpha: 0.05})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// steadyPlus returns a steady tone, to which something is added over a little white noise.
func steadyPlus(noise complex128, added func(k int, normal func() complex128) complex128) []complex128 {
	random, cells := rand.New(rand.NewPCG(5, 6)), make([]complex128, 2048)
	normal := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) }
	for k := range cells {
		cells[k] = 1 + noise*normal() + added(k, normal)
	}
	return cells
}

func TestWhatIsAddedToAToneIsNoWander(t *testing.T) {
	var red complex128
	for name, cells := range map[string][]complex128{
		"coloured noise": steadyPlus(0.01, func(_ int, normal func() complex128) complex128 { red += 0.002 * normal(); return red }),
		"a neighbour":    steadyPlus(0.01, func(k int, _ func() complex128) complex128 { return cmplx.Rect(0.03, 0.1*float64(k)) }),
	} {
		if with, without := judge(t, cells, true), judge(t, cells, false); with.Model != statistics.Steady || without.Model != statistics.Reverting {
			t.Errorf("%s: %s, and %s without the envelope", name, with.Model, without.Model)
		}
	}
}

func TestASlowModulationIsNoBeat(t *testing.T) {
	const period = 200
	cells := steadyPlus(0.1, func(k int, _ func() complex128) complex128 {
		return cmplx.Rect(1, 0.2*math.Sin(2*math.Pi*float64(k)/period)) - 1
	})
	if s := judge(t, cells, true); s.Law != statistics.LawPeriodic || !(math.Abs(s.Period/period-1) < 0.02) {
		t.Errorf("the law is %q, with a period of %g", s.Law, s.Period)
	}
}

func TestAWalkThatTheEnvelopeSharesIsNotEstablished(t *testing.T) {
	var slope, echo complex128
	cells := steadyPlus(1e-4, func(_ int, normal func() complex128) complex128 {
		slope += 2e-6 * normal()
		echo += slope
		return echo
	})
	if with, without := judge(t, cells, true), judge(t, cells, false); !strings.Contains(with.NotRuledOut, statistics.LawAdded) || without.Model != statistics.Walk {
		t.Errorf("%s with doubts %q, and %s without the envelope", with.Model, with.NotRuledOut, without.Model)
	}
}

func TestMissingReadingsHideNoWalk(t *testing.T) {
	const records, share = 20, 0.93
	if err := trial.Holds(share, records, func(records int) (hits int, _ error) {
		random, hz := rand.New(rand.NewPCG(7, 8)), make([]float64, 3000)
		for range records {
			walk := 0.0
			for k := range hz {
				walk += 0.05 * random.NormFloat64()
				if hz[k] = walk + random.NormFloat64(); random.Float64() < 0.1 {
					hz[k] = math.NaN()
				}
			}
			if s := judgePhase(t, phase.FromFrequency(hz, 0, 1), 1); s.Model == statistics.Walk && s.NotRuledOut == "" {
				hits++
			}
		}
		return hits, nil
	}); err != nil {
		t.Error(err)
	}
}

func TestADriftThatOutweighsWhiteNoiseIsNamed(t *testing.T) {
	random, hz := rand.New(rand.NewPCG(9, 10)), make([]float64, 1000)
	for k := range hz {
		hz[k] = 0.02*float64(k) + random.NormFloat64()
	}
	if s := judgePhase(t, phase.FromFrequency(hz, 0, 1), 1); s.Model != statistics.Drifting || s.Law != statistics.LawWhite || !(s.Drift.Low < 0.02 && 0.02 < s.Drift.High) {
		t.Errorf("%s by the law %q, with a drift of %v", s.Model, s.Law, s.Drift)
	}
}
