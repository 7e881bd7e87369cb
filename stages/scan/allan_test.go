package scan_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/internal/wander/wandertest"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/scan"
)

func TestAllanGivesTheValuesOfNISTSP1065(t *testing.T) {
	tr := wandertest.Track(t, recipe{Signal: signal{Kind: synth.Constant, Blocks: 1000}})
	tr.BinWidth = 0.3 // must not matter
	for k, n := 0, int64(1234567890); k < 1000; k, n = k+1, 16807*n%2147483647 {
		tr.Frequency[k] = float64(n) / 2147483647
	}
	d := scan.Allan(tr, 0.05)
	for tau, want := range map[float64]float64{1: 0.2922319, 10: 0.09159953, 100: 0.03241343} {
		if i := slices.Index(d.Tau, tau); math.Abs(d.Deviation[i]/want-1) > 2e-7 || d.Noise[i] != "white-frequency" {
			t.Errorf("tau %g: %.8f of %s noise, want %.8f of white frequency noise", tau, d.Deviation[i], d.Noise[i], want)
		}
	}
}

func TestAllanIntervalsAndNoiseTypes(t *testing.T) {
	const records, tau = 200, 10
	for _, c := range []struct {
		recipe recipe
		truth  float64
		noise  string
	}{
		{recipe{Signal: signal{Kind: synth.Constant}, Error: 1}, 1 / math.Sqrt(tau), "white-frequency"},
		{recipe{Signal: signal{Kind: synth.Gauss}}, math.Sqrt(tau / 3.0), "random-walk-frequency"},
		{recipe{Signal: signal{Kind: synth.Gauss}, Lost: 0.1}, math.Sqrt(tau / 3.0), "random-walk-frequency"},
	} {
		var covered, named float64
		for seed := range uint64(records) {
			c.recipe.Blocks, c.recipe.Seed = 1000, seed
			d := scan.Allan(wandertest.Track(t, c.recipe), 0.05)
			i := slices.Index(d.Tau, tau)
			if d.Low[i] <= c.truth && c.truth <= d.High[i] {
				covered++
			}
			if d.Noise[i] == c.noise {
				named++
			}
		}
		if slack := 3 * math.Sqrt(0.05*0.95/records); math.Abs(covered/records-0.95) > slack || named/records < 0.95-slack {
			t.Errorf("%s, %g lost: of %d, %g covered and %g named", c.noise, c.recipe.Lost, records, covered, named)
		}
	}
}

func TestAllanOfADriftAcrossAJumpInALongGap(t *testing.T) {
	tr := wandertest.Track(t, recipe{Signal: signal{Kind: synth.Constant, Blocks: 300}})
	for k := range tr.Valid {
		tr.Valid[k], tr.Frequency[k] = k < 120 || k >= 180, 0.5*float64(k)+1000*float64(k/150)
	}
	d := scan.Allan(tr, 0.05)
	for i, tau := range d.Tau {
		if want := 0.5 * tau / math.Sqrt2; math.Abs(d.Deviation[i]-want) > 1e-9 || d.Noise[i] != "drift" {
			t.Errorf("tau %g: %g of %s, want %g of drift", tau, d.Deviation[i], d.Noise[i], want)
		}
	}
	if last := d.Tau[len(d.Tau)-1]; last != 50 {
		t.Errorf("longest tau %g, want 50: a run holds no two means of 70", last)
	}
}

// The values are those that NIST SP 1065 gives for the same 1000 readings.
func TestTheOtherDeviationsOfNISTSP1065(t *testing.T) {
	hz := make([]float64, 1000)
	for k, n := 0, int64(1234567890); k < len(hz); k, n = k+1, 16807*n%2147483647 {
		hz[k] = float64(n) / 2147483647
	}
	d := scan.Deviations(phase.FromFrequency(hz, 0, 1), scan.DeviationOptions{Alpha: 0.05, Nominal: 1, Taus: []float64{1, 10, 100}})
	got := slices.Concat(d.FractionalModified, d.FractionalHadamard, d.TimeDeviation)
	for i, want := range []float64{0.2922319, 0.06172376, 0.02170921, 0.2943883, 0.09581083, 0.03237638, 0.1687202, 0.3563623, 1.253382} {
		if math.Abs(got[i]/want-1) > 1e-6 {
			t.Errorf("value %d: %.8f, want %.8f", i, got[i], want)
		}
	}
}

// White frequency noise has the variances 1/τ (Allan's and Hadamard's) and about 1/2τ (the modified one).
func TestAllIntervalsHoldAcrossGaps(t *testing.T) {
	const tau, readings = 16, 600
	for _, missing := range []float64{0, 0.1} {
		var all []*scan.Deviation
		for i, name := range []string{"Allan", "modified", "Hadamard", "time"} {
			if err := trial.Holds(0.92, 20, func(records int) (hits int, _ error) {
				for len(all) < records {
					hz := whiteReadings(uint64(len(all)), readings, missing)
					all = append(all, scan.Deviations(phase.FromFrequency(hz, 0, 1), scan.DeviationOptions{Alpha: 0.05, Nominal: 1, Taus: []float64{tau}}))
				}
				for _, d := range all[:records] {
					truth := []float64{math.Sqrt(1.0 / tau), math.Sqrt(0.5 / tau), math.Sqrt(1.0 / tau), math.Sqrt(tau / 6.0)}[i]
					if [][]float64{d.Low, d.ModifiedLow, d.HadamardLow, d.TimeLow}[i][0] < truth && truth < [][]float64{d.High, d.ModifiedHigh, d.HadamardHigh, d.TimeHigh}[i][0] {
						hits++
					}
				}
				return hits, nil
			}); err != nil {
				t.Errorf("the %s deviation, with %g missing: %v", name, missing, err)
			}
		}
	}
}

func whiteReadings(seed uint64, count int, missing float64) []float64 {
	random, hz := rand.New(rand.NewPCG(seed, 5)), make([]float64, count)
	for k := range hz {
		if hz[k] = random.NormFloat64(); random.Float64() < missing {
			hz[k] = math.NaN()
		}
	}
	return hz
}
