package format

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tonewalk/tonewalk/internal/tree"
)

const (
	// maxImageBytes keeps long tracks from being copied. libhdf5's time for an
	// object is as nothing beside theirs.
	maxImageBytes = 4 << 20
	maxRank       = 32
)

// Encode returns the image of some groups, or nil if it declines them: for their
// size, for a type that it lacks, or for anything that makes them invalid.
func Encode(groups []*tree.Group) *Image {
	size := valueBytes(groups)
	if size > maxImageBytes {
		return nil
	}
	m := &Image{bytes: make([]byte, 0, size+48<<10), heap: make([]byte, 0, 8<<10), declined: !isLittleEndian}
	for _, g := range groups {
		m.Groups = append(m.Groups, m.group(g))
	}
	if m.endHeap(); m.declined {
		return nil
	}
	return m
}

// valueBytes returns the size of the datasets in some groups, as they lie in memory.
func valueBytes(groups []*tree.Group) (size int) {
	for _, g := range groups {
		size += valueBytes(g.Groups)
		for _, d := range g.Datasets {
			if datatypes[reflect.TypeOf(d.Data)] != "" {
				size += len(memoryOf(reflect.ValueOf(d.Data)))
			}
		}
	}
	return size
}

// member is a link of a group.
type member struct {
	name    string
	at      int
	dataset *tree.Dataset
}

func (e *member) isScale() bool {
	return e.dataset != nil && len(e.dataset.Dims) == 1 && e.dataset.Dims[0] == e.name
}

func (m *Image) group(g *tree.Group) int {
	members := make([]member, 0, len(g.Datasets)+len(g.Groups))
	for _, d := range g.Datasets {
		members = append(members, member{name: d.Name, dataset: d})
	}
	for _, sub := range g.Groups {
		members = append(members, member{name: sub.Name, at: m.group(sub)})
	}
	if m.require(len(members) <= MaxHeaderEntries); m.declined {
		return 0
	}
	for i := range g.Datasets {
		members[i].at = m.dataset(&members[i], members)
	}
	return m.header(func() {
		m.message(linkInfoMessage, 0, 0, func() {
			m.put(0, orderTracked)
			m.put64(uint64(len(members)))
			m.putNoDenseStorage()
		})
		m.message(groupInfoMessage, constantMessage, 0, func() {
			m.put(0, 1) // the limits follow
			m.put16(MaxHeaderEntries)
			m.put16(MaxHeaderEntries / 2)
		})
		for i := range members {
			m.require(find(members, members[i].name) == &members[i])
			m.link(&members[i], i)
		}
		m.attributes(g.Attrs, nil)
		// Room for the count of links, which libhdf5 adds while it links the group.
		m.message(nilMessage, 0, 0, func() { m.put(make([]byte, 16)...) })
	})
}

func find(members []member, name string) *member {
	if i := slices.IndexFunc(members, func(e member) bool { return e.name == name }); i >= 0 {
		return &members[i]
	}
	return nil
}

// putNoDenseStorage says that there is no fractal heap, and no index by name or by order.
func (m *Image) putNoDenseStorage() {
	for range 3 {
		m.put64(undefined)
	}
}

// IsName reports whether text can name a member of a group.
func IsName(text string) bool {
	return text != "" && text != "." && text != ".." && !strings.ContainsAny(text, "/\x00") && utf8.ValidString(text)
}

func (m *Image) link(to *member, order int) {
	m.require(IsName(to.name) && len(to.name) <= math.MaxUint8)
	m.message(linkMessage, 0, 0, func() {
		if utf8.RuneCountInString(to.name) == len(to.name) {
			m.put(1, linkOrdered)
			m.put64(uint64(order))
		} else {
			m.put(1, linkOrdered|linkCharset)
			m.put64(uint64(order))
			m.put(1) // UTF-8
		}
		m.put(byte(len(to.name)))
		m.putText(to.name)
		m.putAddress(&to.at)
	})
}

func (m *Image) dataset(self *member, siblings []member) int {
	d := self.dataset
	datatype, values := datatypes[reflect.TypeOf(d.Data)], reflect.ValueOf(d.Data)
	if m.require(datatype != "" && len(d.Shape) <= maxRank && elementsIn(d.Shape, maxImageBytes) == values.Len() &&
		len(m.bytes)+len(m.heap)+len(memoryOf(values)) <= maxImageBytes); m.declined {
		return 0
	}
	start, inHeader := len(m.bytes), values.Len() > 0 && values.Len() <= MaxCompactElements
	if !inHeader {
		m.putValues(d.Data)
	}
	size := len(m.bytes) - start
	return m.header(func() {
		m.message(dataspaceMessage, 0, 0, func() { m.putSpace(d.Shape) })
		m.message(datatypeMessage, constantMessage, 0, func() { m.putText(datatype) })
		const allocateEarly, allocateLate = 1, 2
		fillTime := byte(2 << 2) // if there is a fill value
		if datatype == stringType {
			fillTime = 0 // always, as libhdf5 has it for values of variable length
		}
		if inHeader {
			m.message(fillMessage, constantMessage, 0, func() { m.put(3, allocateEarly|fillTime) })
			m.message(layoutMessage, 0, 0, func() {
				m.put(3, compact)
				m.put16(values.Len() * sizeOf(datatype))
				m.putValues(d.Data)
			})
		} else {
			m.message(fillMessage, constantMessage, 0, func() { m.put(3, allocateLate|fillTime) })
			m.message(layoutMessage, 0, 0, func() {
				if m.put(3, contiguous); size == 0 {
					m.put64(undefined)
				} else {
					m.putAddress(&start)
				}
				m.put64(uint64(size))
			})
		}
		m.attributes(d.Attrs, m.scaleAttributes(self, siblings))
	})
}

