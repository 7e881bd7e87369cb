package pipeline

import (
	"context"
	"fmt"
	"regexp"
	"slices"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/recipe"
	"github.com/tonewalk/tonewalk/schemas"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

// Stage is one step of an analysis. The pipeline stores its result as a group
// of the run, and reuses that group for as long as the stage's Spec, the
// samples and the results that it needs stay the same.
type Stage interface {
	Spec() Spec
	// Run returns a pointer to a struct, in which a field tagged `h5:"name"`
	// is the field of that name in the layout. Such a field is a float, an
	// integer, a boolean or a string, or a slice of one of them.
	Run(ctx context.Context, in *Input) (any, error)
}

// Spec describes a stage.
type Spec struct {
	// Layout declares the stage's group. Its name is the stage's name.
	Layout schemas.Group
	// Version must be raised whenever the same input would give a new result.
	Version int
	// Params holds the stage's settings, in a form that encodes as JSON.
	Params any
	// Needs names the earlier stages whose results Run reads: "track",
	// "statistics", "verdict" or a custom one.
	Needs []string
}

// Input gives a running stage the samples and the results that it needs. The
// slices in those results are shared, and must not be changed.
type Input struct {
	run  *runner
	spec Spec
}

// Result fills the struct that dst points to from a stage named in Needs.
func (in *Input) Result(stage string, dst any) error {
	if !slices.Contains(in.spec.Needs, stage) {
		return fmt.Errorf("the stage %s reads the result of %s; add that to its Needs", in.spec.Layout.Name, stage)
	}
	return codec.Decode(in.run.results[stage], dst)
}

// Track returns the run's track. Needs must name "track".
func (in *Input) Track() (*track.Track, error) {
	t := new(track.Track)
	return t, in.Result("track", t)
}

// Blocks returns the baseband blocks in which the tone was looked for.
func (in *Input) Blocks(ctx context.Context) (*baseband.Blocks, error) {
	signal, err := in.run.steps.Searched(ctx)
	if err != nil {
		return nil, err
	}
	return in.run.blocks(signal)
}

func (r *runner) blocks(signal *baseband.Signal) (*baseband.Blocks, error) {
	cut, err := r.cut()
	if err != nil {
		return nil, err
	}
	return signal.Blocks(cut.BlockLength)
}

func (r *runner) cut() (*recipe.Cut, error) {
	cut := new(recipe.Cut)
	return cut, codec.Decode(r.results["baseband"], cut)
}

var identifier = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

// validateStages checks that custom stages fit behind the built-in ones.
func validateStages(stages []Stage) error {
	earlier := []string{"baseband", "track", "statistics", "verdict"}
	for _, stage := range stages {
		spec := stage.Spec()
		name := spec.Layout.Name
		if !identifier.MatchString(name) || name == "spectra" || name == samples || slices.Contains(earlier, name) {
			return fmt.Errorf("a stage cannot be called %q; give its Layout a name of its own, in letters, digits and underscores", name)
		}
		for _, need := range spec.Needs {
			if !slices.Contains(earlier, need) {
				return fmt.Errorf("the stage %s needs %q, which is not among the stages before it, %q", name, need, earlier)
			}
		}
		for _, field := range spec.Layout.Fields {
			if _, taken := schemas.Stamp().Field(field.Name); taken || !identifier.MatchString(field.Name) {
				return fmt.Errorf("the stage %s cannot have a field called %q; choose another name", name, field.Name)
			}
		}
		earlier = append(earlier, name)
	}
	return nil
}
