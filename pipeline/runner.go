package pipeline

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/schemas"
)

// runner brings the run of one tone up to date.
type runner struct {
	*series
	tone      int
	strongest *runner     // the run of tone 1; nil in that run itself
	stored    *h5io.Group // the run as it was; nil if new
	before    Provenance  // of the stored run
	now       Provenance

	tasks        []*task
	fingerprints map[string]string
	results      map[string]*h5io.Group
}

func newRunner(s *series, tone int, strongest *runner) (*runner, error) {
	r := &runner{series: s, tone: tone, strongest: strongest, fingerprints: map[string]string{}, results: map[string]*h5io.Group{}}
	var err error
	if r.stored, err = s.job.store.run(r.runName()); err != nil {
		return nil, err
	}
	if r.stored != nil && codec.Decode(r.stored, &r.before) != nil {
		r.before = Provenance{} // damaged, which the plan will find
	}
	r.now, err = s.provenance()
	return r, err
}

func (r *runner) runName() string { return toneName(r.name, r.tone) }

func (r *runner) path(stage string) string { return runPath(r.runName()) + "/" + stage }

func (r *runner) run(ctx context.Context) (*Run, error) {
	if err := r.plan(ctx); err != nil {
		return nil, err
	}
	if err := r.guardOtherSource(ctx); err != nil {
		return nil, err
	}
	if r.task("track").Reused && r.tone == 1 {
		r.tones = r.before.Tones
	}
	if r.job.DryRun {
		return r.rehearse(ctx)
	}
	changes := slices.ContainsFunc(r.tasks, func(t *task) bool { return !t.Reused }) || len(r.outdated()) > 0
	if !changes {
		return r.finish(r.stored)
	}
	if err := r.job.store.begin(ctx); err != nil {
		return nil, err
	}
	for _, t := range r.tasks {
		if err := r.compute(ctx, t); err != nil {
			return nil, err
		}
	}
	group, err := r.assemble(ctx)
	if err != nil {
		return nil, err
	}
	if err := r.job.store.write(r.runName(), func(tx *h5io.Tx) error { return r.write(tx, group) }); err != nil {
		return nil, err
	}
	return r.finish(group)
}

// guardOtherSource keeps one recording's results from replacing another's in
// an output file that both were sent to.
func (r *runner) guardOtherSource(ctx context.Context) error {
	if r.job.Force || r.stored == nil || r.before.SourceFile == r.now.SourceFile {
		return nil
	}
	if same, err := r.begins(ctx, r.before); same || err != nil {
		return err
	}
	return &h5io.Error{File: r.job.store.path, Object: runPath(r.runName()), Err: fmt.Errorf(
		"holds the results of %s, not of %s; give another --name or --output, or replace them with --force",
		r.before.source(r.job.store.path), r.job.path)}
}

func (r *runner) task(stage string) *task {
	return r.tasks[slices.IndexFunc(r.tasks, func(t *task) bool { return t.Stage == stage })]
}

// compute sets the result of one stage.
func (r *runner) compute(ctx context.Context, t *task) error {
	if t.Reused {
		r.results[t.Stage] = r.stored.Group(t.Stage)
		return nil
	}
	r.reader.start(t.Stage)
	result, err := t.stage.Run(ctx, &Input{run: r, spec: t.spec})
	if err != nil {
		return err
	}
	if stored, ok := result.(storedSpectra); ok {
		r.results[t.Stage] = stored.rest
		return nil
	}
	layout := t.spec.Layout
	group, err := codec.Encode(layout, result, r.units())
	if err != nil {
		return fmt.Errorf("the stage %s: %w", t.Stage, err)
	}
	if faults := codec.Check(layout, group); len(faults) > 0 {
		return fmt.Errorf("the result of the stage %s does not follow its layout: %s", t.Stage, faults[0])
	}
	group.Attrs = append(codec.NeXus(layout, group), group.Attrs...)
	r.results[t.Stage] = group
	return nil
}

