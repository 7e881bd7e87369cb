package statistics

import (
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/track"
)

// records is the number in each case. TONEWALK_RECORDS raises it, to measure the shares that -v prints.
func records() int {
	if n, err := strconv.Atoi(os.Getenv("TONEWALK_RECORDS")); err == nil {
		return n
	}
	return 40
}

// noise returns values of which each keeps a share of the one before: 0 is white and 1 a walk.
func noise(random *rand.Rand, count int, memory float64) []float64 {
	values := make([]float64, count)
	for k := range values {
		values[k] = memory*values[max(k-1, 0)] + random.NormFloat64()
	}
	return values
}

// ofReadings judges a counter's readings, one a second.
func ofReadings(t *testing.T, hz []float64, ahead float64, against ...phase.Covariate) *Statistics {
	t.Helper()
	p, log := phase.FromFrequency(hz, 0, 1), &track.Track{Hop: 1, BinWidth: 1, Bins: 1, MeanSNR: math.NaN(), Frequency: hz}
	for k := range hz {
		log.Time, log.Valid, log.FrequencyErrors = append(log.Time, float64(k)), append(log.Valid, true), append(log.FrequencyErrors, 1)
	}
	for _, c := range against {
		c.Time, c.PerReading = log.Time, true
		p.Against = append(p.Against, c)
	}
	s, err := OfPhase(t.Context(), log, p, Options{Alpha: 0.05, Forecast: ahead})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// covers checks the count of 95% intervals that held, to three standard errors.
func covers(t *testing.T, name string, held int) {
	t.Helper()
	n := float64(records())
	if t.Logf("%s: %d of %g", name, held, n); math.Abs(float64(held)-0.95*n) > 3*math.Sqrt(0.95*0.05*n) {
		t.Errorf("%s: %d of %g intervals hold", name, held, n)
	}
}

func TestACovariatesIntervalHolds(t *testing.T) {
	const count = 256
	for name, c := range map[string]struct{ wander, covariate, effect float64 }{
		"a walk beside a walk": {1, 1, 1}, "no effect": {1, 1, 0}, "a walk beside white noise": {0, 1, 0.1}, "reversion beside reversion": {0.8, 0.95, -2},
	} {
		held := 0
		for seed := range records() {
			random := rand.New(rand.NewPCG(uint64(seed), 26))
			hz, x := noise(random, count, c.wander), noise(random, count, c.covariate)
			for k := range hz {
				hz[k] += c.effect * x[k]
			}
			s := ofReadings(t, hz, 0, phase.Covariate{Value: x})
			if s.AgainstLow[0] <= c.effect && c.effect <= s.AgainstHigh[0] {
				held++
			}
			if c.wander == 1 && (s.AgainstHigh[0]-s.AgainstLow[0] > 6/math.Sqrt(count) || s.Model == Walk && s.Diffusion.Low > 1.3) {
				t.Errorf("%s: %v to %v, leaving %v", name, s.AgainstLow, s.AgainstHigh, s.Diffusion)
			}
		}
		covers(t, name, held)
	}
}

func TestForecastsHold(t *testing.T) {
	const count, ahead = 256, 25
	for name, memory := range map[string]float64{"walk": 1, "reversion": 0.9, "white": 0} {
		held, phases := 0, 0.0
		for seed := range records() {
			hz := noise(rand.New(rand.NewPCG(uint64(seed), 27)), count+ahead, memory)
			s, later := ofReadings(t, hz[:count], ahead), hz[count+ahead-1]
			if s.Forecast.Low <= later && later <= s.Forecast.High {
				held++
			}
			phases += s.ForecastPhaseError / float64(records())
		}
		covers(t, name, held)
		// These are the errors that the true law would leave, if the mean and the drift were known.
		if least := map[float64]float64{1: math.Sqrt(ahead * ahead * ahead / 3), 0.9: 35, 0: math.Sqrt(ahead)}[memory]; phases < 0.9*least || phases > 1.5*least {
			t.Errorf("%s: the phase is foretold to %g cycles, beside %g", name, phases, least)
		}
	}
}

// A long log is fitted in cells of several readings, whose own scatter the forecast must not lose.
func TestAForecastIsOfOneReading(t *testing.T) {
	values := noise(rand.New(rand.NewPCG(1, 28)), 1<<18, -0.6)
	const deviation = 1.25 // 1/√(1 − 0.6²)
	f := ofReadings(t, values, 100).Forecast
	if reach := (f.High - f.Low) / 2 / deviation; math.Abs(reach-1.96) > 0.2 {
		t.Errorf("the interval reaches %g standard deviations", reach)
	}
}
