package pipeline_test

import (
	"fmt"
	"math"
	"slices"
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

func TestTonesSideBySideAreStoredInOrderAndReused(t *testing.T) {
	const tones = 7
	for _, spectra := range []pipeline.Spectra{pipeline.NoSpectra, pipeline.PowerSpectra} {
		path := record(t, walk(t, 32, 1))
		edit(t, path, fmt.Sprintf(`import numpy as np; n = np.arange(300000); noise = np.random.default_rng(1).normal(size=2 * len(n)).view('c16'); `+
			`f['many'] = sum([(2 - i / 5) * np.exp(2j * np.pi * (0.05 + 0.06 * i) * k) for i, k in enumerate([n] * %d)], noise).astype('c8')`, tones))
		all := settings(func(o *pipeline.Options) {
			o.Query.Datasets, o.Tones, o.Block, o.Rate, o.Spectra = []string{"/many"}, tonewalk.AllTones, 1024, 1, spectra
			o.Method = tonewalk.Calibrated
		})
		for _, reused := range []bool{false, true} {
			runs, err := pipeline.Analyze(t.Context(), path, all)
			if err != nil {
				t.Fatal(err)
			}
			stored, err := pipeline.Read(t.Context(), path, h5io.OpenOptions{})
			if err != nil || len(runs) != tones || len(stored) != tones {
				t.Fatalf("%d runs, and %d stored (%v)", len(runs), len(stored), err)
			}
			for i, run := range stored {
				isOther := func(step pipeline.Step) bool { return step.Reused != reused }
				if run.Group != runs[i].Group || run.Provenance.Tone != i+1 || run.Provenance.Tones != tones || slices.ContainsFunc(runs[i].Steps, isOther) ||
					!(math.Abs(run.Track.Frequency[9]-(0.05+0.06*float64(i))) < run.Track.BinWidth/4) {
					t.Errorf("spectra %s: run %d is %s, at %g, with the steps %v", spectra, i, run.Group, run.Track.Frequency[9], runs[i].Steps)
				}
			}
		}
	}
}
