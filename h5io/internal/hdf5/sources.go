package hdf5

// #include "array.h"
import "C"

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/lock"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
)

// libhdf5 reads zeros, with no error, where a dataset's samples are in another
// file that is missing or too short. So those files are checked first.

// searchPath returns the directories in which libhdf5 looks for the files that
// a file names: those in a prefix variable, its own, the current one, and its
// real one if it was reached through a symbolic link.
func searchPath(variable, file string) []string {
	origin := filepath.Dir(file)
	directories := append(filepath.SplitList(strings.ReplaceAll(os.Getenv(variable), "${ORIGIN}", origin)), origin, ".")
	if target, err := filepath.EvalSymlinks(file); err == nil {
		directories = append(directories, filepath.Dir(target))
	}
	return directories
}

// findFile returns the first place where name is a regular file: at name
// itself if that is absolute, then in each directory.
func findFile(name string, directories []string) (string, os.FileInfo) {
	var candidates []string
	if filepath.IsAbs(name) {
		candidates, name = []string{name}, filepath.Base(name)
	}
	for _, directory := range directories {
		candidates = append(candidates, cmp.Or(directory, ".")+"/"+name) // not cleaned: ".." may follow a link
	}
	for _, candidate := range candidates {
		if info, err := os.Stat(candidate); err == nil && info.Mode().IsRegular() {
			return candidate, info
		}
	}
	return "", nil
}

func (a *Array) inspectExternal(c *calls, creation C.hid_t) {
	a.Storage = "external"
	directories := searchPath("HDF5_EXTFILE_PREFIX", c.fileName(a.id))
	var sections storage.Sections
	needed := int64(a.capacity)
	for i := C.uint(0); needed > 0; i++ {
		var text [4096]C.char
		var offset C.off_t
		var size C.hsize_t
		if !c.check(C.H5Pget_external(creation, i, C.size_t(len(text)-1), &text[0], &offset, &size)) {
			return
		}
		name, length := C.GoString(&text[0]), int64(min(size, C.hsize_t(needed)))
		found, info := findFile(name, directories)
		if found == "" {
			c.failf("its samples are in %s, which is missing; put it beside this file or set HDF5_EXTFILE_PREFIX", name)
			return
		}
		if offset < 0 || length > info.Size()-int64(offset) {
			c.failf("its samples are in %s, which ends before they do; copy it again", found)
			return
		}
		file, err := os.Open(found)
		if err != nil {
			c.failf("its samples are in another file: %w", err)
			return
		}
		a.files = append(a.files, file)
		sections = append(sections, io.NewSectionReader(file, int64(offset), length))
		needed -= length
	}
	a.flat = sections
}

// checkSources fails unless every source of a virtual dataset can be read, and
// returns how many elements they hold. Chain lists the datasets that led here.
func (c *calls) checkSources(a *Array, dataset C.hid_t, chain []Identity) (elements float64) {
	const maxNesting = 4
	self := c.identify(dataset)
	if slices.Contains(chain, self) || len(chain) >= maxNesting {
		c.failf("virtual datasets refer to each other in a circle, or more than %d deep", maxNesting)
		return 0
	}
	creation := c.own(C.H5Dget_create_plist(dataset))
	var count C.size_t
	c.check(C.H5Pget_virtual_count(creation, &count))
	for i := C.size_t(0); i < count && c.err == nil; i++ {
		noteProgress()
		file := c.filledName(func(b *C.char, n C.size_t) C.ssize_t { return C.H5Pget_virtual_filename(creation, i, b, n) })
		name := c.filledName(func(b *C.char, n C.size_t) C.ssize_t { return C.H5Pget_virtual_dsetname(creation, i, b, n) })
		source := virtualSource{array: a, dataset: dataset, creation: creation, mapping: i, chain: append(chain, self)}
		if strings.Contains(file+name, "%b") {
			elements += c.checkNumberedSources(source, file, name)
		} else {
			elements += c.checkSource(source, strings.ReplaceAll(file, "%%", "%"), strings.ReplaceAll(name, "%%", "%"))
		}
	}
	return elements
}

