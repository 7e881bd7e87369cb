package pipeline_test

import (
	"context"
	"errors"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/schemas"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// counter is a custom stage: it stores a multiple of the number of blocks.
type counter struct {
	name    string
	version int
	factor  int
	needs   []string
	err     error
}

type count struct {
	N int `h5:"n"`
}

func (c counter) Spec() pipeline.Spec {
	layout := schemas.Group{Name: c.name, Fields: []schemas.Field{{Name: "n", Type: schemas.Int, LongName: "count"}}}
	return pipeline.Spec{Layout: layout, Version: c.version, Params: c.factor, Needs: c.needs}
}

func (c counter) Run(_ context.Context, in *pipeline.Input) (any, error) {
	t, err := in.Track()
	if err != nil {
		return nil, err
	}
	return &count{c.factor * len(t.Time)}, c.err
}

func with(c counter) func(*pipeline.Options) {
	return func(o *pipeline.Options) { o.Stages = []pipeline.Stage{c} }
}

func TestACustomStageIsReusedLikeOurs(t *testing.T) {
	path := record(t, walk(t, 32, 1))
	c := counter{name: "count", factor: 2, needs: []string{"track"}}
	analyze(t, path)
	expectComputed(t, analyze(t, path, with(c)), "count")
	expectComputed(t, analyze(t, path, with(c), alpha(0.01)), "statistics verdict")
	c.factor++
	expectComputed(t, analyze(t, path, with(c), alpha(0.01)), "count")
	c.version++
	expectComputed(t, analyze(t, path, with(c), alpha(0.01)), "count")

	// An analysis without the stage keeps it for as long as its input holds.
	var got count
	if err := analyze(t, path).Result("count", &got); err != nil || got.N != 96 {
		t.Errorf("got %+v, %v; want 96", got, err)
	}
	analyze(t, path, func(o *pipeline.Options) { o.Block = 64 })
	if runs, err := pipeline.Read(t.Context(), path, h5io.OpenOptions{}); err != nil || runs[0].Stored("count") != nil {
		t.Errorf("the stage outlived its track; error %v", err)
	}
}

func TestAFaultyCustomStageChangesNothing(t *testing.T) {
	path := record(t, walk(t, 32, 1))
	analyze(t, path, func(o *pipeline.Options) { o.Block = 64 })
	for want, c := range map[string]counter{
		"out of luck":           {name: "count", needs: []string{"track"}, err: errors.New("out of luck")},
		"add that to its Needs": {name: "count"},
		"not among the stages":  {name: "count", needs: []string{"later"}},
		"cannot be called":      {name: "track"},
	} {
		expectRefusal(t, path, want, with(c))
	}
}

func TestEachToneHasARun(t *testing.T) {
	signal, err := synth.Generate(synth.Signal{Kind: synth.Constant, Block: block, Blocks: 64, SNR: 10, Seed: 1,
		Others: []synth.Tone{{Kind: synth.Constant, Start: new(-0.3)}}})
	if err != nil {
		t.Fatal(err)
	}
	path := record(t, signal.Samples)
	stored := func() int {
		t.Helper()
		runs, err := pipeline.Read(t.Context(), path, h5io.OpenOptions{})
		if err != nil {
			t.Fatal(err)
		}
		return len(runs)
	}
	two := func(o *pipeline.Options) { o.Tones = 2 }
	analyze(t, path, two)
	check := unchanged(t, path)
	if analyze(t, path, two); stored() != 2 {
		t.Errorf("stored %d runs, want 2", stored())
	}
	check()
	analyze(t, path, two, func(o *pipeline.Options) { o.Block = 64 })
	for _, name := range []string{"iq_calibrated", "iq_calibrated_tone2"} {
		edit(t, path, "run = f['tonewalk/"+name+"']; hertz = run['spectra/frequency'][:]; peak = hertz[run['spectra/power'][:].mean(0).argmax()]; "+
			"assert abs(peak - np.nanmedian(run['track/frequency'])) < hertz[1] - hertz[0]")
	}
	if analyze(t, path); stored() != 1 {
		t.Errorf("stored %d runs, want 1", stored())
	}
	expectAsFresh(t, path)
}

func TestACustomStageMayHaveTheNameOfOneOfOurs(t *testing.T) {
	scan := func(o *pipeline.Options) { o.Scan, o.Structure = true, true }
	for _, name := range []string{"scan", "allan", "windows", "structure", "lines", "phase"} {
		path := record(t, walk(t, 32, 1))
		c := counter{name: name, factor: 2, needs: []string{"track"}}
		analyze(t, path, with(c))
		// As the first release stored it, and with or without the stage at hand.
		edit(t, path, "del f['tonewalk/iq_calibrated/"+name+"'].attrs['stage.origin']")
		for _, run := range []*pipeline.Run{analyze(t, path, scan), analyze(t, path, scan, with(c))} {
			var got count
			if err := run.Result(name, &got); err != nil || got.N != 64 || len(run.Custom()) != 1 || run.BuiltIn("scan").Dataset("scale") == nil {
				t.Errorf("%s: got %+v, %v", name, got, err)
			}
		}
		expectComputed(t, analyze(t, path, scan, with(c)), "")
	}
}

func TestACustomStageRunsInMemory(t *testing.T) {
	options := tonewalk.Options{Block: block, Stages: []tonewalk.Stage{counter{name: "count", factor: 2, needs: []string{"track"}}}}
	result, err := tonewalk.Analyze(t.Context(), baseband.Complex64(walk(t, 32, 1)), options)
	if err != nil {
		t.Fatal(err)
	}
	var got count
	if err := result.Result("count", &got); err != nil || got.N != 64 {
		t.Errorf("got %+v, %v; want 64", got, err)
	}
}
