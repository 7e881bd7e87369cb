package pipeline

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/schemas"
)

// RemoveOptions are the settings of [Remove].
type RemoveOptions struct {
	h5io.OpenOptions
	// Names are the runs to remove; none means all.
	Names []string
	// DryRun only lists them.
	DryRun bool
}

// Remove deletes runs from a file and from its [Companion], and /tonewalk or
// the companion itself once nothing is left in it. It returns the paths of the runs.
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
		root, err := peek(ctx, path, options.OpenOptions)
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
	if err := s.load(func(string) bool { return false }); err != nil {
		return nil, err
	}
	if s.root == nil {
		return nil, nil
	}
	var removed []string
	var lastKept any // the new default for viewers; nil clears it
	for _, run := range s.root.Groups {
		switch {
		case !isOurs(run):
		case len(options.Names) == 0 || slices.Contains(options.Names, run.Name):
			removed = append(removed, runPath(run.Name))
		default:
			lastKept = run.Name
		}
	}
	doomed, emptied := removed, len(removed) == len(tree.Members(s.root))
	dispensable := emptied && path != source && isDispensable(file, source)
	// A companion that stays keeps its mark, by which its source finds it again.
	if emptied && s.root.Attrs.Text(companionMark) == "" {
		doomed = []string{schemas.Root}
	}
	if options.DryRun || len(doomed) == 0 && !dispensable {
		return removed, nil
	}
	if err := s.begin(ctx); err != nil {
		return nil, err
	}
	if dispensable {
		return removed, os.Remove(path)
	}
	if err := s.tx.Put(schemas.Root, &h5io.Group{Attrs: h5io.Attrs{{Name: "default", Value: lastKept}}}); err != nil {
		return nil, err
	}
	for _, group := range doomed {
		if err := s.tx.Delete(group); err != nil {
			return nil, err
		}
	}
	return removed, s.tx.Commit()
}

// isDispensable reports whether a companion holds only results, and samples that
// can still be had from its source.
func isDispensable(file *h5io.File, source string) bool {
	top, err := file.ReadGroup("/", nil)
	return err == nil && (len(tree.Members(top)) == 1 && len(top.Attrs) <= len(newFileAttrs()) ||
		companion.HoldsOnlyCopies(top) && companion.IsForeign(source))
}
