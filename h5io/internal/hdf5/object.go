package hdf5

// #include "array.h"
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

	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/internal/tree"
)

// Identity is the same for all the names of one object.
type Identity struct {
	device, inode uint64
	address       C.hobj_ref_t
}

// Object is a group or a dataset, or a link that leads to neither.
type Object struct {
	File     *File
	Path     string
	Identity Identity
	Attrs    tree.Attrs
	// Target is where a soft or external link leads, within its own file.
	Target string

	IsGroup bool
	Members []string

	IsDataset bool
	Shape     []int64
	Element   Element
	scales    []C.hobj_ref_t
}

// Scale returns the identity of the dimension scale of an axis, if it has one.
func (o *Object) Scale(axis int) (Identity, bool) {
	scale := o.Identity
	scale.address = o.scales[axis]
	return scale, scale.address != 0
}

// InFileOf reports whether two objects lie in one file.
func (o *Object) InFileOf(other *Object) bool { return o.Identity.inode == other.Identity.inode }

// Holder opens the file in which the object really lies, and gives its name.
func (o *Object) Holder() (name string, file *File, err error) {
	err = runCalls(func(c *calls) {
		id := c.own(C.H5Oopen(o.File.id, terminated(o.Path), C.H5P_DEFAULT))
		name, file = c.fileName(id), &File{id: c.keep(c.own(C.H5Iget_file_id(id))), Live: o.File.Live}
	})
	return name, file, err
}

// Elements returns the size of a dataset, as a float64 since it may overflow.
func (o *Object) Elements() float64 {
	count := 1.0
	for _, length := range o.Shape {
		count *= float64(uint64(length))
	}
	return count
}

// ErrNoObject reports a path that leads nowhere.
var ErrNoObject = errors.New("no such dataset")

// Describe returns what is at an absolute path. With an error, it may still have a Target.
func (f *File) Describe(objectPath string) (Object, error) {
	o := Object{File: f, Path: objectPath}
	err := runCalls(o.load)
	return o, err
}

func (o *Object) load(c *calls) {
	var link C.H5L_info_t
	if o.Path != "/" && C.H5Lget_info(o.File.id, terminated(o.Path), &link, C.H5P_DEFAULT) < 0 {
		c.err = ErrNoObject
		return
	}
	file := ""
	if link._type != C.H5L_TYPE_HARD {
		file, o.Target = c.linkTarget(o, &link)
	}
	id := c.own(C.H5Oopen(o.File.id, terminated(o.Path), C.H5P_DEFAULT))
	if c.err != nil {
		c.err = o.explainUnopened(c.err, file)
		return
	}
	o.Identity = c.identify(id)
	o.Attrs = c.readAttributes(id)
	switch C.H5Iget_type(id) {
	case C.H5I_GROUP:
		o.IsGroup, o.Members = true, c.memberNames(id)
	case C.H5I_DATASET:
		o.IsDataset = true
		for _, length := range c.spaceShape(c.own(C.H5Dget_space(id))) {
			o.Shape = append(o.Shape, int64(length))
		}
		o.Element = c.describeElement(c.own(C.H5Dget_type(id)))
		if o.scales = make([]C.hobj_ref_t, len(o.Shape)); len(o.Shape) > 0 && c.hasAttribute(id, "DIMENSION_LIST") {
			C.tw_read_axis_scales(id, &o.scales[0], C.hsize_t(len(o.Shape)))
		}
	}
}

// linkTarget returns the path that a link names, and its file if that is another.
func (c *calls) linkTarget(o *Object, link *C.H5L_info_t) (file, target string) {
	size := *(*C.size_t)(unsafe.Pointer(&link.u))
	value := make([]byte, size+1)
	c.check(C.H5Lget_val(o.File.id, terminated(o.Path), unsafe.Pointer(&value[0]), size, C.H5P_DEFAULT))
	if link._type == C.H5L_TYPE_EXTERNAL {
		// A byte of flags, then two terminated strings.
		file, target, _ = strings.Cut(strings.TrimRight(string(value[1:]), "\x00"), "\x00")
		return file, path.Join("/", target)
	}
	if target = strings.TrimRight(string(value), "\x00"); !path.IsAbs(target) {
		target = path.Join(path.Dir(o.Path), target)
	}
	return "", target
}

func (o *Object) explainUnopened(cause error, file string) error {
	text := cause.Error()
	switch {
	case strings.Contains(text, "version number for datatype") || strings.Contains(text, "unknown datatype class"):
		return Unsupportedf("its type is newer than libhdf5 %s, as the complex type of HDF5 2.0 is; "+
			"use tonewalk's wheel or tarball, or build it against HDF5 2.0, or save the samples as a compound of r and i", libraryRelease())
	case strings.Contains(text, "bad version") && C.H5_VERS_MAJOR < 2:
		return Unsupportedf("it is damaged, or stored in a form newer than this build's libhdf5 %s (%v); "+
			"use tonewalk's wheel or tarball, which carry HDF5 2, or save it without libver=\"latest\"", libraryRelease(), cause)
	case file != "":
		return fmt.Errorf("its link to %s:%s leads nowhere (%w); put that file beside this one", file, o.Target, cause)
	case o.Target != "":
		return fmt.Errorf("its link to %s leads nowhere (%w)", o.Target, cause)
	}
	return fmt.Errorf("cannot be opened: %w", cause)
}

