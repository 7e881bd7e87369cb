package format

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"path"
	"reflect"
	"slices"

	"github.com/tonewalk/tonewalk/internal/tree"
)

// These are well above what a run has. Hard links and damage can make a tree endless.
const (
	maxDepth      = 4
	maxPieces     = 1 << 12 // of all its headers
	maxValueBytes = 1 << 30
)

// Decode returns the group whose header is at an address of a file, with the data
// that is wanted, or nil if it declines it.
func Decode(file io.ReaderAt, size int64, address uint64, groupPath string, wanted func(groupPath string, d *tree.Dataset) bool) *tree.Group {
	r := &decoder{source: source{file: file, size: size, declined: !isLittleEndian}, wanted: wanted, heaps: map[uint64][][]byte{}}
	group := r.group(r.object(address), groupPath, 0)
	if r.declined {
		return nil
	}
	return group
}

type decoder struct {
	source
	wanted func(groupPath string, d *tree.Dataset) bool
	heaps  map[uint64][][]byte // the objects of each, by their indices
	pieces int
}

// object is what a header holds, with its links and attributes in their order of creation.
type object struct {
	isGroup    bool
	links      []link
	attributes []storedAttribute

	datatype []byte
	shape    []int
	layout   cursor
}

type link struct {
	name           string
	order, address uint64
}

type storedAttribute struct {
	name     string
	order    uint64
	datatype []byte
	shape    []int
	value    cursor
}

func (r *decoder) object(address uint64) *object {
	const longestPrefix, typicalAttributeBytes = 4 + 2 + 4 + 8, 64
	prefix := r.read(address, longestPrefix)
	prefix.expect("OHDR\x02")
	flags := prefix.number(1)
	r.require(flags&headerOrdered != 0 && flags&headerTimes == 0)
	if flags&headerPhases != 0 {
		prefix.take(4)
	}
	size := prefix.number(1 << (flags & 3))
	skip := uint64(longestPrefix - len(prefix.rest))

	o := &object{attributes: make([]storedAttribute, 0, min(size/typicalAttributeBytes, MaxHeaderEntries))}
	r.piece(o, address, skip+min(size, maxStructureBytes)+4, skip)
	slices.SortFunc(o.links, func(a, b link) int { return cmp.Compare(a.order, b.order) })
	slices.SortFunc(o.attributes, func(a, b storedAttribute) int { return cmp.Compare(a.order, b.order) })
	return o
}

// piece reads the messages of one part of a header, which begin after skip bytes.
func (r *decoder) piece(o *object, address, size, skip uint64) {
	const messagePrefix = 6
	whole := r.read(address, size)
	if r.pieces++; !r.require(r.pieces <= maxPieces && size >= skip+4) {
		return
	}
	c := whole.part(size - 4)
	r.require(uint64(checksum(c.rest)) == whole.number(4))
	for c.take(skip); len(c.rest) >= messagePrefix && !r.declined; {
		kind, size, flags, order := c.number(1), c.number(2), c.number(1), c.number(2)
		r.require(flags&sharedMessage == 0)
		r.message(o, kind, order, c.part(size))
	}
}

func (r *decoder) message(o *object, kind, order uint64, c cursor) {
	switch kind {
	case nilMessage, fillMessage, groupInfoMessage, refCountMessage:
	case continuationMessage:
		r.piece(o, c.number(8), c.number(8), uint64(len("OCHK")))
	case linkInfoMessage:
		o.isGroup = true
		c.expectNoDenseStorage(8)
	case attrInfoMessage:
		c.expectNoDenseStorage(2)
	case linkMessage:
		o.links = append(o.links, c.link())
	case attributeMessage:
		o.attributes = append(o.attributes, c.attribute(order))
	case datatypeMessage:
		o.datatype = c.rest
	case dataspaceMessage:
		o.shape = c.space()
	case layoutMessage:
		o.layout = c
	default:
		r.require(false)
	}
}

func (c *cursor) expectNoDenseStorage(counterBytes uint64) {
	c.require(c.number(1) == 0 && c.number(1) == orderTracked)
	c.take(counterBytes)
	c.require(c.number(8) == undefined)
}

func (c *cursor) link() (l link) {
	c.expect("\x01")
	flags := c.number(1)
	c.require(flags&linkOrdered != 0 && flags&linkTyped == 0)
	if l.order = c.number(8); flags&linkCharset != 0 {
		c.take(1)
	}
	l.name = string(c.take(c.number(1 << (flags & 3))))
	l.address = c.number(8)
	c.require(IsName(l.name))
	return l
}

func (c *cursor) attribute(order uint64) storedAttribute {
	c.expect("\x03\x00")
	name, datatype, space := c.number(2), c.number(2), c.number(2)
	c.take(1) // the name's character set
	a := storedAttribute{order: order, name: terminated(c.take(name)), datatype: c.take(datatype)}
	shape := c.part(space)
	a.shape, a.value = shape.space(), *c
	return a
}

func terminated(text []byte) string {
	text, _, _ = bytes.Cut(text, []byte{0})
	return string(text)
}

// space returns nil for a scalar.
func (c *cursor) space() (shape []int) {
	c.expect("\x02")
	rank, _, kind := c.number(1), c.number(1), c.number(1)
	c.require(kind == min(1, rank))
	for range rank {
		length := c.number(8)
		c.require(length <= math.MaxInt32)
		shape = append(shape, int(length))
	}
	return shape
}

