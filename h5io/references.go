package h5io

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
)

// MATLAB keeps the contents of cells and of struct arrays in one group, under
// made-up names, and puts references in their place. Here they get MATLAB's own
// names: /rec(2)/signal is that field of the second struct, and /cells(2) the
// second cell. An array of one needs no number.
const (
	referents     = "#refs#"
	maxReferences = 1 << 16
)

var numbered = regexp.MustCompile(`^(.+)\(([1-9]\d{0,5})\)$`)

// hasReferents reports whether the file is laid out so.
func (cat *catalog) hasReferents() bool {
	if cat.refers == nil {
		root, _ := cat.library.Describe("/") // a file without one has no members
		cat.refers = new(slices.Contains(root.Members, referents))
	}
	return *cat.refers
}

// load describes the object at its path, which may lead through references.
func (o *object) load() {
	cat := o.catalog
	if o.Path == "/" || !cat.hasReferents() {
		o.Object, o.err = cat.library.Describe(o.Path)
		return
	}
	parent := o.parent()
	o.Object, o.err = cat.library.Describe(path.Join(parent.Object.Path, o.name()))
	match := numbered.FindStringSubmatch(o.name())
	switch {
	case o.err == nil && o.Element.IsReference && (parent.entry > 0 || o.Elements() == 1):
		o.become(o, max(1, parent.entry))
	case errors.Is(o.err, hdf5.ErrNoObject) && match != nil:
		array := parent.member(match[1])
		entry, _ := strconv.Atoi(match[2])
		if entry <= array.entries() && array.IsGroup {
			o.Object, o.err, o.entry = array.Object, nil, entry
		} else if entry <= array.entries() {
			o.become(array, entry)
		}
	}
}

// become makes the object the one that an entry of a dataset refers to.
func (o *object) become(references *object, entry int) {
	cat, stored := o.catalog, references.Object
	if stored.Elements() > maxReferences {
		return
	}
	targets, err := stored.ReadReferences()
	if cat.referents == nil {
		cat.referents = map[hdf5.Identity]hdf5.Object{}
		group, _ := cat.library.Describe("/" + referents)
		for _, name := range group.Members[:min(len(group.Members), maxSearchObjects)] {
			if target, err := cat.library.Describe(group.Path + "/" + name); err == nil {
				cat.referents[target.Identity] = target
			}
		}
	}
	if o.err = err; err != nil {
		return
	}
	target, found := hdf5.Object{}, false
	if entry <= len(targets) {
		target, found = cat.referents[targets[entry-1]]
	}
	if o.Object = target; !found {
		o.err = fmt.Errorf("its reference leads to nothing in /%s", referents)
	}
}

// entries returns the length of an array of cells or of structs, or 0 if it is
// none, or has only one.
func (o *object) entries() int {
	first := o
	if o.IsGroup && o.entry == 0 && len(o.Members) > 0 && o.Path != "/" && o.name() != referents && o.catalog.hasReferents() {
		// A field that is a cell has a class; the fields of a struct array have none.
		if first = o.member(o.Members[0]); first.attr("MATLAB_class") != nil {
			return 0
		}
	}
	if !first.Element.IsReference || first.Elements() < 2 || first.Elements() > maxReferences || !o.catalog.hasReferents() {
		return 0
	}
	return int(first.Elements())
}

// expanded returns the entries of an array of cells or of structs, or else the object itself.
func (o *object) expanded() []*object {
	if o.entries() == 0 {
		return []*object{o}
	}
	all := make([]*object, o.entries())
	for i := range all {
		all[i] = o.catalog.object(fmt.Sprintf("%s(%d)", o.Path, i+1))
	}
	return all
}

// everyEntry returns what a path means in each entry of the array that it names or lies in, or nil.
func (o *object) everyEntry() (all []*object) {
	if o.Path != "/" && o.parent().entries() > 0 && o.Element.IsReference {
		for _, entry := range o.parent().expanded() {
			all = append(all, entry.member(o.name()))
		}
	} else if o.IsDataset && o.entries() > 0 {
		all = o.expanded()
	}
	return slices.DeleteFunc(all, func(o *object) bool { return !o.isSeries() })
}