// libraryRelease is the version that was built against. It needs no lock.
func libraryRelease() string { return fmt.Sprintf("%d.%d", C.H5_VERS_MAJOR, C.H5_VERS_MINOR) }

// unsupported is a failure on valid input, which matches [errors.ErrUnsupported].
type unsupported struct{ error }

func (unsupported) Is(target error) bool { return target == errors.ErrUnsupported }

// Unsupportedf returns an error that matches [errors.ErrUnsupported].
func Unsupportedf(format string, args ...any) error { return unsupported{fmt.Errorf(format, args...)} }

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
func (c *calls) identify(id C.hid_t) Identity {
	who := Identity{address: c.referenceTo(id, ".")}
	if info, err := os.Stat(c.fileName(id)); err == nil {
		stat := info.Sys().(*syscall.Stat_t)
		who.device, who.inode = uint64(stat.Dev), stat.Ino //nolint:unconvert // Dev is narrower on some systems
	}
	return who
}

// ReadWhole returns a dataset's elements in a slice of the same type as empty.
func (o *Object) ReadWhole(empty any) (values any, err error) {
	err = runCalls(func(c *calls) {
		id := c.own(C.H5Dopen2(o.File.id, terminated(o.Path), C.H5P_DEFAULT))
		stored := c.own(C.H5Dget_type(id))
		if _, isText := empty.([]string); isText != (C.H5Tget_class(stored) == C.H5T_STRING) {
			c.failf("its type is not the expected one")
		}
		values = c.readValues(empty, stored, []int{int(o.Elements())}, func(memory C.hid_t, buffer unsafe.Pointer) C.herr_t {
			return C.H5Dread(id, memory, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, buffer)
		})
	})
	return values, err
}

// ReadMember returns one number of a dataset that is a single compound.
func (o *Object) ReadMember(name string) (value float64, err error) {
	if o.Elements() != 1 || !slices.ContainsFunc(o.Element.Fields, func(f Field) bool { return f.Name == name }) {
		return 0, fmt.Errorf("is not one value with the member %s", name)
	}
	err = runCalls(func(c *calls) {
		id := c.own(C.H5Dopen2(o.File.id, terminated(o.Path), C.H5P_DEFAULT))
		memory := c.own(C.H5Tcreate(C.H5T_COMPOUND, C.size_t(unsafe.Sizeof(value))))
		c.check(C.H5Tinsert(memory, terminated(name), 0, c.typeFor([]float64{})))
		c.check(C.H5Dread(id, memory, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, unsafe.Pointer(&value)))
	})
	return value, err
}

// ReadReferences returns the objects that a dataset of references points to.
func (o *Object) ReadReferences() ([]Identity, error) {
	addresses := make([]C.hobj_ref_t, int(o.Elements())+1)
	err := runCalls(func(c *calls) {
		id := c.own(C.H5Dopen2(o.File.id, terminated(o.Path), C.H5P_DEFAULT))
		c.check(C.H5Dread(id, C.H5T_STD_REF_OBJ_g, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, unsafe.Pointer(&addresses[0])))
	})
	targets := make([]Identity, len(addresses)-1)
	for i := range targets {
		targets[i] = Identity{o.Identity.device, o.Identity.inode, addresses[i]}
	}
	return targets, err
}

// ReadTexts returns the strings on a line through the dataset, or those of one member.
func (o *Object) ReadTexts(member string, line storage.Line) (texts []string, err error) {
	ones := slices.Repeat([]int64{1}, len(o.Shape))
	stride, count := slices.Clone(ones), ones
	stride[line.Axis], count[line.Axis] = line.Step, line.Count
	err = runCalls(func(c *calls) {
		id := c.own(C.tw_open_array(o.File.id, terminated(o.Path)))
		stored, file := c.own(C.H5Dget_type(id)), c.own(C.H5Dget_space(id))
		if member != "" {
			stored = c.own(C.H5Tget_member_type(stored, C.uint(C.H5Tget_member_index(stored, terminated(member)))))
		}
		memory := c.own(C.H5Screate_simple(C.int(len(count)), asHsizes(count), nil))
		c.check(C.H5Sselect_hyperslab(file, C.H5S_SELECT_SET, asHsizes(line.Origin), asHsizes(stride), asHsizes(count), nil))
		entry := c.loneEntry(stored)
		texts = c.readValues([]string{}, entry, []int{int(line.Count)}, func(text C.hid_t, buffer unsafe.Pointer) C.herr_t {
			if entry != stored {
				text = c.own(C.H5Tarray_create2(text, 1, asHsizes([]int64{1})))
			}
			if member != "" {
				row := c.own(C.H5Tcreate(C.H5T_COMPOUND, C.H5Tget_size(text)))
				c.check(C.H5Tinsert(row, terminated(member), 0, text))
				text = row
			}
			return C.H5Dread(id, text, memory, file, C.H5P_DEFAULT, buffer)
		}).([]string)
	})
	return texts, err
}
