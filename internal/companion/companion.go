// Package companion names the file that takes the results of a source which
// writing would harm.
package companion

import (
	"fmt"
	"path/filepath"
	"strings"
)

const suffix = ".tonewalk.h5"

// Names returns the places for a source's companion: run7.tonewalk.h5 for
// run7.nc, and run7.nc.tonewalk.h5 for when run7.mat has taken the first.
func Names(source string) []string {
	if extension := filepath.Ext(source); extension != "" && extension != filepath.Base(source) {
		return []string{strings.TrimSuffix(source, extension) + suffix, source + suffix}
	}
	return []string{source + suffix}
}

// Is reports whether a path has the name of a companion.
func Is(path string) bool { return strings.HasSuffix(path, suffix) }

// Backup names an earlier state of a companion, in the form of cp --backup=numbered.
func Backup(path string, n int) string { return fmt.Sprintf("%s.~%d~", path, n) }

// IsBackup reports whether a path has a name that [Backup] gives.
func IsBackup(path string) bool {
	return strings.HasSuffix(path, "~") && strings.Contains(filepath.Base(path), suffix+".~")
}
