package analysis

import (
	"context"
	"fmt"
	"regexp"
	"slices"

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
	tone *Tone
	step *Step
}

// Result fills the struct that dst points to from a stage named in Needs.
func (in *Input) Result(stage string, dst any) error {
	stored, ok := in.step.reads[stage]
	if !ok {
		return fmt.Errorf("the stage %s reads the result of %s; add that to its Needs", in.step.Name, stage)
	}
	return in.tone.Results.Decode(stored, dst)
}

func need[T any](in *Input, stage string) (*T, error) {
	result := new(T)
	return result, in.Result(stage, result)
}

// Track returns the run's track. Needs must name "track".
func (in *Input) Track() (*track.Track, error) { return need[track.Track](in, "track") }

// Blocks returns the baseband blocks in which the tone was followed: those of its
// own band if it has one, less the steady lines beside it, and NaN where the
// survey found it absent.
func (in *Input) Blocks(ctx context.Context) (*baseband.Blocks, error) { return in.tone.Blocks(ctx) }

var identifier = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

// validateStages checks that a user's stages fit behind the built-in ones.
func (o Options) validateStages() error {
	if len(o.Stages) == 0 {
		return nil
	}
	var earlier []string
	for _, row := range table {
		if !row.Bulky && (row.asked == nil || row.asked(o)) {
			earlier = append(earlier, row.name)
		}
	}
	taken := append([]string{Samples}, reserved...)
	for _, stage := range o.Stages {
		spec := stage.Spec()
		name := spec.Layout.Name
		if !identifier.MatchString(name) || slices.Contains(taken, name) {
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
		earlier, taken = append(earlier, name), append(taken, name)
	}
	return nil
}
