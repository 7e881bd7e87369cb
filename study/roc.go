package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// z95 makes a two-sided interval of 95%.
const z95 = 1.959963984540054

// Experiment asks for the operating characteristic of a method in one setting.
type Experiment struct {
	Setting
	// Method is the one to simulate; as everywhere, the default is calibrated.
	// The closed forms are those of the paper's, whichever it is.
	Method tonewalk.Method
	// Alphas are the error rates to try. Nil means 1, 2 and 5 in each decade
	// from 1e-4 to 0.2.
	Alphas []float64
	// Trials is the number of walks to simulate, and of records of noise alone.
	// With none, there are only the closed forms.
	Trials int
	Seed   uint64
	// Progress, if set, is called after each record, by one goroutine at a time.
	Progress func(done, total int)
}

// Curves holds chances at each error rate in Alpha, which ascends.
type Curves struct {
	Alpha []float64
	// AnalyticDetection is [Setting.Detection]. AnalyticJoint and AnalyticWalk
	// are the two results of [Setting.JointDetection].
	AnalyticDetection, AnalyticJoint, AnalyticWalk []float64
	// Detection is the share of walks in which a stable tone was found, and Walk
	// the share with the verdict H1. FalseAlarm is the share of the records of
	// noise with any verdict but H0.
	Detection, Walk, FalseAlarm Shares
}

// Shares are simulated chances, each with its 95% Wilson interval.
type Shares struct {
	Value, Low, High []float64
}

func (e Experiment) alphas() []float64 {
	if len(e.Alphas) == 0 {
		return []float64{1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2}
	}
	return slices.Compact(slices.Sorted(slices.Values(e.Alphas)))
}

// Validate reports what, if anything, makes the experiment impossible.
func (e Experiment) Validate() error {
	if err := cmp.Or(e.validate(), tonewalk.Options{Method: e.Method}.Validate()); err != nil {
		return err
	}
	for _, alpha := range e.alphas() {
		if err := (statistics.Options{Alpha: alpha, Lags: e.Lags}).ValidateFor(e.Blocks); err != nil {
			return err
		}
	}
	if e.Trials < 0 {
		return fmt.Errorf("--trials %d is not a count; give 0 for the closed forms alone", e.Trials)
	}
	if samples := e.signal(0).Len(); e.Trials > 0 && samples > trial.MaxSamples {
		return fmt.Errorf("a record of %d samples is above the limit of %d for simulation; give a smaller --block or --blocks, or --trials 0", samples, trial.MaxSamples)
	}
	return nil
}

// ROC evaluates the closed forms and runs the simulation, on every core.
func ROC(ctx context.Context, e Experiment) (*Curves, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	c := &Curves{Alpha: e.alphas()}
	for _, alpha := range c.Alpha {
		printed, walk := e.JointDetection(alpha)
		c.AnalyticDetection = append(c.AnalyticDetection, e.Detection(alpha))
		c.AnalyticJoint, c.AnalyticWalk = append(c.AnalyticJoint, printed), append(c.AnalyticWalk, walk)
	}
	if e.Trials == 0 {
		return c, nil
	}
	walks, err := e.tally(ctx, e.signal(e.Seed), 0)
	if err != nil {
		return nil, err
	}
	noise, err := e.tally(ctx, synth.Signal{Kind: synth.Noise, Block: e.Block, Blocks: e.Blocks, Seed: ^e.Seed}, e.Trials)
	if err != nil {
		return nil, err
	}
	for i := range c.Alpha {
		c.Detection.add(e.Trials-walks[i][verdict.H0]-walks[i][verdict.H3], e.Trials)
		c.Walk.add(walks[i][verdict.H1], e.Trials)
		c.FalseAlarm.add(e.Trials-noise[i][verdict.H0], e.Trials)
	}
	return c, nil
}

// tally counts each hypothesis at each error rate. No p-value depends on the
// error rate, so each record is analysed once.
func (e Experiment) tally(ctx context.Context, signal synth.Signal, done int) ([]map[string]int, error) {
	alphas := e.alphas()
	counts := make([]map[string]int, len(alphas))
	for i := range counts {
		counts[i] = map[string]int{}
	}
	judge := verdict.Calibrated
	if e.Method == tonewalk.Paper {
		judge = verdict.Paper
	}
	var mu sync.Mutex
	return counts, trial.Run(ctx, signal, tonewalk.Options{Method: e.Method, Lags: e.Lags}, e.Trials, func(t trial.Trial) error {
		mu.Lock()
		defer mu.Unlock()
		for i, alpha := range alphas {
			counts[i][judge(t.Track, t.Statistics, alpha).Hypothesis]++
		}
		if done++; e.Progress != nil {
			e.Progress(done, 2*e.Trials)
		}
		return nil
	})
}

func (s *Shares) add(hits, trials int) {
	low, high := trial.Interval(hits, trials, z95)
	s.Value, s.Low, s.High = append(s.Value, float64(hits)/float64(trials)), append(s.Low, low), append(s.High, high)
}
