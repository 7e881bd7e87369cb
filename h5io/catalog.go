package h5io

// #include "objects.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"
	"unsafe"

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

// identity is the same for all the names of one object.
type identity struct {
	device, inode uint64
	address       C.hobj_ref_t
}

// object is a group or a dataset, or a link that leads to neither.
type object struct {
	catalog  *catalog
	path     string
	identity identity
	attrs    Attrs
	// target is where a soft or external link leads, within its own file.
	target string
	// err says why the object cannot be opened.
	err error

	isGroup bool
	members []string

	isDataset bool
	shape     []int64
	element   element
	scales    []C.hobj_ref_t

	// These are worked out when first asked for.
	claims   []claim
	times    []string
	spacings map[string]spacing // by the field and the range measured
}

func (o *object) name() string { return path.Base(o.path) }

func (o *object) parent() *object { return o.catalog.object(path.Dir(o.path)) }

func (o *object) member(name string) *object {
	return o.catalog.object(strings.TrimSuffix(o.path, "/") + "/" + name)
}

// attr returns the first attribute with one of the names, whatever its case
// and punctuation.
func (o *object) attr(names ...string) any {
	for _, name := range names {
		key := quantity.Key(name)
		if i := slices.IndexFunc(o.attrs, func(a Attr) bool { return quantity.Key(a.Name) == key }); i >= 0 {
			return single(o.attrs[i].Value)
		}
	}
	return nil
}

func (o *object) text(names ...string) string {
	text, _ := o.attr(names...).(string)
	return strings.TrimSpace(text)
}

// single reduces a stored value to a float64 or a string, if it is one or
// repeats one. Other numbers become a []float64.
func single(value any) any {
	switch v := value.(type) {
	case int64:
		return float64(v)
	case []int64:
		numbers := make([]float64, len(v))
		for i, n := range v {
			numbers[i] = float64(n)
		}
		return single(numbers)
	case []float64:
		if len(slices.Compact(slices.Clone(v))) == 1 {
			return v[0]
		}
	case []string:
		if len(v) == 1 {
			return v[0]
		}
	}
	return value
}

// elements returns the size of a dataset, as a float64 since it may overflow.
func (o *object) elements() float64 {
	count := 1.0
	for _, length := range o.shape {
		count *= float64(uint64(length))
	}
	return count
}

