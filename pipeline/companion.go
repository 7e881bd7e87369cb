package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
)

// Companion returns the path of the file that takes the results of a source
// which writing would harm, and whether it exists.
func Companion(ctx context.Context, source string, options h5io.OpenOptions) (path string, exists bool, err error) {
	names := companion.Names(source)
	for _, name := range slices.Backward(names) {
		if _, err := os.Lstat(name); errors.Is(err, fs.ErrNotExist) || companion.Is(source) {
			continue
		}
		if taken, err := servesAnother(ctx, name, source, options); !taken || err != nil {
			return name, true, err
		} else if name == names[0] && len(names) > 1 {
			return names[1], false, nil
		}
	}
	return names[0], false, nil
}

// servesAnother reports whether the runs in a file are all of other sources. One
// that no longer exists was renamed, along with its companion.
func servesAnother(ctx context.Context, results, source string, options h5io.OpenOptions) (taken bool, err error) {
	file, err := h5io.Open(ctx, results, options)
	if err != nil {
		return false, err
	}
	defer file.Close()
	root, err := readRoot(file, func(string) bool { return false })
	if root == nil {
		return false, err
	}
	own, _ := os.Stat(source) // nil is the same as no file
	for _, run := range root.Groups {
		other, err := os.Stat(Provenance{SourceFile: run.Attrs.Text("source_file")}.source(results))
		if err == nil && os.SameFile(own, other) {
			return false, nil
		}
		taken = taken || err == nil
	}
	return taken, nil
}

// placeFor returns the store for the results of a single file: the file
// itself, unless that would do harm.
func placeFor(ctx context.Context, file *h5io.File, options Options) (*store, error) {
	inPlace := &store{path: file.Path(), file: file}
	hazard, err := file.Hazard()
	if err != nil || hazard.Why == "" {
		return inPlace, err
	}
	if hazard.Certain && options.InPlace {
		return nil, &h5io.Error{File: file.Path(), Err: fmt.Errorf(
			"%w, by the mark in its header, so writing could lose data; close it there, or leave out --in-place", h5io.ErrBusy)}
	}
	if !hazard.Certain {
		if root, err := readRoot(file, func(string) bool { return false }); options.InPlace || err == nil && root != nil {
			return inPlace, nil
		}
	}
	path, _, err := Companion(ctx, file.Path(), h5io.OpenOptions{Wait: options.Wait})
	if err != nil {
		return nil, err
	}
	s, err := openOutput(ctx, path, []string{file.Path()}, options)
	if err == nil {
		s.note = fmt.Sprintf("The results are in %s, because the file %s.", path, hazard.Why)
	}
	return s, err
}

// places lists a file and its companion, if it has one.
func places(ctx context.Context, path string, options h5io.OpenOptions) ([]string, error) {
	other, exists, err := Companion(ctx, path, options)
	if !exists || err != nil {
		return []string{path}, err
	}
	return []string{path, other}, nil
}

// withNewer adds runs, of which each replaces an older one of its name.
func withNewer(runs, more []*Run) []*Run {
	for _, run := range more {
		if i := slices.IndexFunc(runs, func(r *Run) bool { return r.Group == run.Group }); i < 0 {
			runs = append(runs, run)
		} else if run.Provenance.Date > runs[i].Provenance.Date {
			runs[i] = run
		}
	}
	return runs
}
