package pipeline_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/pipeline"
)

func TestChannelsSideBySideGiveTheRunsOfEachAloneInOrder(t *testing.T) {
	const channels = 12
	for _, spectra := range []pipeline.Spectra{pipeline.NoSpectra, pipeline.PowerSpectra} {
		path := record(t, walk(t, 32, 1))
		edit(t, path, fmt.Sprintf("import numpy; x = f['iq'][:]; f['many'] = numpy.stack([numpy.roll(x, 99 * i) for i in range(%d)], 1)", channels))
		pick := func(which string) func(*pipeline.Options) {
			return func(o *pipeline.Options) {
				o.Query.Datasets, o.Query.Channel, o.Spectra = []string{"/many"}, which, spectra
			}
		}
		runs, err := pipeline.Analyze(t.Context(), path, settings(pick("all")))
		if err != nil {
			t.Fatal(err)
		}
		stored, err := pipeline.Read(t.Context(), path, h5io.OpenOptions{})
		if err != nil || len(runs) != channels || len(stored) != channels {
			t.Fatalf("%d runs, and %d stored (%v)", len(runs), len(stored), err)
		}
		for i, run := range stored {
			alone := analyze(t, path, pick(fmt.Sprint(i)), func(o *pipeline.Options) { o.Output = t.TempDir() + "/alone.h5" })
			if run.Group != alone.Group || runs[i].Group != alone.Group || run.Provenance.SourceHash != alone.Provenance.SourceHash ||
				!slices.Equal(run.Track.PeakBin, alone.Track.PeakBin) || run.Verdict.Summary != alone.Verdict.Summary {
				t.Errorf("spectra %s: the run %s differs from %s analysed alone", spectra, run.Group, alone.Group)
			}
		}
	}
}

const combTones = 7

// comb returns a file with several steady tones, and the options that follow them all.
func comb(t *testing.T) (string, pipeline.Options) {
	t.Helper()
	path := record(t, walk(t, 32, 1))
	edit(t, path, fmt.Sprintf(`n = np.arange(300000); noise = np.random.default_rng(1).normal(size=2 * len(n)).view('c16'); `+
		`f['many'] = sum([(2 - i / 5) * np.exp(2j * np.pi * (0.05 + 0.06 * i) * k) for i, k in enumerate([n] * %d)], noise).astype('c8')`, combTones))
	return path, settings(func(o *pipeline.Options) {
		o.Query.Datasets, o.Tones, o.Block, o.Rate, o.Name = []string{"/many"}, tonewalk.AllTones, 1024, 1, "comb"
		o.Method = tonewalk.Calibrated
	})
}

func TestTonesSideBySideAreStoredInOrderAndReused(t *testing.T) {
	for _, spectra := range []pipeline.Spectra{pipeline.NoSpectra, pipeline.PowerSpectra} {
		path, all := comb(t)
		all.Spectra = spectra
		for _, reused := range []bool{false, true} {
			var sideBySide atomic.Bool
			all.Progress = func(stage string, _, _ int64) {
				if strings.HasSuffix(stage, " tones") {
					sideBySide.Store(true)
				}
			}
			runs, err := pipeline.Analyze(t.Context(), path, all)
			if err != nil || sideBySide.Load() == reused {
				t.Fatalf("got %v, and side by side is %t", err, sideBySide.Load())
			}
			stored, err := pipeline.Read(t.Context(), path, h5io.OpenOptions{})
			if err != nil || len(runs) != combTones || len(stored) != combTones {
				t.Fatalf("%d runs, and %d stored (%v)", len(runs), len(stored), err)
			}
			for i, run := range stored {
				isOther := func(step pipeline.Step) bool { return step.Reused != reused }
				if run.Group != runs[i].Group || run.Provenance.Tone != i+1 || run.Provenance.Tones != combTones || slices.ContainsFunc(runs[i].Steps, isOther) ||
					!(math.Abs(run.Track.Frequency[9]-(0.05+0.06*float64(i))) < run.Track.BinWidth/4) {
					t.Errorf("spectra %s: run %d is %s, at %g, with the steps %v", spectra, i, run.Group, run.Track.Frequency[9], runs[i].Steps)
				}
			}
		}
	}
}

func TestTonesSideBySideGiveTheResultsOfOneAfterAnother(t *testing.T) {
	var paths [2]string
	// A user's stage keeps the tones in one lane.
	for i, stages := range [][]pipeline.Stage{nil, {counter{name: "own", needs: []string{"track"}}}} {
		path, all := comb(t)
		paths[i], all.Stages = path, stages
		if _, err := pipeline.Analyze(t.Context(), path, all); err != nil {
			t.Fatal(err)
		}
	}
	edit(t, paths[1], `[run.pop('own') for run in f['tonewalk'].values()]`)
	expectSameResults(t, paths[0], paths[1])
}

func TestAToneThatFailsSideBySideLeavesTheFileAsItWas(t *testing.T) {
	path, all := comb(t)
	analyze(t, path, func(o *pipeline.Options) { o.Query.Datasets = []string{"/iq"} })
	edit(t, path, `f['tonewalk/comb_tone4'] = 1`)
	defer unchanged(t, path)()
	if runs, err := pipeline.Analyze(t.Context(), path, all); len(runs) > 0 || err == nil || !strings.Contains(err.Error(), "comb_tone4") {
		t.Errorf("got %d runs and %v", len(runs), err)
	}
}