func (r *decoder) group(o *object, groupPath string, depth int) *tree.Group {
	g := &tree.Group{Name: path.Base(groupPath)}
	if !r.require(o.isGroup && depth <= maxDepth) {
		return g
	}
	g.Attrs = slices.Grow(g.Attrs, len(o.attributes))
	for _, a := range o.attributes {
		g.Attrs = append(g.Attrs, r.attr(a))
	}
	scales, axes := map[uint64]string{}, map[*tree.Dataset][]uint64{}
	for _, l := range o.links {
		if member := r.object(l.address); r.declined {
			break
		} else if member.isGroup {
			g.Groups = append(g.Groups, r.group(member, groupPath+"/"+l.name, depth+1))
		} else {
			d, references := r.dataset(member, groupPath, l.name)
			if g.Datasets = append(g.Datasets, d); references != nil {
				axes[d] = references
			} else if d.Dims != nil {
				scales[l.address] = l.name
			}
		}
	}
	for d, references := range axes {
		d.Dims = make([]string, len(references))
		for axis, reference := range references {
			// A scale in another group gives no name. A member that is no scale may stand in for one.
			d.Dims[axis] = scales[reference]
			r.require(d.Dims[axis] != "" || !slices.ContainsFunc(o.links, func(l link) bool { return l.address == reference }))
		}
	}
	return g
}

// dataset also returns the addresses of the scales that it has, if any.
func (r *decoder) dataset(o *object, groupPath, name string) (d *tree.Dataset, scales []uint64) {
	d = &tree.Dataset{Name: name, Shape: o.shape, Data: empties[string(o.datatype)]}
	var dims []string
	for _, a := range o.attributes {
		switch a.name {
		case scaleName, referenceList:
		case scaleClass:
			r.require(terminated(a.value.rest) == scaleMark)
			dims = []string{name}
		case dimensionList:
			r.require(string(a.datatype) == referencesType && len(o.shape) > 0 && slices.Equal(a.shape, []int{len(o.shape)}))
			for range o.shape {
				list := cursor{&r.source, r.heapObject(&a.value, 8)}
				scales = append(scales, list.number(uint64(min(8, len(list.rest)))))
			}
		default:
			d.Attrs = append(d.Attrs, r.attr(a))
		}
	}
	if r.require(d.Data != nil && o.layout.source != nil) && r.wanted != nil && r.wanted(groupPath, d) {
		d.Data = r.data(o)
	}
	d.Dims = dims
	return d, scales
}

func (r *decoder) data(o *object) any {
	datatype, c := string(o.datatype), o.layout
	count := elementsIn(o.shape, maxValueBytes/sizeOf(datatype))
	size := uint64(count * sizeOf(datatype))
	version, class := c.number(1), c.number(1)
	if !r.require(count >= 0 && (version == 3 || version == 4) && class < chunked) || count == 0 {
		return empties[datatype]
	}
	if class == compact {
		return r.values(datatype, count, c.part(c.number(2)))
	}
	address := c.number(8)
	if !r.require(c.number(8) == size) || !r.holds(address, size) {
		return nil
	}
	if datatype == stringType || datatype == boolType {
		return r.values(datatype, count, r.read(address, size))
	}
	values := reflect.MakeSlice(reflect.TypeOf(empties[datatype]), count, count)
	r.readInto(memoryOf(values), address)
	return values.Interface()
}

func (r *decoder) values(datatype string, count int, c cursor) any {
	stored := c.part(uint64(count * sizeOf(datatype)))
	if !r.require(datatype != boolType || len(bytes.Trim(stored.rest, "\x00\x01")) == 0) {
		return nil
	}
	values := reflect.MakeSlice(reflect.TypeOf(empties[datatype]), count, count)
	texts, ok := values.Interface().([]string)
	if !ok {
		copy(memoryOf(values), stored.rest)
	}
	for i := range texts {
		texts[i] = terminated(r.heapObject(&stored, 1))
	}
	return values.Interface()
}

func (r *decoder) attr(a storedAttribute) tree.Attr {
	attr, isScalar := tree.Attr{Name: a.name}, a.shape == nil
	switch count := elementsIn(a.shape, math.MaxUint16); {
	case isScalar && string(a.datatype) == stringType:
		attr.Value = terminated(r.heapObject(&a.value, 1))
	case isScalar && string(a.datatype) == int64Type:
		attr.Value = int64(a.value.number(8))
	case isScalar && string(a.datatype) == float64Type:
		attr.Value = math.Float64frombits(a.value.number(8))
	case r.require(count >= 0 && slices.Contains([]string{stringType, int64Type, float64Type}, string(a.datatype))):
		attr.Value = r.values(string(a.datatype), count, a.value)
	}
	return attr
}

// heapObject reads the name of a value of variable length, and returns the value.
func (r *decoder) heapObject(id *cursor, elementBytes uint64) []byte {
	elements, address, index := id.number(4), id.number(8), id.number(4)
	if elements == 0 || r.declined {
		return nil
	}
	objects, ok := r.heaps[address]
	if !ok {
		objects = r.heap(address)
		r.heaps[address] = objects
	}
	if !r.require(index < uint64(len(objects)) && uint64(len(objects[index])) == elements*elementBytes) {
		return nil
	}
	return objects[index]
}

func (r *decoder) heap(address uint64) (objects [][]byte) {
	const headerBytes = 16
	c := r.read(address, headerBytes)
	c.expect("GCOL\x01\x00\x00\x00")
	r.pieces++
	for c = r.read(address+headerBytes, c.number(8)-headerBytes); len(c.rest) >= headerBytes && r.require(r.pieces <= maxPieces); {
		index, _, size := c.number(2), c.number(6), c.number(8)
		if index == 0 { // the free space
			break
		}
		if objects == nil {
			objects = make([][]byte, 0, len(c.rest)/(2*headerBytes))
		}
		objects = append(objects, make([][]byte, max(0, int(index)+1-len(objects)))...)
		objects[index] = c.take(size)
		c.take(-size & 7)
	}
	return objects
}
