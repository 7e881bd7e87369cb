package pipeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/codec"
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
	Step
	stage Stage
	spec  Spec
	stamp stamp
}

// plan decides which stages to compute. It hashes the samples only if nothing
// else rules out reuse; otherwise the hash comes for free with the reading.
func (r *runner) plan(ctx context.Context) error {
	for _, stage := range r.stages() {
		t := &task{stage: stage, spec: stage.Spec()}
		t.Stage = t.spec.Layout.Name
		var err error
		if t.stamp, err = newStamp(t.spec); err != nil {
			return err
		}
		stored := r.stored.Group(t.Stage)
		if r.stored != nil && stampOf(stored).Fingerprint == "" && slices.Contains(members(r.stored), t.Stage) {
			return &h5io.Error{File: r.job.store.path, Object: r.path(t.Stage),
				Err: errors.New("was not written by tonewalk and is left as it is; give another --name, or remove the run")}
		}
		if t.Why = r.ownReason(t, stored); t.Why == "" && t.Stage == "baseband" {
			if t.Why, err = r.samplesReason(ctx); err != nil {
				return err
			}
		}
		if t.Why == "" {
			t.Why = r.inputReason(t, stored)
		}
		t.Reused = t.Why == ""
		r.tasks = append(r.tasks, t)
		r.fingerprints[t.Stage] = t.stamp.fingerprint(r.fingerprints)
	}
	return nil
}

// ownReason says why a stage must be computed, whatever its inputs.
func (r *runner) ownReason(t *task, stored *h5io.Group) string {
	if stored == nil {
		return "it is not stored"
	}
	if r.job.Force {
		return "--force"
	}
	if why := t.stamp.differenceFrom(stampOf(stored)); why != "" {
		return why
	}
	faults := codec.Check(t.spec.Layout, stored)
	if t.Stage == "baseband" {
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
	r.fingerprints[samples] = r.now.fingerprint()
	for _, t := range r.tasks {
		r.fingerprints[t.Stage] = t.stamp.fingerprint(r.fingerprints)
	}
}

// inputReason says why a stage that is itself unchanged must be computed.
func (r *runner) inputReason(t *task, stored *h5io.Group) string {
	if t.stamp.fingerprint(r.fingerprints) == stampOf(stored).Fingerprint {
		return ""
	}
	var changed []string
	for _, earlier := range r.tasks {
		if !earlier.Reused && slices.Contains(t.stamp.inputs(), earlier.Stage) {
			changed = append(changed, earlier.Stage)
		}
	}
	if len(changed) == 0 {
		return "its input changed"
	}
	return "it builds on " + strings.Join(changed, " and ")
}

// outdated lists the stored stages that this analysis does not have and whose
// inputs have changed, and spectra that are no longer asked for.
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
			current := group.Name != "spectra" && s.fingerprint(known) == s.Fingerprint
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
