package phase_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

const samples, noise = 32768, 0.3 // the noise is that of each of I and Q

// analyse takes a tone of unit amplitude and the given phase, in noise, through the stages.
func analyse(t *testing.T, block int, radians func(sample float64) float64) (*tonewalk.Result, *phase.Phase) {
	t.Helper()
	random, x := rand.New(rand.NewPCG(1, 2)), make([]complex128, samples)
	for k := range x {
		x[k] = cmplx.Rect(1, radians(float64(k))) + complex(noise*random.NormFloat64(), noise*random.NormFloat64())
	}
	result, err := tonewalk.Analyze(t.Context(), baseband.Complex128(x), tonewalk.Options{Block: block})
	p := new(phase.Phase)
	if err == nil {
		err = result.Result("phase", p)
	}
	if err != nil {
		t.Fatal(err)
	}
	return result, p
}

func TestThePhaseIsTheSourcesAtAnyBlock(t *testing.T) {
	const amplitude, period = 20.0, 5000.0
	truth := func(k float64) float64 { return 0.8*k + amplitude*math.Sin(2*math.Pi*k/period) }
	for _, block := range []int{32, 100, 256} {
		result, p := analyse(t, block, truth)
		var errors []float64
		for k, time := range p.Time {
			errors = append(errors, p.Phase[k]+2*math.Pi*p.Reference*time-truth(time))
		}
		want := noise / math.Sqrt(p.Interval)
		if got := stat.StdDev(errors, nil); p.Source != phase.Samples || !(math.Abs(got/want-1) < 0.2) || math.Abs(p.Noise/want-1) > 0.25 {
			t.Errorf("block %d: the phase of the %s is off by %g rad and claims %g, want %g", block, p.Source, got, p.Noise, want)
		}
		mean := (truth(p.Time[len(p.Time)-1]) - truth(p.Time[0])) / (p.Time[len(p.Time)-1] - p.Time[0]) / (2 * math.Pi)
		if got := result.Statistics.Frequency; !(math.Abs(got-mean) < 4*math.Sqrt2*want/(2*math.Pi*samples)) {
			t.Errorf("block %d: the mean frequency is %g, want %g", block, got, mean)
		}
		if s := result.Statistics; !(math.Abs(s.Period/period-1) < 0.001 && math.Abs(s.WanderRMS*math.Sqrt2*period/amplitude-1) < 0.02 && s.PeriodShare > 0.95) {
			t.Errorf("block %d: %s", block, result.Verdict.Summary)
		}
	}
}

func TestASlipIsNoWander(t *testing.T) {
	const at = 20000
	result, p := analyse(t, 128, func(k float64) float64 { return 0.8*k + 2.5*math.Floor(k/at) })
	if len(p.SlipTime) > 0 && math.Abs(p.SlipTime[0]-at) > 128 || !slices.Contains(p.Connected[1:], false) || result.Verdict.Reason != verdict.Steady {
		t.Errorf("slips at %v: %s", p.SlipTime, result.Verdict.Summary)
	}
}

func TestWhiteFrequencyNoiseHasItsLinewidth(t *testing.T) {
	const diffusion = 1e-3 // rad² a sample, which gives a line of that over 2π
	random, radians := rand.New(rand.NewPCG(3, 4)), 0.0
	result, _ := analyse(t, 128, func(float64) float64 {
		radians += 0.8 + math.Sqrt(diffusion)*random.NormFloat64()
		return radians
	})
	if s := result.Statistics; s.Law != "white" || !(math.Abs(2*math.Pi*s.Linewidth/diffusion-1) < 0.2) {
		t.Error(result.Verdict.Summary)
	}
}

func TestVerdictsAreTrueOfTheSource(t *testing.T) {
	const records = 12
	established := func(v *verdict.Verdict) bool { return v.Established }
	because := func(reasons ...string) func(*verdict.Verdict) bool {
		return func(v *verdict.Verdict) bool { return slices.Contains(reasons, v.Reason) }
	}
	for _, c := range []struct {
		signal synth.Signal
		right  func(*verdict.Verdict) bool
		share  float64
	}{
		{synth.Signal{Kind: synth.Brownian, Step: 0.01}, established, 0.9},
		{synth.Signal{Kind: synth.Brownian, Step: 0.0005}, func(v *verdict.Verdict) bool { return v.Reason != verdict.Steady }, 0.95},
		{synth.Signal{Kind: synth.Flicker, Step: 0.1}, because(verdict.Flicker), 0.9},
		{synth.Signal{Kind: synth.Jumps, Step: 0.1, Law: synth.Law{Count: 3}}, because(verdict.Jumping), 0.95},
		{synth.Signal{Kind: synth.Jumps, Step: 10}, because(verdict.Jumping), 0.95},
		{synth.Signal{Kind: synth.Telegraph, Step: 10, SNR: 20}, because(verdict.Jumping), 0.9},
		{synth.Signal{Kind: synth.Glitch, Step: 1}, because(verdict.Jumping, verdict.Persistent), 0.95},
		{synth.Signal{Kind: synth.Flyby, Step: 0.1}, because(verdict.Persistent), 0.95},
	} {
		c.signal.Block, c.signal.Blocks = 128, 258
		if err := trial.Holds(c.share, records, func(records int) (int, error) {
			return trial.Count(t.Context(), c.signal, tonewalk.Options{}, records, func(r trial.Trial) bool { return c.right(r.Verdict) })
		}); err != nil {
			t.Errorf("%s of %g bins: %v", c.signal.Kind, c.signal.Step, err)
		}
	}
}

