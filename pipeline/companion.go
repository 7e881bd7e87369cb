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
// which writing would harm, and whether it exists. The path is "" if other files
// have taken its names.
func Companion(ctx context.Context, source string, options h5io.OpenOptions) (path string, exists bool, err error) {
	var free []string
	for _, name := range companion.Names(source) {
		if _, err := os.Lstat(name); errors.Is(err, fs.ErrNotExist) {
			free = append(free, name)
			continue
		}
		// A file that cannot be read may be the companion; one that is not HDF5, or has foreign results, is not.
		owner, err := ownerOf(ctx, name, options)
		if err != nil && !errors.Is(err, fs.ErrPermission) && !h5io.HasSignature(name) {
			continue
		}
		if owner == source || err != nil && !errors.Is(err, errForeign) {
			return name, true, err
		}
	}
	if len(free) == 0 {
		return "", false, nil
	}
	return free[0], false, nil
}

const companionMark = companion.Mark

// ownerOf returns the source whose companion a file is, or "".
func ownerOf(ctx context.Context, path string, options h5io.OpenOptions) (string, error) {
	file, err := h5io.Open(ctx, path, options)
	if err != nil {
		return "", err
	}
	defer file.Close()
	if root, err := readRoot(file, noRun); root == nil {
		return "", err
	}
	return companion.SourceOf(file)
}

// peek is [readRoot] of a file that is not open.
func peek(ctx context.Context, path string, options h5io.OpenOptions, wanted func(run string) bool) (*h5io.Group, error) {
	file, err := h5io.Open(ctx, path, options)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return readRoot(file, wanted)
}

// placeFor returns the store for the results of a single file: the file
// itself, unless that would do harm.
func placeFor(ctx context.Context, file *h5io.File, options Options) (*store, error) {
	inPlace := &store{path: file.Path(), file: file}
	hazard, err := file.Hazard()
	if err != nil || hazard.Why == "" {
		return inPlace, err
	}
	if hazard.Certain != nil && options.InPlace {
		return nil, &h5io.Error{File: file.Path(), Err: fmt.Errorf("%w; writing could lose data, so leave out --in-place", hazard.Certain)}
	}
	if root, _ := readRoot(file, noRun); hazard.Certain == nil && (options.InPlace || root != nil) {
		inPlace.note = fmt.Sprintf("The results are in the file, although it %s. To move them out, run 'tonewalk remove' and analyse it again.", hazard.Why)
		return inPlace, nil
	}
	path, exists, err := Companion(ctx, file.Path(), h5io.OpenOptions{Wait: options.Wait})
	if err != nil {
		return nil, err
	} else if path == "" {
		return nil, &h5io.Error{File: file.Path(), Err: fmt.Errorf("%s, and other files have its companion's names; give --output", hazard.Why)}
	}
	s, err := openOutput(ctx, path, []string{file.Path()}, options)
	if err == nil && !exists && s.file != nil { // it may be another source's
		return nil, errors.Join(h5io.ErrChanged, s.Close())
	}
	if err == nil {
		s.companionOf, s.note = companion.MarkFor(file.Path()), fmt.Sprintf("The results are in %s, because the file %s.", path, hazard.Why)
	}
	return s, err
}

// places lists the files that may hold a source's results: itself, and its companion.
func places(ctx context.Context, path string, options h5io.OpenOptions) ([]string, error) {
	other, exists, err := Companion(ctx, path, options)
	if err == nil && companion.IsForeign(path) {
		if !exists {
			return nil, &h5io.Error{File: path, Err: errors.New("is not an HDF5 file, and has no results beside it; 'tonewalk analyze' stores some")}
		}
		return []string{other}, nil
	}
	if !exists || err != nil {
		return []string{path}, err
	}
	if _, err := peek(ctx, path, options, noRun); errors.Is(err, errForeign) {
		return []string{other}, nil
	}
	return []string{path, other}, nil
}

// withNewer adds a run, which replaces an older one of its name.
func withNewer(runs []*Run, run *Run) []*Run {
	i := slices.IndexFunc(runs, func(r *Run) bool { return r.Group == run.Group })
	if i < 0 {
		return append(runs, run)
	}
	if run.Provenance.Date > runs[i].Provenance.Date {
		runs[i] = run
	}
	return runs
}
