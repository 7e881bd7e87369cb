package tonewalk_test

import (
	"math"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// The tones have 4 dB in a block, which is given so that no longer one is chosen.
func TestAWeakToneIsJudgedOverEveryPath(t *testing.T) {
	const block, bin = 128, 1.0 / 128
	for _, c := range []struct {
		signal synth.Signal
		trend  int
		says   string
		holds  func(*tonewalk.Result) bool
	}{
		{synth.Signal{Kind: synth.Constant, Start: new(0.2)}, 0, "holds steady", func(r *tonewalk.Result) bool {
			return math.Abs(r.Statistics.Frequency-0.2) < 0.05*bin && r.Statistics.Step.High < 0.05*bin
		}},
		{synth.Signal{Kind: synth.Constant, Drift: 0.05}, 0, "drifts at", func(r *tonewalk.Result) bool {
			return math.Abs(r.Statistics.Drift.Value*(block-1)/bin-0.05) < 0.002
		}},
		{synth.Signal{Kind: synth.Brownian, Step: 0.3}, 0, "cannot be told from flicker noise or a smooth curve", func(r *tonewalk.Result) bool {
			return !r.Verdict.Established && math.Abs(math.Log(r.Statistics.Step.Value/bin/0.3)) < 0.4
		}},
		{synth.Signal{Kind: synth.Reverting, Step: 0.5, Rho: 0.8}, 0, "pulled back", func(r *tonewalk.Result) bool {
			return math.Abs(math.Log(r.Statistics.ReversionTime.Value/block/4.5)) < 1
		}},
		{synth.Signal{Kind: synth.Jumps, Step: 1}, 0, "in jumps", func(r *tonewalk.Result) bool {
			return math.Abs(math.Abs(r.Statistics.JumpSize[0])/bin-1) < 0.3
		}},
		{synth.Signal{Kind: synth.Quadratic, Step: 10}, 0, "follows a smooth curve", func(r *tonewalk.Result) bool { return r.Verdict.Reason == "persistent" }},
		{synth.Signal{Kind: synth.Quadratic, Step: 10}, 2, "follows a trend of degree 2", func(r *tonewalk.Result) bool { return r.Verdict.Reason == "drifting" }},
	} {
		c.signal.Block, c.signal.Blocks, c.signal.SNR = block, 256, -17
		err := trial.Holds(0.85, 2, func(trials int) (int, error) {
			return trial.Count(t.Context(), c.signal, tonewalk.Options{Trend: c.trend}, trials, func(r trial.Trial) bool {
				return r.Statistics.OverHump > 0 && strings.Contains(r.Verdict.Summary, c.says) && c.holds(r.Result)
			})
		})
		if err != nil {
			t.Errorf("%s: %v", c.says, err)
		}
	}
}

// A longer block would show this tone. In these, no law could stand out.
func TestAHopelessToneIsSparedTheSums(t *testing.T) {
	hum := synth.Signal{Kind: synth.Gauss, Block: 2048, Blocks: 30, Step: 0.6, SNR: -26, Start: new(0.05), Effects: synth.Effects{Harmonics: 6}, Seed: 2}
	record, err := synth.Generate(hum)
	if err != nil {
		t.Fatal(err)
	}
	r, err := tonewalk.Analyze(t.Context(), baseband.Complex64(record.Samples), tonewalk.Options{Block: 64})
	if err != nil {
		t.Fatal(err)
	}
	if r.Verdict.Reason != "weak" || !math.IsNaN(r.Statistics.OverHump) {
		t.Errorf("over_hump is %g: %s", r.Statistics.OverHump, r.Verdict.Summary)
	}
}
