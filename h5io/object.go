package h5io

// #include "objects.h"
import "C"

import (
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

// value returns the content of a small dataset, as single does, or nil.
func (o *object) value() any {
	const small = 4096
	if !o.isDataset || o.elements() > small || o.element.size > small {
		return nil
	}
	var empty any = []float64{}
	if len(o.element.fields) == 0 {
		empty = []string{}
	}
	values, err := o.readWhole(empty)
	if err != nil {
		return nil
	}
	return single(values)
}

// readWhole returns a dataset's elements in a slice of the same type as empty.
func (o *object) readWhole(empty any) (values any, err error) {
	err = runCalls(func(c *calls) {
		id := c.own(C.H5Dopen2(o.catalog.id, terminated(o.path), C.H5P_DEFAULT))
		stored := c.own(C.H5Dget_type(id))
		if _, isText := empty.([]string); isText != (C.H5Tget_class(stored) == C.H5T_STRING) {
			c.failf("its type is not the expected one")
		}
		values = c.readValues(empty, stored, []int{int(o.elements())}, func(memory C.hid_t, buffer unsafe.Pointer) C.herr_t {
			return C.H5Dread(id, memory, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, buffer)
		})
	})
	return values, err
}
