package h5io

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// These bound the search of a file. A dataset beyond them can still be named.
const (
	maxSearchDepth   = 100
	maxSearchObjects = 250_000
)

// catalog describes the objects of one file, each when it is first needed.
type catalog struct {
	file    string
	library *hdf5.File
	names   *quantity.Names
	objects map[string]*object
	// real holds the objects that have been met under a real name.
	real map[hdf5.Identity]*object
	// found is the result of the search, once it has run.
	found []*object
	// distant holds the results of distantClaims, by the number of channels.
	distant map[int64][]claim
	// refers and referents say whether the file keeps objects behind references, and which.
	refers    *bool
	referents map[hdf5.Identity]hdf5.Object
	// linked holds the files that external links lead to.
	linked map[string]*catalog
	arrays map[string]*hdf5.Array
}

func newCatalog(file string, library *hdf5.File, names *quantity.Names) *catalog {
	return &catalog{
		file: file, library: library, names: names,
		objects: map[string]*object{}, real: map[hdf5.Identity]*object{},
		linked: map[string]*catalog{}, arrays: map[string]*hdf5.Array{}, distant: map[int64][]claim{},
	}
}

// close releases what the catalog opened, but not its own file.
func (cat *catalog) close() (err error) {
	for _, a := range cat.arrays {
		err = errors.Join(err, a.Close())
	}
	for _, other := range cat.linked {
		err = errors.Join(err, other.close(), other.library.Close())
	}
	clear(cat.arrays)
	clear(cat.linked)
	return err
}

// object describes what is at an absolute path.
func (cat *catalog) object(objectPath string) *object {
	o, known := cat.objects[objectPath]
	if !known {
		o = &object{catalog: cat, Path: objectPath}
		cat.objects[objectPath] = o
		if o.load(); o.err == nil && o.Target == "" && cat.real[o.Identity] == nil {
			cat.real[o.Identity] = o
		}
		if len(o.Element.Fields) > 1 && o.convention().Fields != nil {
			o.Element.Fields = o.convention().Fields
		}
	}
	return o
}

// home returns the object under its real name, among its real parents.
func (o *object) home() *object {
	if o.Target == "" || o.err != nil {
		return o
	}
	cat := o.catalog
	if !o.InFileOf(&cat.object("/").Object) {
		if name, file, err := o.Holder(); err == nil {
			if cat.linked[name] == nil {
				cat.linked[name] = newCatalog(name, file, cat.names)
			} else {
				_ = file.Close() // only a second handle
			}
			cat = cat.linked[name]
		}
	}
	if target := cat.object(o.Target); target != o && target.Identity == o.Identity {
		return target.home()
	}
	return o
}

// ancestors returns the groups above the object, nearest first: those above
// its name, then those above its real name. Far up, only the root counts.
func (o *object) ancestors() []*object {
	const nearest = 12
	var groups []*object
	for _, from := range []*object{o, o.home()} {
		for height := 0; from.Path != "/"; height++ {
			if height < nearest {
				from = from.parent()
			} else {
				from = from.catalog.object("/")
			}
			if !slices.Contains(groups, from) {
				groups = append(groups, from)
			}
		}
	}
	return groups
}

// search returns every object outside the results, once each, and under its
// real name if it has one in this file.
func (cat *catalog) search(ctx context.Context) ([]*object, error) {
	if cat.found != nil {
		return cat.found, nil
	}
	var found []*object
	seen := map[hdf5.Identity]bool{}
	// The stack holds real names; links wait until it is empty.
	stack, links := []*object(nil), []*object{cat.object("/")}
	for len(stack)+len(links) > 0 {
		if len(stack) == 0 {
			stack, links = []*object{links[0]}, links[1:]
		}
		o := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; o.err == nil && seen[o.Identity] && o.entry == 0 {
			continue
		}
		seen[o.Identity] = true
		if len(o.Members) > 0 && strings.Count(o.Path, "/") >= maxSearchDepth {
			o = &object{catalog: cat, Path: "/" + strings.Join(hdf5.PathNames(o.Path)[:3], "/") + "/...", err: fmt.Errorf(
				"groups nested more than %d deep are not searched; name a dataset in them with --dataset", maxSearchDepth)}
		}
		found = append(found, o)
		hard, soft, err := o.children(ctx)
		if err != nil {
			return nil, err
		}
		slices.Reverse(hard)
		stack, links = append(stack, hard...), append(links, soft...)
	}
	cat.found = found
	return found, nil
}

// children returns a group's members, split by how they are linked.
func (o *object) children(ctx context.Context) (hard, soft []*object, err error) {
	if len(o.catalog.objects)+len(o.Members) > maxSearchObjects {
		return nil, nil, &Error{File: o.catalog.file, Err: fmt.Errorf(
			"more than %d objects are too many to search; name the series with --dataset and give --rate", maxSearchObjects)}
	}
	for _, name := range o.Members {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if path.Join(o.Path, name) == hdf5.ResultsPath {
			continue
		}
		switch child := o.member(name); {
		case child.IsGroup && child.convention().Hidden:
		case child.Target == "" && name != referents:
			hard = append(hard, child.expanded()...)
		case !strings.HasPrefix(child.Target+"/", hdf5.ResultsPath+"/"):
			soft = append(soft, child)
		}
	}
	return hard, soft, nil
}

// scale returns the dimension scale of an axis, or nil.
func (o *object) scale(ctx context.Context, axis int) *object {
	want, ok := o.Scale(axis)
	if !ok {
		return nil
	}
	group := o.home().parent()
	cat := group.catalog
	for i := 0; cat.real[want] == nil && cat.found == nil && i < len(group.Members); i++ {
		group.member(group.Members[i])
	}
	if cat.real[want] == nil {
		_, _ = cat.search(ctx) // an axis whose scale is not found has none
	}
	return cat.real[want]
}
