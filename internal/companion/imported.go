package companion

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/schemas"
)

// Mark names the attribute of /tonewalk that tells a companion from an output of the same name.
const Mark = "companion_of"

// MarkFor says which of the sources with one stem a companion serves. It survives renaming both.
func MarkFor(source string) string { return "*" + filepath.Ext(source) }

// Copied names the attribute of the root that lists what was imported into the
// companion of a source which is not HDF5.
const Copied = "imported_members"

// IsForeign reports whether a file neither is HDF5 nor is named as such, so that
// its samples can only be read from a copy.
func IsForeign(path string) bool {
	if slices.Contains([]string{".h5", ".hdf5", ".he5", ".nwb", ".nx5"}, strings.ToLower(filepath.Ext(path))) {
		return false
	}
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && !h5io.HasSignature(path)
}

// HoldsOnlyCopies reports whether a file, given as its root group, is the
// companion of a foreign source, and nobody has added to it.
func HoldsOnlyCopies(top *h5io.Group) bool {
	list := top.Attrs.Text(Copied)
	copied := strings.Split(list+schemas.Root, "/")
	return list != "" && !slices.ContainsFunc(tree.Members(top), func(name string) bool { return !slices.Contains(copied, name) })
}
