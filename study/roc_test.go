package study

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
)

func roc(t *testing.T, e Experiment) *Curves {
	t.Helper()
	c, err := ROC(t.Context(), e)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestROCIsWhatAnalysesAtEachAlphaGive(t *testing.T) {
	for method, snr := range map[tonewalk.Method]float64{tonewalk.Paper: -4, tonewalk.Calibrated: -10} {
		e := Experiment{Setting: Setting{Block: 32, Blocks: 20, SNR: snr}, Method: method, Alphas: []float64{0.2, 0.001}, Trials: 60, Seed: 4}
		c := roc(t, e)
		for i, alpha := range c.Alpha {
			found := share(t, e.signal(e.Seed), tonewalk.Options{Method: method, Alpha: alpha}, e.Trials, "H1", "H2", "undecided")
			if c.Detection.Value[i] != found || !(c.Detection.Low[i] < found && found <= c.Detection.High[i]) {
				t.Errorf("%s at %g: %+v, want %g", method, alpha, c.Detection, found)
			}
		}
		if !(c.Detection.Value[0] < c.Detection.Value[1]) || c.FalseAlarm.Low[1] > 0.2 {
			t.Errorf("%s: %+v", method, c)
		}
	}
}

// share returns the share of records with one of the hypotheses.
func share(t *testing.T, s synth.Signal, o tonewalk.Options, trials int, hypotheses ...string) float64 {
	t.Helper()
	hits, err := trial.Count(t.Context(), s, o, trials, trial.Is(hypotheses...))
	if err != nil {
		t.Fatal(err)
	}
	return float64(hits) / float64(trials)
}

func TestClosedFormHoldsForAClearToneOnly(t *testing.T) {
	e := Experiment{Setting: Setting{Block: 128, Blocks: 16}, Method: tonewalk.Paper, Alphas: []float64{0.05}, Trials: 200}
	if c := roc(t, e); c.Detection.High[0] < c.AnalyticDetection[0] {
		t.Errorf("at 0 dB: %+v", c)
	}
	e.SNR = -20
	if c := roc(t, e); c.AnalyticDetection[0] < 0.99 || c.Detection.High[0] > 0.1 {
		t.Errorf("at -20 dB: %+v", c)
	}
}

func TestROCDoesNotDependOnTheCores(t *testing.T) {
	calls := 0
	e := Experiment{Setting: Setting{Block: 16, Blocks: 16}, Method: tonewalk.Paper, Trials: 300, Progress: func(done, total int) {
		if calls++; done != (calls-1)%600+1 || total != 600 {
			t.Errorf("call %d reports %d of %d", calls, done, total)
		}
	}}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := roc(t, e)
	runtime.GOMAXPROCS(5)
	if !reflect.DeepEqual(one, roc(t, e)) {
		t.Error("five cores gave other curves than one")
	}
	if e.Seed++; reflect.DeepEqual(one, roc(t, e)) {
		t.Error("another seed gave the same curves")
	}
}

func TestClosedFormsUseTheLagsOfAnAnalysis(t *testing.T) {
	for _, s := range []Setting{{Blocks: 11}, {Blocks: 16}, {Blocks: 17}, {Blocks: 63}, {Blocks: 64}, {Blocks: 40, Lags: []int{5, 3, 5}}} {
		s.Block = 16
		lags, err := trial.Measure(t.Context(), s.signal(0), tonewalk.Options{Method: tonewalk.Paper, Lags: s.Lags}, 1,
			func(r trial.Trial) float64 { return float64(len(r.Statistics.Lags)) })
		if err != nil || int(lags[0]) != s.tests() {
			t.Errorf("%+v: J = %d, and an analysis has %v (%v)", s, s.tests(), lags, err)
		}
	}
}

func TestROCRefusesAndStops(t *testing.T) {
	good := Experiment{Setting: Setting{Block: 16, Blocks: 16}, Trials: math.MaxInt32}
	for name, spoil := range map[string]func(*Experiment){
		"blocks": func(e *Experiment) { e.Blocks = 10 },
		"lag":    func(e *Experiment) { e.Lags = []int{9} },
		"alpha":  func(e *Experiment) { e.Alphas = []float64{0.1, math.NaN()} },
		"snr":    func(e *Experiment) { e.SNR = math.Inf(1) },
		"size":   func(e *Experiment) { e.Block = 1 << 30 },
		"method": func(e *Experiment) { e.Method = "best" },
	} {
		e := good
		if spoil(&e); e.Validate() == nil {
			t.Errorf("a bad %s was accepted", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	good.Progress = func(int, int) { cancel() }
	if _, err := ROC(ctx, good); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}
