package pipeline_test

import (
	"fmt"
	"slices"
	"testing"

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