func (o *object) fail(err error) error {
	if _, located := errors.AsType[*Error](err); located || err == nil {
		return err
	}
	return &Error{File: o.catalog.file, Object: o.path, Err: err}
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

var errNoObject = errors.New("no such dataset")

func (o *object) load(c *calls) {
	var link C.H5L_info_t
	if o.path != "/" && C.H5Lget_info(o.catalog.id, terminated(o.path), &link, C.H5P_DEFAULT) < 0 {
		c.err = errNoObject
		return
	}
	file := ""
	if link._type != C.H5L_TYPE_HARD {
		file, o.target = c.linkTarget(o, &link)
	}
	id := c.own(C.H5Oopen(o.catalog.id, terminated(o.path), C.H5P_DEFAULT))
	if c.err != nil {
		c.err = o.explainUnopened(c.err, file)
		return
	}
	o.identity = c.identify(id)
	o.attrs = c.readAttributes(id)
	switch C.H5Iget_type(id) {
	case C.H5I_GROUP:
		o.isGroup, o.members = true, c.memberNames(id)
	case C.H5I_DATASET:
		o.isDataset = true
		for _, length := range c.spaceShape(c.own(C.H5Dget_space(id))) {
			o.shape = append(o.shape, int64(length))
		}
		o.element = c.describeElement(c.own(C.H5Dget_type(id)))
		if o.scales = make([]C.hobj_ref_t, len(o.shape)); len(o.shape) > 0 && c.hasAttribute(id, "DIMENSION_LIST") {
			C.tw_read_axis_scales(id, &o.scales[0], C.hsize_t(len(o.shape)))
		}
	}
}

// linkTarget returns the path that a link names, and its file if that is another.
func (c *calls) linkTarget(o *object, link *C.H5L_info_t) (file, target string) {
	size := *(*C.size_t)(unsafe.Pointer(&link.u))
	value := make([]byte, size+1)
	c.check(C.H5Lget_val(o.catalog.id, terminated(o.path), unsafe.Pointer(&value[0]), size, C.H5P_DEFAULT))
	if link._type == C.H5L_TYPE_EXTERNAL {
		// A byte of flags, then two terminated strings.
		file, target, _ = strings.Cut(strings.TrimRight(string(value[1:]), "\x00"), "\x00")
		return file, path.Join("/", target)
	}
	if target = strings.TrimRight(string(value), "\x00"); !path.IsAbs(target) {
		target = path.Join(path.Dir(o.path), target)
	}
	return "", target
}

func (o *object) explainUnopened(cause error, file string) error {
	text := cause.Error()
	switch {
	case strings.Contains(text, "version number for datatype") || strings.Contains(text, "unknown datatype class"):
		return unsupportedf("its type is newer than libhdf5 %s, as the complex type of HDF5 2.0 is; "+
			"build tonewalk against HDF5 2.0, or save the samples as a compound of r and i", libraryRelease())
	case file != "":
		return fmt.Errorf("its link to %s:%s leads nowhere (%w); put that file beside this one", file, o.target, cause)
	case o.target != "":
		return fmt.Errorf("its link to %s leads nowhere (%w)", o.target, cause)
	}
	return fmt.Errorf("cannot be opened: %w", cause)
}

// libraryRelease is the version that was built against. It needs no lock.
func libraryRelease() string { return fmt.Sprintf("%d.%d", C.H5_VERS_MAJOR, C.H5_VERS_MINOR) }

// unsupported is a failure on valid input, which matches [errors.ErrUnsupported].
type unsupported struct{ error }

func (unsupported) Is(target error) bool { return target == errors.ErrUnsupported }

func unsupportedf(format string, args ...any) error { return unsupported{fmt.Errorf(format, args...)} }

// filledName returns the text from a libhdf5 call that first reports its length.
func (c *calls) filledName(get func(buffer *C.char, size C.size_t) C.ssize_t) string {
	length := get(nil, 0)
	if !c.check(C.herr_t(min(length, 0))) {
		return ""
	}
	name := make([]byte, length+1)
	get((*C.char)(unsafe.Pointer(&name[0])), C.size_t(len(name)))
	return string(name[:length])
}

func (c *calls) fileName(id C.hid_t) string {
	return c.filledName(func(buffer *C.char, size C.size_t) C.ssize_t { return C.H5Fget_name(id, buffer, size) })
}

// identify goes by inode, since libhdf5 renumbers a linked file at each visit.
func (c *calls) identify(id C.hid_t) identity {
	who := identity{address: c.referenceTo(id, ".")}
	if info, err := os.Stat(c.fileName(id)); err == nil {
		stat := info.Sys().(*syscall.Stat_t)
		who.device, who.inode = uint64(stat.Dev), stat.Ino //nolint:unconvert // Dev is narrower on some systems
	}
	return who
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
// its name, then those above its real name.
func (o *object) ancestors() []*object {
	var groups []*object
	for _, from := range []*object{o, o.home()} {
		for depth := 0; from.path != "/" && depth < maxSearchDepth; depth++ {
			if from = from.parent(); !slices.Contains(groups, from) {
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

// value returns the content of a small dataset, as single does, or nil.
func (o *object) value() (value any) {
	const small = 4096
	if !o.isDataset || o.elements() > small {
		return nil
	}
	err := runCalls(func(c *calls) {
		id := c.own(C.H5Dopen2(o.catalog.id, terminated(o.path), C.H5P_DEFAULT))
		stored := c.own(C.H5Dget_type(id))
		var empty any = []float64{}
		if C.H5Tget_class(stored) == C.H5T_STRING {
			empty = []string{}
		}
		if C.H5Tget_size(stored) <= small {
			value = c.readValues(empty, stored, []int{int(o.elements())}, func(memory C.hid_t, buffer unsafe.Pointer) C.herr_t {
				return C.H5Dread(id, memory, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, buffer)
			})
		}
	})
	if err != nil {
		return nil
	}
	return single(value)
}
