package pipeline_test

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/pipeline"
)

func expectRefusal(t *testing.T, path, want string, changes ...func(*pipeline.Options)) {
	t.Helper()
	defer unchanged(t, path)()
	if _, err := pipeline.Analyze(t.Context(), path, settings(changes...)); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestWhatIsNotOursIsRefused(t *testing.T) {
	const notOurs = "not written by tonewalk"
	for name, c := range map[string]struct {
		analysed     bool
		change, want string
	}{
		"group":   {false, "f.create_group('tonewalk')['notes'] = 1", notOurs},
		"dataset": {false, "f['tonewalk'] = 1", "/tonewalk"},
		"link":    {false, "f.create_group('mine'); f['tonewalk'] = h5py.SoftLink('/mine')", "/tonewalk"},
		"newer":   {true, "f['tonewalk'].attrs['schema_version'] = 99", "upgrade tonewalk"},
		"run":     {true, "del f['tonewalk/iq_calibrated']; f['tonewalk/iq_calibrated'] = 1", notOurs},
		"stage":   {true, "r = f['tonewalk/iq_calibrated']; del r['track']; r['track'] = 1", notOurs},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := record(t, walk(t, 32, 1))
			if c.analysed {
				analyze(t, path)
			}
			edit(t, path, c.change)
			expectRefusal(t, path, c.want, func(o *pipeline.Options) { o.Force = true })
		})
	}
}

func TestOneOutputDoesNotTakeTwoSourcesUnderOneName(t *testing.T) {
	output := filepath.Join(t.TempDir(), "new", "results.h5")
	toOutput := func(o *pipeline.Options) { o.Output = output }
	first, second := record(t, walk(t, 32, 1)), record(t, walk(t, 32, 2))
	defer unchanged(t, first)()
	if run := analyze(t, first, toOutput); run.Source() != first {
		t.Errorf("the source is %s, want %s", run.Source(), first)
	}
	expectRefusal(t, second, "holds the results of "+first, toOutput)
	expectRefusal(t, second, "both the source and", func(o *pipeline.Options) { o.Output = second })
	analyze(t, second, toOutput, func(o *pipeline.Options) { o.Name = "second" })
}

func TestABadSeriesCostsNoOther(t *testing.T) {
	// The silent series fails only after its spectra are written.
	path := record(t, walk(t, 32, 1), append(walk(t, 32, 1)[:500], make([]complex64, 9000)...), walk(t, 32, 2))
	all := func(o *pipeline.Options) { o.Query.Datasets, o.Method = []string{"/iq*"}, tonewalk.Paper }
	runs, err := pipeline.Analyze(t.Context(), path, settings(all))
	if len(runs) != 2 || err == nil || !strings.HasPrefix(err.Error(), path+":/iq1: ") {
		t.Fatalf("got %d runs and %v; want 2, and an error for /iq1", len(runs), err)
	}
	stored, faults, err := pipeline.Validate(t.Context(), path, h5io.OpenOptions{})
	if !slices.Equal(stored, []string{"/tonewalk/iq_paper", "/tonewalk/iq2_paper"}) || faults != nil || err != nil {
		t.Errorf("stored %q, with %v, %v", stored, faults, err)
	}
	expectRefusal(t, path, "/iq1", all)
}

func TestCancellingLeavesTheFileAsItWas(t *testing.T) {
	path := record(t, walk(t, 256, 1))
	defer unchanged(t, path)()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := pipeline.Analyze(ctx, path, settings(func(o *pipeline.Options) {
		o.Progress = func(stage string, _, _ int64) {
			if stage == "track" {
				cancel()
			}
		}
	}))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
}

func TestRemoveLeavesWhatIsNotOurs(t *testing.T) {
	path := record(t, walk(t, 32, 1))
	analyze(t, path)
	analyze(t, path, func(o *pipeline.Options) { o.Name = "second" })
	edit(t, path, "f['tonewalk/notes'] = 'mine'")
	remove := func(want string, names ...string) {
		t.Helper()
		got, err := pipeline.Remove(t.Context(), path, pipeline.RemoveOptions{Names: names})
		if err != nil || strings.Join(got, " ") != want {
			t.Fatalf("removed %q, %v; want %q", got, err, want)
		}
	}
	remove("/tonewalk/second", "second")
	edit(t, path, "assert f['tonewalk'].attrs['default'] == 'iq_calibrated'")
	if _, err := pipeline.Remove(t.Context(), path, pipeline.RemoveOptions{Names: []string{"notes"}}); err == nil {
		t.Error("removed a user's dataset")
	}
	remove("/tonewalk/iq_calibrated")
	edit(t, path, "assert list(f['tonewalk']) == ['notes']; del f['tonewalk/notes']")
	remove("")
	edit(t, path, "assert list(f) == ['iq']")
}