// assemble returns the whole run, with its computed stages stamped.
func (r *runner) assemble(ctx context.Context) (*h5io.Group, error) {
	if !r.task("baseband").Reused {
		digest, err := r.digest(ctx, r.reader.Len())
		if err != nil {
			return nil, err
		}
		r.identify(digest)
	}
	cut, err := r.cut()
	if err != nil {
		return nil, err
	}
	r.now.BlockLength, r.now.Blocks, r.now.Tone, r.now.Tones = cut.BlockLength, cut.Blocks, r.tone, r.tones
	run, err := codec.Encode(schemas.Run(), &r.now, r.units())
	if err != nil {
		return nil, err
	}
	run.Name = r.runName()
	run.Attrs = append(h5io.Attrs{{Name: "NX_class", Value: "NXprocess"}, {Name: "default", Value: "track"}}, run.Attrs...)
	for _, t := range r.tasks {
		group := r.results[t.Stage]
		if !t.Reused {
			t.stamp.Fingerprint = r.fingerprints[t.Stage]
			stamp, err := codec.Encode(schemas.Stamp(), &t.stamp, r.units())
			if err != nil {
				return nil, err
			}
			group.Attrs = append(group.Attrs, stamp.Attrs...)
		}
		run.Groups = append(run.Groups, group)
	}
	if r.stored != nil {
		outdated := r.outdated()
		for _, group := range r.stored.Groups {
			if run.Group(group.Name) == nil && !slices.Contains(outdated, group.Name) {
				run.Groups = append(run.Groups, group)
			}
		}
	}
	return run, nil
}

// write stores what is new in the run. It deletes first, so that libhdf5 can
// use the space again, which it forgets when the file is closed.
func (r *runner) write(tx *h5io.Tx, run *h5io.Group) error {
	news := &h5io.Group{Name: run.Name, Attrs: run.Attrs}
	if r.stored != nil {
		news.Attrs = slices.DeleteFunc(slices.Clone(run.Attrs), func(a h5io.Attr) bool {
			return reflect.DeepEqual(a.Value, r.stored.Attrs.Get(a.Name))
		})
	}
	for _, stage := range r.outdated() {
		if err := r.job.store.retire(tx, r.path(stage)); err != nil {
			return err
		}
	}
	for _, t := range r.tasks {
		if t.Reused {
			continue
		}
		if stored := r.stored.Group(t.Stage); t.Stage != "spectra" && stored != nil && !isRemake(stored, r.results[t.Stage]) {
			if err := tx.Delete(r.path(t.Stage)); err != nil {
				return err
			}
		}
		news.Groups = append(news.Groups, r.results[t.Stage])
	}
	return tx.Put(schemas.Root, news)
}

// isRemake reports whether a group only repeats the stored one, as under Force.
// It then goes on top of that, and what is equal takes no new space.
func isRemake(stored, group *h5io.Group) bool {
	return stampOf(stored) == stampOf(group) && slices.Equal(slices.Sorted(slices.Values(members(stored))), slices.Sorted(slices.Values(members(group))))
}

// rehearse returns the plan, once it has seen that the record can be cut up.
func (r *runner) rehearse(ctx context.Context) (*Run, error) {
	if !r.task("baseband").Reused {
		if err := r.steps.Check(ctx); err != nil {
			return nil, err
		}
	}
	r.now.Tone = r.tone
	return &Run{File: r.job.store.path, Group: runPath(r.runName()), Provenance: r.now, Steps: r.report(), Notes: r.notes()}, nil
}

func (r *runner) finish(group *h5io.Group) (*Run, error) {
	run, err := newRun(r.job.store.path, group)
	if err != nil {
		return nil, err
	}
	run.Steps, run.Notes = r.report(), r.notes()
	return run, nil
}

// notes adds the groups that the analysis drops to what the reader has to say.
func (r *runner) notes() []string {
	var notes []string
	for _, note := range r.info.Notes {
		notes = append(notes, "Note: "+note+".")
	}
	// A forced dry run has not hashed the samples, and so cannot tell.
	if dropped := r.outdated(); len(dropped) > 0 && (!r.job.DryRun || !r.job.Force) {
		notes = append(notes, "Dropped, as out of date or no longer asked for: "+strings.Join(dropped, ", ")+".")
	}
	return notes
}

func (r *runner) report() []Step {
	var steps []Step
	for _, t := range r.tasks {
		if t.Stage == "track" && r.analysis.Spectra == NoSpectra {
			// Spectra that are not stored come and go with the track.
			steps = append(steps, Step{Stage: "spectra", Reused: t.Reused, Why: t.Why})
		}
		steps = append(steps, t.Step)
	}
	return steps
}