// virtualSource is one mapping of a virtual dataset.
type virtualSource struct {
	array             *Array // the outermost one
	dataset, creation C.hid_t
	mapping           C.size_t
	chain             []Identity
}

// checkNumberedSources checks a mapping whose sources are numbered from 0. The
// library ends it at the first that is missing, even if more follow.
func (c *calls) checkNumberedSources(s virtualSource, file, name string) (elements float64) {
	const lookBeyond = 16
	missing := error(nil)
	for block, misses := 0, 0; misses < lookBeyond; block++ {
		noteProgress()
		numbered := strings.NewReplacer("%%", "%", "%b", fmt.Sprint(block))
		var attempt calls
		held := attempt.checkSource(s, numbered.Replace(file), numbered.Replace(name))
		switch {
		case attempt.err != nil && missing == nil:
			missing, misses = attempt.err, 1
		case attempt.err != nil:
			misses++
		case missing != nil:
			c.failf("%w", missing)
			return 0
		}
		elements += held
	}
	if elements == 0 {
		c.failf("%w", missing)
	}
	return elements
}

func (c *calls) checkSource(s virtualSource, file, name string) (elements float64) {
	defer c.scope()()
	location := s.dataset
	if file != "." {
		found, _ := findFile(file, searchPath("HDF5_VDS_PREFIX", c.fileName(s.dataset)))
		if found == "" {
			c.failf("its virtual source %s is missing; put it beside this file or set HDF5_VDS_PREFIX", file)
			return 0
		}
		// Opened as libhdf5 will open it, and held, so that its open cannot fail.
		access := c.own(C.H5Fget_access_plist(c.own(C.H5Iget_file_id(s.dataset))))
		location = c.own(C.H5Fopen(terminated(found), s.array.File.readFlags(), access))
		if c.err != nil && (strings.Contains(c.err.Error(), "unable to lock") || strings.Contains(c.err.Error(), "already open for write")) {
			c.err = lock.ErrHeld
		}
		s.array.sources = append(s.array.sources, c.keep(location))
	}
	source := c.own(C.H5Dopen2(location, terminated("/"+name), C.H5P_DEFAULT))
	creation := c.own(C.H5Dget_create_plist(source))
	if c.err == nil && C.H5Pget_layout(creation) == C.H5D_VIRTUAL {
		c.checkSources(s.array, source, s.chain)
	}
	c.requireFilters(c.filtersOf(creation))
	s.array.addFill(c, creation)
	if c.err == nil {
		elements = c.checkExtent(s, c.own(C.H5Dget_space(source)))
	}
	if c.err != nil && len(s.chain) == 1 {
		c.err = fmt.Errorf("its virtual source %s:%s: %w", file, name, c.err)
	}
	return elements
}

// checkExtent fails if a source is smaller than what is mapped from it.
func (c *calls) checkExtent(s virtualSource, space C.hid_t) (elements float64) {
	shape, held := c.spaceShape(space), C.H5Sget_simple_extent_npoints(space)
	wanted := c.own(C.H5Pget_virtual_srcspace(s.creation, s.mapping))
	var low, high [C.H5S_MAX_RANK]int64
	short := false
	if C.H5Sget_select_type(wanted) == C.H5S_SEL_ALL {
		short = C.H5Sget_select_npoints(c.own(C.H5Pget_virtual_vspace(s.creation, s.mapping))) > held && !c.isUnlimited(s)
	} else if C.H5Sget_select_bounds(wanted, asHsizes(low[:]), asHsizes(high[:])) >= 0 {
		for axis, length := range shape {
			short = short || high[axis] >= int64(length) // an unlimited selection ends at -1
		}
	}
	if short {
		c.failf("it is shorter than the part that is mapped from it")
	}
	return float64(held)
}

// isUnlimited reports whether a mapping grows with its sources.
func (c *calls) isUnlimited(s virtualSource) bool {
	var low, high [C.H5S_MAX_RANK]int64
	mapped := c.own(C.H5Pget_virtual_vspace(s.creation, s.mapping))
	return C.H5Sget_select_bounds(mapped, asHsizes(low[:]), asHsizes(high[:])) < 0 || slices.Min(high[:]) < 0
}
