package pipeline

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/internal/view"
	"github.com/tonewalk/tonewalk/schemas"
)

// runner brings the run of one tone up to date.
type runner struct {
	*series
	tone      *analysis.Tone
	strongest *runner     // the run of tone 1; nil in that run itself
	stored    *h5io.Group // the run as it was; nil if new
	before    Provenance  // of the stored run
	now       Provenance
	// inTurn, if set, waits until the stronger tones have begun their runs.
	inTurn func() (end func())

	tasks        []*task
	fingerprints map[string]string
}

func newRunner(s *series, rank int, strongest *runner) (*runner, error) {
	r := &runner{series: s, strongest: strongest, fingerprints: map[string]string{}}
	var err error
	if r.stored, err = s.job.store.run(toneName(s.name, rank)); err != nil {
		return nil, err
	}
	if r.stored != nil && codec.Decode(r.stored, &r.before) != nil {
		r.before = Provenance{} // damaged, which the plan will find
	}
	r.tone = s.record.Tone(rank, r.stored, r.bulk())
	r.now, err = s.provenance()
	return r, err
}

func (r *runner) runName() string { return toneName(r.name, r.tone.Rank) }

func (r *runner) path(stage string) string { return runPath(r.runName()) + "/" + stage }

func (r *runner) run(ctx context.Context) (*Run, error) {
	if err := r.plan(ctx); err != nil {
		return nil, err
	}
	if err := r.guardOtherSource(ctx); err != nil {
		return nil, err
	}
	if !r.recounted() && r.tone.Rank == 1 {
		r.record.Tones = r.before.Tones
	}
	if r.job.DryRun {
		return r.rehearse(ctx)
	}
	changes := slices.ContainsFunc(r.tasks, (*task).isComputed) || len(r.outdated()) > 0 ||
		r.before.SourcePacking != "" && r.before.SourcePacking != r.now.SourcePacking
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
	if err := r.change(func(tx *h5io.Tx) error { return r.write(tx, group) }); err != nil {
		return nil, err
	}
	return r.finish(group)
}

// change changes or creates the run in the file.
func (r *runner) change(write func(tx *h5io.Tx) error) error {
	if r.inTurn != nil {
		defer r.inTurn()()
	}
	return r.job.store.write(r.runName(), write)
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

// rereads reports whether a stage must be computed from the samples.
func (r *runner) rereads() bool {
	return slices.ContainsFunc(r.tasks, func(t *task) bool { return t.isComputed() && t.readsSamples() })
}

// recounted reports whether the number of tones is found anew.
func (r *runner) recounted() bool {
	return slices.ContainsFunc(r.tasks, func(t *task) bool { return t.isComputed() && t.Splits })
}

// compute sets the result of one stage.
func (r *runner) compute(ctx context.Context, t *task) error {
	if !t.isComputed() {
		r.tone.Results.Reuse(r.stored.Group(t.Name))
		return nil
	}
	r.reader.start(t.Name)
	if err := r.tone.Compute(ctx, t.Step); err != nil {
		return err
	}
	_, err := r.tone.Results.Group(t.Name)
	return err
}

// assemble returns the whole run, with its computed stages stamped.
func (r *runner) assemble(ctx context.Context) (*h5io.Group, error) {
	if r.rereads() {
		digest, err := r.digest(ctx, r.reader.Len())
		if err != nil {
			return nil, err
		}
		r.identify(digest)
	}
	cut, err := r.tone.Cut()
	if err != nil {
		return nil, err
	}
	r.now.BlockLength, r.now.Blocks, r.now.Tone, r.now.Tones = cut.BlockLength, cut.Blocks, r.tone.Rank, r.record.Tones
	run, err := codec.Encode(schemas.Run(), &r.now, r.record.Spelling())
	if err != nil {
		return nil, err
	}
	run.Name = r.runName()
	run.Attrs = append(h5io.Attrs{{Name: "NX_class", Value: "NXprocess"}, {Name: "default", Value: view.Default}}, run.Attrs...)
	for _, t := range r.tasks {
		group, err := r.tone.Results.Group(t.Name)
		if err != nil {
			return nil, err
		}
		if t.isComputed() {
			t.stamp.Fingerprint = r.fingerprints[t.Name]
			stamp, err := codec.Encode(schemas.Stamp(), &t.stamp, r.record.Spelling())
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
	var shared []*task // which link to the strongest tone's, where they would repeat it
	for _, t := range r.tasks {
		if !t.isComputed() {
			continue
		}
		links := t.Shared && r.strongest != nil && r.strongest.fingerprints[t.Name] == r.fingerprints[t.Name]
		if stored := r.stored.Group(t.Name); !t.Bulky && stored != nil && (links || !isRemake(stored, run.Group(t.Name))) {
			if err := tx.Delete(r.path(t.Name)); err != nil {
				return err
			}
		}
		if links {
			shared = append(shared, t)
		} else {
			news.Groups = append(news.Groups, run.Group(t.Name))
		}
	}
	for _, t := range shared {
		if err := tx.Link(r.path(t.Name), r.strongest.path(t.Name)); err != nil {
			return err
		}
	}
	return tx.Put(schemas.Root, view.Add(news, run))
}

// isRemake reports whether a group only repeats the stored one, as under Force.
// It then goes on top of that, and what is equal takes no new space.
func isRemake(stored, group *h5io.Group) bool {
	return stampOf(stored) == stampOf(group) && slices.Equal(slices.Sorted(slices.Values(tree.Members(stored))), slices.Sorted(slices.Values(tree.Members(group))))
}

// rehearse returns the plan, once it has seen that the record can be cut up.
func (r *runner) rehearse(ctx context.Context) (*Run, error) {
	if r.rereads() {
		if err := r.record.Check(ctx); err != nil {
			return nil, err
		}
	}
	r.now.Tone = r.tone.Rank
	return &Run{File: r.job.store.path, Group: runPath(r.runName()), Provenance: r.now, Steps: r.report(), Notes: r.notes()}, nil
}

func (r *runner) finish(group *h5io.Group) (*Run, error) {
	run, err := newRun(r.job.store.path, group)
	if err != nil {
		return nil, err
	}
	run.Steps, run.Notes = r.report(), r.notes()
	// Packing repays its cost once the collector would scan the run some tens of times.
	const manySeries = 256
	if len(r.job.series) > manySeries && group != r.stored {
		run.group, run.unpack = nil, tree.Pack(group)
	}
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
		if t.Covers != "" {
			steps = append(steps, Step{t.Covers, !t.isComputed(), t.why})
		}
		steps = append(steps, Step{t.Name, !t.isComputed(), t.why})
	}
	return steps
}
