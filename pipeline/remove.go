package pipeline

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
	"github.com/tonewalk/tonewalk/schemas"
)

// RemoveOptions are the settings of [Remove].
type RemoveOptions struct {
	h5io.OpenOptions
	// Names are the runs to remove; none means all.
	Names []string
	// DryRun only lists them.
	DryRun bool
	// Import copies a source that is not HDF5 afresh, and calls use with the
	// path of that copy. Without it, a companion that holds samples is never deleted.
	Import func(use func(path string) error) error `json:"-"`
	// Emptied, if set, hears of a companion that is left with no run. It is
	// deleted, bar in a dry run, unless kept gives the reason why not.
	Emptied func(companion, kept string) `json:"-"`
}

// Remove deletes runs from a file and from its [Companion], and /tonewalk once
// nothing is left in it. The companion itself goes only if it holds nothing but
// runs and what its source still gives. Remove returns the paths of the runs.
func Remove(ctx context.Context, path string, options RemoveOptions) (removed []string, err error) {
	paths, err := places(ctx, path, options.OpenOptions)
	if err != nil {
		return nil, err
	}
	if err := requireRuns(ctx, paths, options); err != nil {
		return nil, err
	}
	for _, place := range slices.Backward(paths) {
		var more []string
		if err := retry(place, func() (err error) {
			more, err = remove(ctx, place, path, options)
			return err
		}); err != nil {
			return removed, err
		}
		removed = append(more, removed...)
	}
	return removed, nil
}

// requireRuns fails unless each named run is in one of the files.
func requireRuns(ctx context.Context, paths []string, options RemoveOptions) error {
	missing := slices.Clone(options.Names)
	for _, path := range paths {
		if len(missing) == 0 {
			break
		}
		root, err := peek(ctx, path, options.OpenOptions, among(missing))
		if err != nil {
			return err
		}
		missing = slices.DeleteFunc(missing, func(name string) bool { return isOurs(root.Group(name)) })
	}
	if len(missing) > 0 {
		return &h5io.Error{File: paths[0], Err: fmt.Errorf("has no run %q; 'tonewalk ls' lists the runs", missing[0])}
	}
	return nil
}

// remove works on the file at path, which is the source or its companion.
func remove(ctx context.Context, path, source string, options RemoveOptions) ([]string, error) {
	file, err := h5io.Open(ctx, path, options.OpenOptions)
	if err != nil {
		return nil, err
	}
	s := &store{path: path, file: file, apart: true}
	defer s.Close()
	root, err := readRoot(file, noRun)
	if root == nil {
		return nil, err
	}
	names := options.Names
	if len(names) == 0 {
		names = root.Others
	}
	var removed []string
	if err := eachGroup(file, names, readOutline, func(run *h5io.Group) {
		if isOurs(run) {
			removed = append(removed, runPath(run.Name))
		}
	}); err != nil {
		return nil, err
	}
	isRemoved := among(removed)
	left := slices.DeleteFunc(slices.Clone(root.Others), func(name string) bool { return isRemoved(runPath(name)) })
	doomed, dispensable := removed, false
	switch added := companion.AddedAttribute(root); {
	case len(left) > 0:
	case path != source:
		kept := whyKeep(ctx, file, source, options)
		if dispensable = kept == ""; options.Emptied != nil {
			options.Emptied(path, kept)
		}
	case added == "" && root.Attrs.Text(companionMark) == "": // by the mark, a source finds its companion again
		doomed = []string{schemas.Root}
	}
	if options.DryRun || len(doomed) == 0 && !dispensable {
		return removed, nil
	}
	shown, err := lastRun(file, left)
	if err == nil {
		err = s.begin(ctx)
	}
	if err != nil {
		return nil, err
	}
	if dispensable {
		return removed, os.Remove(path)
	}
	if err := s.tx.Put(schemas.Root, &h5io.Group{Attrs: h5io.Attrs{{Name: "default", Value: shown}}}); err != nil {
		return nil, err
	}
	for _, group := range doomed {
		if err := s.tx.Delete(group); err != nil {
			return nil, err
		}
	}
	return removed, s.tx.Commit()
}

// lastRun returns the last of some names that is a run's, as the default for viewers; nil clears that.
func lastRun(file *h5io.File, names []string) (any, error) {
	for _, name := range slices.Backward(names) {
		if root, err := readOutline(file, among([]string{name})); err != nil || isOurs(root.Group(name)) {
			return name, err
		}
	}
	return nil, nil
}

// whyKeep says what would be lost with a companion besides its runs, or "" if nothing.
func whyKeep(ctx context.Context, file *h5io.File, source string, options RemoveOptions) string {
	var loss companion.Loss
	top, err := file.ReadMembers("/", noRun, nil)
	switch {
	case err != nil:
	case top.Attrs.Get(companion.Copied) == nil:
		loss, err = companion.Additions(file, newFileAttrs())
	case options.Import == nil || !companion.IsForeign(source):
		return "it holds samples, and " + source + " was not seen to have them too"
	default:
		err = options.Import(func(fresh string) (err error) {
			loss, err = companion.Compare(ctx, file, fresh)
			return err
		})
	}
	switch {
	case err != nil:
		return fmt.Sprintf("it may hold the last copy of the samples (%v)", err)
	case loss.Added != "":
		return "it also holds " + loss.Added
	case loss.Changed != "":
		return fmt.Sprintf("it holds %s as %s no longer gives it", loss.Changed, source)
	}
	return ""
}
