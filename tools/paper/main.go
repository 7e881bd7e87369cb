// Paper redoes the experiments of Abramson et al. (Sensors 22, 6103, 2022), and
// measures the statistics and the plans that build on them. It prints tables in
// Markdown and writes plots to a directory:
//
//	go run ./tools/paper DIRECTORY EXPERIMENT...
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
)

// alpha is the error rate, wherever it is not the variable.
const alpha = 0.05

func experiments() map[string]func(*lab) {
	return map[string]func(*lab){
		"estimation": estimation, "dof": degreesOfFreedom, "variances": variances, "nulls": nulls,
		"roc": rocFamilies, "convergence": convergence, "breakdown": breakdown,
		"trend": trend, "structure": structures, "designs": designs,
	}
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatalf("usage: paper DIRECTORY EXPERIMENT...\nexperiments: %s", slices.Sorted(maps.Keys(experiments())))
	}
	l := &lab{ctx: context.Background(), directory: os.Args[1], out: os.Stdout, effort: 1}
	if err := l.run(os.Args[2:]); err != nil {
		log.Fatal("paper: ", err)
	}
}

// A lab runs trials and keeps their results. After its first error it does
// nothing and returns zeros, so that an experiment reads straight through.
type lab struct {
	ctx       context.Context
	directory string
	out       io.Writer
	effort    float64 // scales every number of trials
	err       error
}

func (l *lab) run(names []string) error {
	l.err = os.MkdirAll(l.directory, 0o777)
	for _, name := range names {
		experiment := experiments()[name]
		if experiment == nil {
			return fmt.Errorf("there is no experiment %q", name)
		}
		if experiment(l); l.err != nil {
			return fmt.Errorf("%s: %w", name, l.err)
		}
	}
	return nil
}

// measure returns several numbers from each trial, as one slice for each.
func (l *lab) measure(s synth.Signal, o tonewalk.Options, trials int, measures ...func(trial.Trial) float64) [][]float64 {
	trials = max(int(float64(trials)*l.effort), 2)
	values := make([][]float64, len(measures))
	for i := range values {
		values[i] = make([]float64, trials)
	}
	if l.err == nil {
		l.err = trial.Run(l.ctx, s, o, trials, func(t trial.Trial) error {
			for i, measure := range measures {
				values[i][t.Index] = measure(t)
			}
			return nil
		})
	}
	return values
}

func (l *lab) mean(s synth.Signal, o tonewalk.Options, trials int, measure func(trial.Trial) float64) float64 {
	return stat.Mean(l.measure(s, o, trials, measure)[0], nil)
}

// oneIf turns a condition into a measure whose mean is its share.
func oneIf(holds func(trial.Trial) bool) func(trial.Trial) float64 {
	return func(t trial.Trial) float64 {
		if holds(t) {
			return 1
		}
		return 0
	}
}

func below(values []float64, limit float64) int {
	return len(slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !(v < limit) }))
}

func shareBelow(values []float64, limit float64) float64 {
	return float64(below(values, limit)) / float64(len(values))
}

func apply(xs []float64, f func(float64) float64) []float64 {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

func (l *lab) plot(name string, panels ...chart.Panel) {
	var image []byte
	if l.err == nil {
		image, l.err = chart.Render(".png", panels...)
	}
	if l.err == nil {
		l.err = os.WriteFile(filepath.Join(l.directory, name+".png"), image, 0o666)
	}
}

// table starts a table whose columns are separated by " | ", as are those of its rows.
func (l *lab) table(title, header string) {
	fmt.Fprintf(l.out, "\n%s\n\n| %s |\n|%s\n", title, header, strings.Repeat("---|", strings.Count(header, " | ")+1))
}

func (l *lab) row(format string, args ...any) {
	if l.err == nil {
		fmt.Fprintf(l.out, "| "+format+" |\n", args...)
	}
}

func paperMethod() tonewalk.Options { return tonewalk.Options{Method: tonewalk.Paper, Alpha: alpha} }

func walk(n, k int, snr float64) synth.Signal {
	return synth.Signal{Kind: synth.Walk, Block: n, Blocks: k, SNR: snr}
}
