package h5io

// #include "objects.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/internal/quantity"
)

// These bound the search of a file. A dataset beyond them can still be named.
const (
	maxSearchDepth   = 100
	maxSearchObjects = 250_000
)

// resultsPath is where tonewalk's own results are, which hold no recordings.
const resultsPath = "/tonewalk"

// catalog describes the objects of one file, each when it is first needed.
type catalog struct {
	file    string
	id      C.hid_t
	names   *quantity.Names
	objects map[string]*object
	// real holds the objects that have been met under a real name.
	real map[identity]*object
	// found is the result of the search, once it has run.
	found []*object
	// distant is the result of distantClaims, once it has run.
	distant []claim
	// linked holds the files that external links lead to.
	linked map[string]*catalog
	arrays map[string]*array
}

func newCatalog(file string, id C.hid_t, names *quantity.Names) *catalog {
	return &catalog{
		file: file, id: id, names: names,
		objects: map[string]*object{}, real: map[identity]*object{},
		linked: map[string]*catalog{}, arrays: map[string]*array{},
	}
}

// close releases what the catalog opened, but not its own file.
func (cat *catalog) close() (err error) {
	for _, a := range cat.arrays {
		err = errors.Join(err, a.close())
	}
	for _, other := range cat.linked {
		err = errors.Join(err, other.close(), runCalls(func(c *calls) { c.own(other.id) }))
	}
	clear(cat.arrays)
	clear(cat.linked)
	return err
}

// object describes what is at an absolute path.
func (cat *catalog) object(objectPath string) *object {
	o, known := cat.objects[objectPath]
	if !known {
		o = &object{catalog: cat, path: objectPath}
		o.err = runCalls(o.load)
		cat.objects[objectPath] = o
		if o.err == nil && o.target == "" && cat.real[o.identity] == nil {
			cat.real[o.identity] = o
		}
	}
	return o
}

// home returns the object under its real name, among its real parents.
func (o *object) home() *object {
	if o.target == "" || o.err != nil {
		return o
	}
	cat := o.catalog
	if o.identity.inode != cat.object("/").identity.inode {
		_ = runCalls(func(c *calls) {
			id := c.own(C.H5Oopen(cat.id, terminated(o.path), C.H5P_DEFAULT))
			name := c.fileName(id)
			if cat.linked[name] == nil && c.err == nil {
				cat.linked[name] = newCatalog(name, C.H5Iget_file_id(id), cat.names)
			}
			if c.err == nil {
				cat = cat.linked[name]
			}
		})
	}
	if target := cat.object(o.target); target != o && target.identity == o.identity {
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
		for height := 0; from.path != "/"; height++ {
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
	seen := map[identity]bool{}
	// The stack holds real names; links wait until it is empty.
	stack, links := []*object(nil), []*object{cat.object("/")}
	for len(stack)+len(links) > 0 {
		if len(stack) == 0 {
			stack, links = []*object{links[0]}, links[1:]
		}
		o := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; o.err == nil && seen[o.identity] {
			continue
		}
		seen[o.identity] = true
		if len(o.members) > 0 && strings.Count(o.path, "/") >= maxSearchDepth {
			o = &object{catalog: cat, path: "/" + strings.Join(pathNames(o.path)[:3], "/") + "/...", err: fmt.Errorf(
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
	if len(o.catalog.objects)+len(o.members) > maxSearchObjects {
		return nil, nil, &Error{File: o.catalog.file, Err: fmt.Errorf(
			"more than %d objects are too many to search; name the series with --dataset and give --rate", maxSearchObjects)}
	}
	for _, name := range o.members {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if path.Join(o.path, name) == resultsPath {
			continue
		}
		if child := o.member(name); child.target == "" {
			hard = append(hard, child)
		} else if !strings.HasPrefix(child.target+"/", resultsPath+"/") {
			soft = append(soft, child)
		}
	}
	return hard, soft, nil
}

// scale returns the dimension scale of an axis, or nil.
func (o *object) scale(ctx context.Context, axis int) *object {
	if o.scales[axis] == 0 {
		return nil
	}
	want := o.identity
	want.address = o.scales[axis]
	group := o.home().parent()
	cat := group.catalog
	for i := 0; cat.real[want] == nil && cat.found == nil && i < len(group.members); i++ {
		group.member(group.members[i])
	}
	if cat.real[want] == nil {
		_, _ = cat.search(ctx) // an axis whose scale is not found has none
	}
	return cat.real[want]
}
