package companion

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/schemas"
)

// Mark names the attribute of /tonewalk that tells a companion from an output of the same name.
const Mark = "companion_of"

// MarkFor says which of the sources with one stem a companion serves. It survives renaming both.
func MarkFor(source string) string { return "*" + filepath.Ext(source) }

// Copied names the attribute of the root that lists what was imported into the
// companion of a source which is not HDF5.
const Copied = "imported_members"

// CopiedAttrs names the attribute of the root that lists those of its attributes which came from the source.
const CopiedAttrs = "imported_attributes"

// IsForeign reports whether a file neither is HDF5 nor is named as such, so that
// its samples can only be read from a copy.
func IsForeign(path string) bool {
	if slices.Contains([]string{".h5", ".hdf5", ".he5", ".nwb", ".nx5"}, strings.ToLower(filepath.Ext(path))) {
		return false
	}
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && !h5io.HasSignature(path)
}

// SourceOf returns the path of the source whose companion a file is, or "".
func SourceOf(file *h5io.File) (string, error) {
	stem, named := strings.CutSuffix(file.Path(), suffix)
	root, err := file.ReadMembers(schemas.Root, none, nil)
	if !named || root == nil {
		return "", err
	}
	extension, marked := strings.CutPrefix(root.Attrs.Text(Mark), "*")
	if !marked {
		return "", nil
	} else if extension == "" || !strings.HasSuffix(stem, extension) {
		return stem + extension, nil
	}
	// a.csv.tonewalk.h5 is the second name for a.csv, and the first for a.csv.csv.
	recorded, err := recordedSource(file, root)
	if repeats(recorded, extension) > repeats(stem, extension) {
		return stem + extension, err
	}
	return stem, err
}

func none(string) bool { return false }

// recordedSource returns the name that the source had: by the copy of its samples, or else by a run.
func recordedSource(file *h5io.File, root *h5io.Group) (string, error) {
	group, err := file.ReadMembers("/", none, nil)
	if err == nil && group.Attrs.Get(sourceAttr) == nil && root.Attrs.Text("default") != "" {
		group, err = file.ReadMembers(schemas.Root+"/"+root.Attrs.Text("default"), none, nil)
	}
	if group == nil {
		return "", err
	}
	return group.Attrs.Text(sourceAttr), nil
}

// repeats counts how often a name ends in an extension.
func repeats(name, extension string) (n int) {
	for ; strings.HasSuffix(name, extension); n++ {
		name = strings.TrimSuffix(name, extension)
	}
	return n
}