func TestLogsKeepTheirGaps(t *testing.T) {
	nan := math.NaN()
	counter := phase.FromFrequency([]float64{11, 9, nan, 10.5, 9.5}, 100, 2)
	if !slices.Equal(counter.Connected, []bool{false, true, true, false, true, true}) || counter.Reference != 10 || counter.Phase[1] != 4*math.Pi || counter.Time[5] != 110 {
		t.Errorf("a counter: %+v", counter)
	}
	meter := phase.FromPhase([]float64{nan, 1, math.Inf(1), 3}, 5, 0, 1)
	if !slices.Equal(meter.Connected, []bool{false, false, false, true}) || !math.IsNaN(meter.Phase[2]) {
		t.Errorf("a phasemeter: %+v", meter)
	}
}

// In a long record a few stretches decide whether the phase is connected.
func TestALongRecordIsConnectedOnlyIfItsToneAllows(t *testing.T) {
	for step, want := range map[float64]string{0.01: phase.Samples, 6: phase.Carriers} {
		record, err := synth.Generate(synth.Signal{Kind: synth.Brownian, Step: step, SNR: -3, Block: 128, Blocks: 1 << 15})
		if err != nil {
			t.Fatal(err)
		}
		var p phase.Phase
		result, err := tonewalk.Analyze(t.Context(), baseband.Complex64(record.Samples), tonewalk.Options{Block: 128})
		if err == nil {
			err = result.Result("phase", &p)
		}
		if err != nil || p.Source != want {
			t.Errorf("steps of %g bins: the phase is that of the %s, want %s; %v", step, p.Source, want, err)
		}
	}
}

func TestAKeyedToneIsJudgedAcrossItsPauses(t *testing.T) {
	const records, dot, share = 10, 128, 0.85
	for _, c := range []struct {
		step, drift, on float64
		want            string
	}{
		{0, 0, 1, verdict.H2 + verdict.Steady},
		{3e-5, 0, 1, verdict.H1},
		{3e-5, 0, 4, verdict.H1},
		{0, 4e-7, 4, verdict.H2 + verdict.Drifting},
	} {
		if err := trial.Holds(share, records, func(records int) (hits int, _ error) {
			for seed := range uint64(records) {
				random, x := rand.New(rand.NewPCG(seed, 2)), make([]complex128, 2*samples)
				var radians, frequency, amplitude float64
				for k := range x {
					if k%dot == 0 {
						amplitude = c.on * float64(random.IntN(2))
					}
					frequency += c.drift + c.step*random.NormFloat64()
					radians += 0.8 + frequency
					x[k] = cmplx.Rect(amplitude, radians) + complex(noise*random.NormFloat64(), noise*random.NormFloat64())
				}
				result, err := tonewalk.Analyze(t.Context(), baseband.Complex128(x), tonewalk.Options{Block: dot})
				if err != nil {
					t.Fatal(err)
				}
				if result.Verdict.Hypothesis+result.Verdict.Reason == c.want {
					hits++
				}
			}
			return hits, nil
		}); err != nil {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestGapsAreNoKeying(t *testing.T) {
	record, err := synth.Generate(synth.Signal{Kind: synth.Constant, SNR: 20, Block: 128, Blocks: 512, Gaps: 0.3, GapLength: 4})
	if err != nil {
		t.Fatal(err)
	}
	result, err := tonewalk.Analyze(t.Context(), baseband.Complex64(record.Samples), tonewalk.Options{Block: 128})
	if err != nil {
		t.Fatal(err)
	}
	if p := phase.FromTrack(result.Track); p.Interval != result.Track.Hop {
		t.Errorf("carriers %g apart were pooled over %g", result.Track.Hop, p.Interval)
	}
}

func TestAGapIsJoinedOnlyWhereThePhaseCarriesOn(t *testing.T) {
	const first, end = 20000, 20150
	for restart, isJoined := range map[float64]bool{0: true, 2: false} {
		_, p := analyse(t, 128, func(k float64) float64 {
			if first <= k && k < end {
				return math.NaN()
			}
			return 0.8*k + 20*math.Sin(k/3000) + restart*math.Floor(k/end)
		})
		before, after := int(first/p.Interval)-2, int(end/p.Interval)+2
		fresh := 0
		for k := before; k <= after; k++ {
			if !p.Connected[k] && !math.IsNaN(p.Phase[k]) {
				fresh++
			}
		}
		gained := p.Phase[after] - p.Phase[before] + (2*math.Pi*p.Reference-0.8)*(p.Time[after]-p.Time[before]) - 20*(math.Sin(p.Time[after]/3000)-math.Sin(p.Time[before]/3000))
		if (fresh == 0) != isJoined || math.IsNaN(gained) || isJoined && math.Abs(gained) > 1 {
			t.Errorf("after a restart of %g rad the phase starts afresh %d times, and is off by %g", restart, fresh, gained)
		}
	}
}
