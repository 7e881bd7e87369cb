// Package batch runs one task over many files. It finds the files, deals them
// into shards, and hands each to a worker process, so that a file that crashes
// or hangs libhdf5 costs no other.
package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
)

// Input is one file, or one directory that is read as a whole.
type Input struct {
	Path string
	// Relative is the path below the root it was found in, with slashes, or the
	// last element of a root that is itself the input.
	Relative string
	// Named says that the user gave this very path.
	Named bool
	// Sources are the other inputs of which this may be the companion.
	Sources []Path
	// Size is that of a regular file, in bytes, and otherwise 0.
	Size int64
	// Err, which names the path, says why it is not to be worked on.
	Err error
}

// Selection says which inputs [Walk] yields.
type Selection struct {
	Shard Shard
	// Exclude is a file or directory to pass over, such as the output. It need
	// not exist yet.
	Exclude string
	// Whole, if set, tells the directories that are one input.
	Whole func(directory string) bool
	// Recordings passes over companion files.
	Recordings bool
	// Output, if set, names the file that an input's results go to. An input whose
	// output is an earlier one's comes with an error.
	Output func(Input) string
}

// Walk yields each root that is a file, and the HDF5 files below each that is
// a directory, in the order of their names. It follows symbolic links, yields
// no file twice, and passes over names that start with a dot.
func Walk(roots []string, selection Selection) iter.Seq[Input] {
	return func(yield func(Input) bool) {
		w := walker{Selection: selection, yield: yield, seen: map[identity]struct{}{}, outputs: map[string]string{}}
		sources := sourcesOf(roots, func(path string) bool { return companion.IsForeign(path) || h5io.HasSignature(path) })
		for _, root := range roots {
			if !w.visit(Input{Path: root, Sources: sources[root], Relative: lastElement(root), Named: true}) {
				return
			}
		}
	}
}

func lastElement(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute // so that "." has a name
	}
	return filepath.Base(path)
}

type identity struct{ device, inode uint64 }

type walker struct {
	Selection
	yield    func(Input) bool
	seen     map[identity]struct{}
	excluded fs.FileInfo
	outputs  map[string]string // the input that has taken each
}

// visit returns false once the caller has had enough.
func (w *walker) visit(in Input) bool {
	if w.Recordings && companion.Is(in.Path) && (!in.Named || in.Sources != nil) || !in.Named && companion.IsBackup(in.Path) {
		return true
	}
	info, err := os.Stat(in.Path)
	if err != nil {
		return !in.Named && !hasHDF5Extension(in.Path) || w.fail(in, "open", err)
	}
	// Every shard notes every file, so all agree on which name is its first.
	if !in.Named && w.isExcluded(info) || !w.isNew(info) {
		return true
	}
	if info.IsDir() && (w.Whole == nil || !w.Whole(in.Path)) {
		return w.descend(in)
	}
	if info.Mode().IsRegular() {
		in.Size = info.Size()
	}
	ours := w.Shard.Has(in.Relative)
	if !ours && w.Output == nil {
		return true
	}
	if isInput := in.Named || info.IsDir() || info.Mode().IsRegular() && (hasHDF5Extension(in.Path) || h5io.HasSignature(in.Path)); !isInput {
		return true
	}
	if w.Output != nil { // in every shard, so that all agree on which input is first
		if output := w.Output(in); w.outputs[output] == "" {
			w.outputs[output] = in.Path
		} else {
			in.Err = fmt.Errorf("%s: its results would go to %s, as those of %s do; analyse a directory that holds both, or give each an --output of its own",
				in.Path, output, w.outputs[output])
		}
	}
	return !ours || w.yield(in)
}

func (w *walker) descend(directory Input) bool {
	entries, err := os.ReadDir(directory.Path)
	if err != nil {
		return w.fail(directory, "list", err)
	}
	if w.excluded == nil {
		w.excluded, _ = os.Stat(w.Exclude) // nil until it exists
	}
	// filepath.Join would resolve "link/.." by its spelling.
	prefix := strings.TrimSuffix(directory.Path, "/") + "/"
	if prefix == "./" {
		prefix = ""
	}
	paths := make([]string, len(entries))
	for i, entry := range entries {
		paths[i] = prefix + entry.Name()
	}
	sources := sourcesOf(paths, h5io.HasSignature)
	for i, entry := range entries {
		in := Input{Path: paths[i], Relative: entry.Name(), Sources: sources[paths[i]]}
		if !directory.Named {
			in.Relative = directory.Relative + "/" + entry.Name()
		}
		if !strings.HasPrefix(entry.Name(), ".") && !w.visit(in) {
			return false
		}
	}
	return true
}

// sourcesOf gives, for each path that is named as a companion, the inputs among
// the others whose companion it could be.
func sourcesOf(paths []string, isInput func(path string) bool) map[string][]Path {
	found := map[string][]Path{}
	for _, path := range paths {
		if companion.Is(path) {
			found[path] = nil
		}
	}
	for _, path := range paths {
		for _, name := range companion.Names(path) {
			if _, listed := found[name]; listed && isInput(path) {
				found[name] = append(found[name], Path(path))
			}
		}
	}
	return found
}

// fail reports a root to every shard, since none of them can do its work.
func (w *walker) fail(in Input, action string, err error) bool {
	in.Err = fmt.Errorf("%s: cannot %s: %w; check the name and the permissions", in.Path, action, errors.Unwrap(err))
	return !in.Named && !w.Shard.Has(in.Relative) || w.yield(in)
}

func (w *walker) isExcluded(info fs.FileInfo) bool {
	return w.excluded != nil && os.SameFile(info, w.excluded)
}

func (w *walker) isNew(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok || stat.Ino == 0 {
		return true
	}
	id := identity{uint64(stat.Dev), stat.Ino} //nolint:unconvert // Dev is narrower on macOS
	_, seen := w.seen[id]
	w.seen[id] = struct{}{}
	return !seen
}

// hasHDF5Extension picks out files that are worth an error if they are not
// HDF5. Names such as .nc, .mat and .hdf have other formats too.
func hasHDF5Extension(path string) bool {
	return slices.Contains([]string{".h5", ".hdf5", ".he5", ".nwb", ".nx5"}, strings.ToLower(filepath.Ext(path)))
}
