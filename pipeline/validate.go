package pipeline

import (
	"context"
	"errors"
	"path"
	"slices"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/schemas"
)

// Fault is one way in which stored results depart from the schema.
type Fault struct {
	Path    string // of the group
	Problem string
}

// Validate checks the results in a file and in its [Companion] against the
// schema and against each other. It returns the paths of the runs that it
// checked, and their faults.
func Validate(ctx context.Context, path string, options h5io.OpenOptions) (runs []string, faults []Fault, err error) {
	paths, err := places(ctx, path, options)
	for _, path := range paths {
		moreRuns, moreFaults, failure := validate(ctx, path, options)
		runs, faults, err = append(runs, moreRuns...), append(faults, moreFaults...), errors.Join(err, failure)
	}
	return runs, faults, err
}

func validate(ctx context.Context, path string, options h5io.OpenOptions) (runs []string, faults []Fault, err error) {
	file, err := h5io.Open(ctx, path, options)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	root, err := readRoot(file, noRun)
	if root == nil {
		return nil, nil, err
	}
	err = eachGroup(file, root.Others, readRoot, func(run *h5io.Group) {
		if isOurs(run) || run.Attrs.Text("NX_class") == "NXprocess" && slices.ContainsFunc(run.Groups, func(g *h5io.Group) bool { return stampOf(g).Fingerprint != "" }) {
			runs = append(runs, runPath(run.Name))
			faults = slices.Concat(faults, checkRun(run), checkFingerprints(run))
		}
	})
	return runs, faults, err
}

// checkRun holds a run and its stages to their layouts.
func checkRun(run *h5io.Group) []Fault {
	var faults []Fault
	add := func(group, problem string) {
		faults = append(faults, Fault{path.Join(runPath(run.Name), group), problem})
	}
	for _, problem := range codec.Check(schemas.Run(), run) {
		add("", problem)
	}
	analysis.Check(run, run.Attrs.Text("spectra") != string(NoSpectra), add)
	return faults
}

// checkFingerprints finds stages that were not made from the inputs beside them.
func checkFingerprints(run *h5io.Group) []Fault {
	var provenance Provenance
	if codec.Decode(run, &provenance) != nil {
		return nil // checkRun has the details
	}
	known := map[string]string{analysis.Samples: provenance.fingerprint()}
	for _, group := range run.Groups {
		known[group.Name] = stampOf(group).Fingerprint
	}
	var faults []Fault
	for _, group := range run.Groups {
		if s := stampOf(group); s.Fingerprint != "" && s.Fingerprint != s.fingerprint(known) {
			faults = append(faults, Fault{runPath(run.Name) + "/" + group.Name, "its fingerprint does not follow from its settings and from " + s.Inputs})
		}
	}
	return faults
}
