package pipeline

import (
	"context"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/h5io"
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

// Remove deletes runs from a file, and /tonewalk itself once nothing is left
// in it. It returns the paths of the runs.
func Remove(ctx context.Context, path string, options RemoveOptions) (removed []string, err error) {
	err = retry(path, func() error {
		removed, err = remove(ctx, path, options)
		return err
	})
	return removed, err
}

func remove(ctx context.Context, path string, options RemoveOptions) ([]string, error) {
	file, err := h5io.Open(ctx, path, options.OpenOptions)
	if err != nil {
		return nil, err
	}
	s := &store{path: path, file: file, owned: true}
	defer s.Close()
	if err := s.load(func(string) bool { return false }); err != nil {
		return nil, err
	}
	for _, name := range options.Names {
		if !isOurs(s.root.Group(name)) {
			return nil, &h5io.Error{File: path, Err: fmt.Errorf("has no run %q; 'tonewalk ls' lists the runs", name)}
		}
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
	doomed := removed
	if len(removed) == len(members(s.root)) {
		doomed = []string{schemas.Root}
	}
	if options.DryRun || len(doomed) == 0 {
		return removed, nil
	}
	if err := s.begin(ctx); err != nil {
		return nil, err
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
