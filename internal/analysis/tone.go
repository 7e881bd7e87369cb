package analysis

import (
	"context"
	"maps"
	"slices"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// Tone is the analysis of one tone of a record.
type Tone struct {
	*Record
	Rank    int // from 1, the strongest
	Steps   []*Step
	Results Results

	names  map[string]string // the stored name of each built-in stage
	found  *lines.Lines
	signal *baseband.Signal // in which the tone is followed
}

// Step is a stage, ready to run.
type Step struct {
	Spec
	Traits
	// Name is that of the stored group, and Inputs those of the steps that it builds on.
	Name   string
	Inputs []string
	Origin string
	// Covers names a shortcut that is not stored, and whose work the step does itself.
	Covers string

	stage string            // its name in the table
	reads map[string]string // the stored name of each stage that it may read
	run   func(context.Context, *Input) (any, error)
}

// Bulk stores the result of the bulky stage as it is made.
type Bulk struct {
	Params any
	// Write returns what remains to be added to the group.
	Write func(context.Context, *Step) (*tree.Group, error)
}

// Tone lists the steps for a tone, which must follow the strongest. Stored is its run
// as it was, and bulk the place for bulky results; both may be nil.
func (r *Record) Tone(rank int, stored *tree.Group, bulk *Bulk) *Tone {
	t := &Tone{Record: r, Rank: rank, Results: Results{}}
	if rank == 1 {
		r.strongest = t
	}
	names := map[string]string{Samples: Samples}
	add := func(step *Step, name, shortcut string) {
		step.stage, step.reads = name, map[string]string{}
		for _, need := range step.Needs {
			if names[need] != "" { // the paper's method has no lines and no phase
				step.reads[need] = names[need]
			}
		}
		step.Inputs = slices.Sorted(maps.Values(step.reads))
		if names[shortcut] == "" {
			step.Covers = shortcut
		} else {
			step.reads[shortcut] = names[shortcut]
		}
		names[name], step.Layout.Name = step.Name, step.Name
		t.Steps = append(t.Steps, step)
	}
	for _, row := range r.rows() {
		if row.asked != nil && !row.asked(r.Options) || row.Bulky && bulk == nil {
			continue
		}
		step := &Step{Name: r.storedName(row.name, stored), Origin: builtIn, Traits: row.Traits, run: row.run}
		step.Spec = Spec{Layout: codec.Layout(row.name), Version: row.version, Needs: row.needs}
		if row.Bulky {
			step.Params, step.run = bulk.Params, func(ctx context.Context, _ *Input) (any, error) { return bulk.Write(ctx, step) }
		} else {
			step.Params = row.params(r)
		}
		add(step, row.name, row.shortcut)
	}
	t.names = maps.Clone(names) // before a user's stage can take one
	for _, stage := range r.Options.Stages {
		spec := stage.Spec()
		spec.Needs = append([]string{"baseband"}, spec.Needs...)
		add(&Step{Spec: spec, Name: spec.Layout.Name, Origin: custom, run: stage.Run}, spec.Layout.Name, "")
	}
	return t
}

// Compute runs a step, once those before it have their results.
func (t *Tone) Compute(ctx context.Context, step *Step) (err error) {
	if step.Shared && t.Rank > 1 {
		t.Results[step.Name] = t.strongest.Results[t.strongest.names[step.stage]].again()
		return nil
	}
	r := &result{layout: step.Layout, units: t.Spelling()}
	if r.value, err = step.run(ctx, &Input{t, step}); err != nil {
		return err
	}
	if t.Results[step.Name] = r; step.Bulky {
		r.value, r.group = nil, r.value.(*tree.Group)
	} else if step.Origin == custom {
		_, err = t.Results.Group(step.Name) // which holds it to its layout, in memory too
	}
	return err
}

// Cut returns how the record was divided into blocks.
func (t *Tone) Cut() (*Cut, error) {
	cut := new(Cut)
	return cut, t.Results.Decode("baseband", cut)
}

// Blocks returns the blocks in which the tone is followed.
func (t *Tone) Blocks(ctx context.Context) (*baseband.Blocks, error) {
	cut, err := t.Cut()
	if err != nil {
		return nil, err
	}
	signal, err := t.isolated(ctx, cut)
	if err != nil {
		return nil, err
	}
	return signal.Blocks(cut.BlockLength)
}

// Shown returns the signal of which the spectra are stored: the tone's band, with
// nothing taken out of it.
func (t *Tone) Shown(ctx context.Context, cut *Cut) (*baseband.Signal, error) {
	if !cut.HasOwnBand() {
		return t.Recorded(ctx)
	}
	signal, err := t.isolated(ctx, cut)
	if err != nil {
		return nil, err
	}
	return signal.Isolate(baseband.Isolation{})
}
