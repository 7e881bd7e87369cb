package pipeline_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

const everything = "lines baseband spectra track phase statistics verdict"

func alpha(a float64) func(*pipeline.Options) { return func(o *pipeline.Options) { o.Alpha = a } }

// expectAsFresh compares a file's results with a first analysis of its samples.
func expectAsFresh(t *testing.T, path string, changes ...func(*pipeline.Options)) {
	t.Helper()
	fresh := filepath.Join(t.TempDir(), "fresh.h5")
	analyze(t, path, append(changes, func(o *pipeline.Options) { o.Output = fresh })...)
	expectSameResults(t, path, fresh)
}

func TestUnchangedRerunTouchesNothing(t *testing.T) {
	path := record(t, walk(t, 64, 1))
	first := analyze(t, path)
	expectComputed(t, first, everything)
	defer unchanged(t, path)()
	again := analyze(t, path, func(o *pipeline.Options) { o.Block, o.BlockSeconds, o.Alpha = 0, 0.128, 0.05 })
	expectComputed(t, again, "")
	if *again.Verdict != *first.Verdict {
		t.Errorf("got %+v, want %+v", again.Verdict, first.Verdict)
	}
}

func TestOnlyWhatChangedIsComputed(t *testing.T) {
	for name, c := range map[string]struct {
		change   func(*pipeline.Options)
		computed string
	}{
		"alpha":   {alpha(0.01), "statistics verdict"},
		"lags":    {func(o *pipeline.Options) { o.Lags = []int{3, 9} }, "statistics verdict"},
		"exclude": {func(o *pipeline.Options) { o.Exclude = []baseband.Band{{Low: -400, High: -390}} }, "baseband spectra track phase statistics verdict"},
		"complex": {func(o *pipeline.Options) { o.Spectra = pipeline.ComplexSpectra }, "spectra"},
		"none":    {func(o *pipeline.Options) { o.Spectra = pipeline.NoSpectra }, ""},
		"block":   {func(o *pipeline.Options) { o.Block = 100 }, "baseband spectra track phase statistics verdict"},
		"rate":    {func(o *pipeline.Options) { o.Rate = 48000 }, everything},
		"force":   {func(o *pipeline.Options) { o.Force = true }, everything},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := record(t, walk(t, 64, 1))
			analyze(t, path)
			check := unchanged(t, path)
			expectComputed(t, analyze(t, path, c.change, func(o *pipeline.Options) { o.DryRun = true }), c.computed)
			check()
			expectComputed(t, analyze(t, path, c.change), c.computed)
			expectAsFresh(t, path, c.change)
		})
	}
}

func TestAChangedSampleIsNoticedUnlessQuick(t *testing.T) {
	path := record(t, walk(t, 64, 1))
	analyze(t, path)
	edit(t, path, "f['iq'][4321] += 0.001")
	expectComputed(t, analyze(t, path, func(o *pipeline.Options) { o.Quick = true }), "")
	expectComputed(t, analyze(t, path), everything)
	expectAsFresh(t, path)
}

func TestADamagedStageIsComputedAgain(t *testing.T) {
	path := record(t, walk(t, 64, 1))
	analyze(t, path)
	edit(t, path, "del f['tonewalk/iq_calibrated/track/snr']")
	expectComputed(t, analyze(t, path), "track")
	expectAsFresh(t, path)
}

func TestAGrownSeriesGetsSpectraForItsNewBlocks(t *testing.T) {
	const cut = 40*(block-1) + 1
	for name, c := range map[string]struct {
		change func(*pipeline.Options)
		zeros  string // Python, on the whole series x
		kept   int
	}{
		"paper":      {func(o *pipeline.Options) { o.Method = tonewalk.Paper }, "pass", 40},
		"calibrated": {func(o *pipeline.Options) { o.Spectra = pipeline.ComplexSpectra }, "pass", 40},
		"gap begun":  {alpha(0.05), fmt.Sprintf("x[%d-3:%[1]d+300] = 0", cut), 39},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := record(t, walk(t, 100, 1))
			edit(t, path, fmt.Sprintf(`x = f['iq'][:]; %s; del f['iq']; f.attrs['rest'] = x[%d:]; `+
				`f.create_dataset('iq', data=x[:%[2]d], chunks=(1000,), maxshape=(None,), compression='gzip')`, c.zeros, cut))
			analyze(t, path, c.change)
			edit(t, path, fmt.Sprintf("x = f.attrs['rest']; f['iq'].resize((%d+len(x),)); f['iq'][%[1]d:] = x", cut))
			run := analyze(t, path, c.change)
			spectra := run.Steps[slices.IndexFunc(run.Steps, func(s pipeline.Step) bool { return s.Stage == "spectra" })]
			if want := fmt.Sprintf("of %d blocks hold, and %d are added", c.kept, 100-c.kept); !strings.Contains(spectra.Why, want) {
				t.Errorf("got %+v, want %q", spectra, want)
			}
			expectAsFresh(t, path, c.change)
		})
	}
}

func TestRerunsHardlyGrowTheFile(t *testing.T) {
	path := record(t, walk(t, 256, 1))
	analyze(t, path)
	before, _ := contents(t, path)
	for i := range 50 {
		expectComputed(t, analyze(t, path, alpha([]float64{0.01, 0.05}[i%2])), "statistics verdict")
	}
	after, _ := contents(t, path)
	t.Logf("50 reruns added %d bytes", len(after)-len(before))
	if len(after)-len(before) >= 1<<20 {
		t.Errorf("the file grew from %d to %d bytes", len(before), len(after))
	}
}
