package pipeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/schemas"
)

// Step says what became of one stage of a run.
type Step struct {
	Stage  string
	Reused bool
	// Why gives the reason for computing the stage.
	Why string
}

// task is a stage with the decision on it.
type task struct {
	*analysis.Step
	why   string // it is computed; "" if it is reused
	stamp stamp
}

func (t *task) isComputed() bool { return t.why != "" }

func (t *task) readsSamples() bool { return slices.Contains(t.Inputs, analysis.Samples) }

// plan decides which stages to compute. It hashes the samples only if nothing
// else rules out reuse; otherwise the hash comes for free with the reading.
func (r *runner) plan(ctx context.Context) error {
	for _, step := range r.tone.Steps {
		t := &task{Step: step}
		var err error
		if t.stamp, err = newStamp(step); err != nil {
			return err
		}
		stored := r.stored.Group(t.Name)
		if r.stored != nil && stampOf(stored).Fingerprint == "" && slices.Contains(tree.Members(r.stored), t.Name) {
			return &h5io.Error{File: r.job.store.path, Object: r.path(t.Name),
				Err: errors.New("was not written by tonewalk and is left as it is; give another --name, or remove the run")}
		}
		if t.why = r.ownReason(t, stored); t.why == "" && t.readsSamples() {
			if t.why, err = r.samplesReason(ctx); err != nil {
				return err
			}
		}
		if t.why == "" {
			t.why = r.inputReason(t, stored)
		}
		r.tasks = append(r.tasks, t)
		r.fingerprints[t.Name] = t.stamp.fingerprint(r.fingerprints)
	}
	return nil
}

// ownReason says why a stage must be computed, whatever its inputs.
func (r *runner) ownReason(t *task, stored *h5io.Group) string {
	if analysis.Origin(stored) != t.Origin {
		return "it is not stored"
	}
	if r.job.Force {
		return "--force"
	}
	if why := t.stamp.differenceFrom(stampOf(stored)); why != "" {
		return why
	}
	faults := codec.Check(t.Layout, stored)
	if t.readsSamples() {
		faults = append(faults, codec.Check(schemas.Run(), r.stored)...)
	}
	if len(faults) > 0 {
		return "what is stored is damaged: " + faults[0]
	}
	return ""
}

// samplesReason says how the samples differ from those of the stored run.
func (r *runner) samplesReason(ctx context.Context) (string, error) {
	same, err := r.begins(ctx, r.before)
	switch {
	case err != nil:
		return "", err
	case !same:
		return "the samples changed", nil
	case r.before.SourceLength < r.reader.Len():
		return fmt.Sprintf("the series grew from %d to %d samples", r.before.SourceLength, r.reader.Len()), nil
	}
	r.identify(r.before.SourceHash)
	return "", nil
}

// identify sets the hash of the samples, from which all fingerprints follow.
func (r *runner) identify(digest string) {
	r.now.SourceHash = digest
	r.fingerprints[analysis.Samples] = r.now.fingerprint()
	for _, t := range r.tasks {
		r.fingerprints[t.Name] = t.stamp.fingerprint(r.fingerprints)
	}
}

// inputReason says why a stage that is itself unchanged must be computed.
func (r *runner) inputReason(t *task, stored *h5io.Group) string {
	if t.stamp.fingerprint(r.fingerprints) == stampOf(stored).Fingerprint {
		return ""
	}
	var changed []string
	for _, earlier := range r.tasks {
		if earlier.isComputed() && slices.Contains(t.stamp.inputs(), earlier.Name) {
			changed = append(changed, earlier.Name)
		}
	}
	if len(changed) == 0 {
		return "its input changed"
	}
	return "it builds on " + strings.Join(changed, " and ")
}

// outdated lists the stored stages that this analysis does not have and whose
// inputs have changed, and bulky ones that are no longer asked for.
func (r *runner) outdated() []string {
	if r.stored == nil {
		return nil
	}
	known := maps.Clone(r.fingerprints)
	others := slices.DeleteFunc(slices.Clone(r.stored.Groups), func(group *h5io.Group) bool {
		return known[group.Name] != "" || stampOf(group).Fingerprint == ""
	})
	// A stage is current if its inputs are, in whatever order they are stored.
	for range others {
		others = slices.DeleteFunc(others, func(group *h5io.Group) bool {
			s := stampOf(group)
			current := !analysis.IsBulky(group) && s.fingerprint(known) == s.Fingerprint
			if current {
				known[group.Name] = s.Fingerprint
			}
			return current
		})
	}
	names := make([]string, len(others))
	for i, group := range others {
		names[i] = group.Name
	}
	return names
}