func sizeOf(datatype string) int { return int(le.Uint32([]byte(datatype[4:8]))) }

func (m *Image) putValues(data any) {
	texts, ok := data.([]string)
	if !ok {
		m.put(memoryOf(reflect.ValueOf(data))...)
	}
	for _, text := range texts {
		m.putString(text)
	}
}

func (m *Image) putSpace(shape []int) {
	simple := byte(min(1, len(shape)))
	m.put(2, byte(len(shape)), simple, simple) // a simple space has its limits too
	for range 2 {
		for _, length := range shape {
			m.put64(uint64(length))
		}
	}
}

// attribute is one that is about to be written.
type attribute struct {
	name, datatype string
	shape          []int
	putValue       func()
}

func (m *Image) attributes(attrs tree.Attrs, more []attribute) {
	names := make([]string, 0, 32)
	put := func(a attribute) {
		m.require(a.name != "" && !strings.Contains(a.name, "\x00") && !slices.Contains(names, a.name))
		m.message(attributeMessage, 0, len(names), func() {
			m.put(3, 0)
			m.put16(len(a.name) + 1)
			m.put16(len(a.datatype))
			m.put16(4 + 16*len(a.shape))
			m.put(0) // the name counts as ASCII
			m.putText(a.name)
			m.put(0)
			m.putText(a.datatype)
			m.putSpace(a.shape)
			a.putValue()
		})
		names = append(names, a.name)
	}
	for _, attr := range attrs {
		switch value := attr.Value.(type) {
		case string:
			put(attribute{attr.Name, stringType, nil, func() { m.putString(value) }})
		case int64:
			put(attribute{attr.Name, int64Type, nil, func() { m.put64(uint64(value)) }})
		case float64:
			put(attribute{attr.Name, float64Type, nil, func() { m.put64(math.Float64bits(value)) }})
		case []string, []int64, []float64:
			put(attribute{attr.Name, datatypes[reflect.TypeOf(value)], []int{reflect.ValueOf(value).Len()}, func() { m.putValues(value) }})
		default:
			m.require(value == nil && !slices.Contains(names, attr.Name))
		}
	}
	for _, a := range more {
		put(a)
	}
	if m.require(len(names) <= MaxHeaderEntries); len(names) > 0 {
		m.message(attrInfoMessage, unshareableMessage, 0, func() {
			m.put(0, orderTracked)
			m.put16(len(names))
			m.putNoDenseStorage()
		})
	}
}

// scaleAttributes returns those that tie a dataset to its scales, or a scale to its users.
func (m *Image) scaleAttributes(self *member, siblings []member) []attribute {
	dims := self.dataset.Dims
	m.require(len(dims) == 0 || len(dims) == len(self.dataset.Shape))
	if len(dims) == 0 {
		return nil
	}
	if self.isScale() {
		return m.marksOfScale(self, siblings)
	}
	return []attribute{{dimensionList, referencesType, []int{len(dims)}, func() {
		for _, name := range dims {
			if scale := find(siblings, name); scale != nil && scale.isScale() {
				m.putReferences(&scale.at)
			} else {
				m.require(name == "")
				m.putReferences(nil)
			}
		}
	}}}
}

func (m *Image) marksOfScale(scale *member, siblings []member) []attribute {
	fixed := func(name, text string) attribute {
		return attribute{name, fixedStringType(len(text) + 1), nil, func() { m.putText(text + "\x00") }}
	}
	marks := []attribute{fixed(scaleClass, scaleMark), fixed(scaleName, scale.name)}
	type use struct {
		user *member
		axis int
	}
	var uses []use
	for i := range siblings {
		if user := &siblings[i]; user.dataset != nil && user != scale {
			for axis, name := range user.dataset.Dims {
				if name == scale.name {
					uses = append(uses, use{user, axis})
				}
			}
		}
	}
	if len(uses) == 0 {
		return marks
	}
	slices.SortStableFunc(uses, func(a, b use) int { return strings.Compare(a.user.name, b.user.name) })
	return append(marks, attribute{referenceList, scaleUseType, []int{len(uses)}, func() {
		for _, u := range uses {
			m.putAddress(&u.user.at)
			m.put64(uint64(u.axis)) // an int32 and its padding
		}
	}})
}
