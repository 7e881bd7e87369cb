// Package netcdf reads netCDF's classic formats. Those of netCDF-4 are HDF5 already.
package netcdf

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// file is a recording that is being read in this format.
type file struct{ *source.Source }

const (
	maxNetCDFHeader = 16 << 20
	ncChar          = 2
)

var errNetCDF = errors.New("is a damaged netCDF file: its header is cut short, makes no sense or is over 16 MiB; copy it again")

// ncHeader reads the header of Unidata's classic formats: CDF-1, CDF-2 with
// long offsets, and CDF-5 with long counts too. After a failure it returns zeros.
type ncHeader struct {
	in                      io.Reader
	countBytes, offsetBytes int64
	failed                  bool
}

type ncDimension struct {
	name   string
	length int64 // 0 for the one along which records are appended
}

type ncVariable struct {
	source.Array
	isText, isRecord bool
	size             int64 // in bytes; of one record if it has them
}

// Read describes the variables of a file.
func Read(into *source.Source) error {
	s := file{into}
	h := &ncHeader{in: bufio.NewReader(io.LimitReader(s.Data, maxNetCDFHeader)), countBytes: 4, offsetBytes: 8}
	switch h.integer(4) & 0xff {
	case 1:
		h.offsetBytes = 4
	case 5:
		h.countBytes = 8
	}
	records := h.integer(h.countBytes)
	var dimensions []ncDimension
	h.list(func() { dimensions = append(dimensions, ncDimension{h.name(), h.count()}) })
	for _, attr := range h.attributes() {
		s.Labels = append(s.Labels, source.Label{Group: "/", Attr: attr})
	}
	var variables []*ncVariable
	h.list(func() { variables = append(variables, h.variable(dimensions, s.Data)) })
	if h.failed {
		return errNetCDF
	}
	s.layRecords(slices.DeleteFunc(slices.Clone(variables), func(v *ncVariable) bool { return !v.isRecord }), records)
	for _, v := range variables {
		if !v.isRecord && v.size > s.Data.Size()-v.Parts[0] {
			return errors.New("is cut short: it ends before its variables do; copy it again")
		}
		if v.isText {
			s.Notef("%s is text, and is left out", v.Path)
		} else if err := s.AddArray(&v.Array); err != nil {
			return err
		}
	}
	s.linkCoordinates()
	return nil
}

// layRecords gives the record variables, which alternate, their first axis.
func (s file) layRecords(variables []*ncVariable, declared int64) {
	var stride, end int64
	for _, v := range variables {
		stride, end = stride+v.size+(-v.size&3), max(end, v.Parts[0]+v.size)
	}
	if len(variables) == 1 { // which alone is not padded
		stride = variables[0].size
	}
	if stride == 0 {
		return
	}
	present := max(0, s.Data.Size()-end+stride) / stride
	switch streamed := declared == math.MaxUint32 || declared < 0; {
	case streamed:
	case present < declared:
		s.Notef("the file is cut short: it holds %d of the %d records that its header gives", present, declared)
	case present == declared || source.IsZero(s.BytesAt(end+declared*stride-stride, 8<<10)): // some writers pad the file to a block
		present = declared
	default:
		s.Notef("the header was never finished: it gives %d records, and all %d in the file are taken", declared, present)
	}
	for _, v := range variables {
		v.Axes = slices.Insert(v.Axes, 0, source.Axis{Length: present, Stride: stride})
	}
}

// linkCoordinates makes each coordinate variable the scale of the vectors along
// its dimension, as netCDF-4 does. Other arrays find theirs by the axes' names.
func (s file) linkCoordinates() {
	isCoordinate := func(a *source.Array) bool { return len(a.Dims) == 1 && a.Path == "/"+a.Dims[0] }
	coordinates := map[string]bool{}
	for _, a := range s.Arrays {
		coordinates[path.Base(a.Path)] = isCoordinate(a)
	}
	var first, rest []*source.Array
	for _, a := range s.Arrays {
		if len(a.Dims) > 0 && a.Attrs.Get("_ARRAY_DIMENSIONS") == nil {
			a.Attrs = append(a.Attrs, h5io.Attr{Name: "_ARRAY_DIMENSIONS", Value: a.Dims})
		}
		if slices.ContainsFunc(a.Dims, func(name string) bool { return !coordinates[name] }) {
			a.Dims = nil
		}
		if isCoordinate(a) {
			first = append(first, a)
		} else {
			rest = append(rest, a)
		}
	}
	s.Arrays = append(first, rest...)
}

// bytes reads size bytes and the padding that follows them.
func (h *ncHeader) bytes(size int64) []byte {
	if h.failed = h.failed || size < 0 || size > maxNetCDFHeader; h.failed {
		return nil
	}
	data := make([]byte, size+(-size&3))
	if _, err := io.ReadFull(h.in, data); err != nil {
		h.failed = true
		return nil
	}
	return data[:size]
}

func (h *ncHeader) integer(size int64) int64 {
	var wide [8]byte
	copy(wide[8-size:], h.bytes(size))
	return int64(binary.BigEndian.Uint64(wide[:]))
}

// natural reads a count or an offset, which leaves room to add and multiply.
func (h *ncHeader) natural(size int64) int64 {
	n := h.integer(size)
	if n < 0 || n > 1<<56 {
		h.failed, n = true, 0
	}
	return n
}

func (h *ncHeader) count() int64 { return h.natural(h.countBytes) }

func (h *ncHeader) name() string { return path.Base(source.Child("/", string(h.bytes(h.count())))) }

func (h *ncHeader) list(item func()) {
	h.integer(4) // a tag, which the place of the list implies
	for n := h.count(); n > 0 && !h.failed; n-- {
		item()
	}
}

func (h *ncHeader) number() (n source.Number, isText bool) {
	types := strings.Fields("i1 u1 i2 i4 f4 f8 u1 u2 u4 i8 u8")
	code := h.integer(4)
	if code < 1 || code > int64(len(types)) {
		h.failed, code = true, 1
	}
	return source.Number{Kind: types[code-1][0], Size: int(types[code-1][1] - '0'), BigEndian: true}, code == ncChar
}

func (h *ncHeader) attributes() (attrs h5io.Attrs) {
	const longest = 32 << 10 // HDF5 keeps an attribute within 64 KiB
	h.list(func() {
		attr := h5io.Attr{Name: h.name()}
		n, isText := h.number()
		stored := h.bytes(h.count() * int64(n.Size))
		if isText {
			attr.Value = usertext.Legacy(strings.TrimRight(string(stored), "\x00"))
		} else if values := source.AsFloats(n.Decode(stored, false)); len(values) == 1 {
			attr.Value = values[0]
		} else if len(values) > 1 && 8*len(values) <= longest {
			attr.Value = values
		}
		// These would make HDF5 readers take the variable for a dimension scale.
		reserved := slices.Contains([]string{"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}, attr.Name)
		if attr.Value != nil && !reserved && len(attrs) < source.MaxArrays && attrs.Get(attr.Name) == nil {
			attrs = append(attrs, attr)
		}
	})
	return attrs
}

func (h *ncHeader) variable(dimensions []ncDimension, data *io.SectionReader) *ncVariable {
	v := &ncVariable{Array: source.Array{Path: "/" + h.name(), Data: data}}
	var shape []int64
	for i, rank := int64(0), h.count(); i < rank && !h.failed; i++ {
		id := h.count()
		if h.failed = h.failed || id >= int64(len(dimensions)) || i > 0 && dimensions[id].length == 0; h.failed {
			break
		}
		if v.Dims = append(v.Dims, dimensions[id].name); dimensions[id].length == 0 {
			v.isRecord = true
		} else {
			shape = append(shape, dimensions[id].length)
		}
	}
	v.Attrs = h.attributes()
	v.Number, v.isText = h.number()
	h.integer(h.countBytes) // its size, which overflows for large variables
	v.Parts = []int64{h.natural(h.offsetBytes)}
	var ok bool
	v.Axes, v.size, ok = source.Packed(shape, int64(v.Number.Size), false, 1<<44)
	h.failed = h.failed || !ok
	isUnsigned := strings.EqualFold(v.Attrs.Text("_Unsigned"), "true") // the default would then be in the middle of its range
	if fill, has := defaultFill(v.Number); has && v.Attrs.Get("_FillValue") == nil && !isUnsigned && !quantity.Mentions(v.Path, "time") {
		v.Attrs = append(v.Attrs, h5io.Attr{Name: "_FillValue", Value: fill})
	}
	return v
}

// defaultFill returns what netCDF writes in place of the values that a variable never got.
func defaultFill(n source.Number) (float64, bool) {
	switch {
	case n.Kind == 'f':
		return 0x1.ep122, true
	case n.Kind == 'i' && (n.Size == 2 || n.Size == 4):
		return 1 - math.Ldexp(1, 8*n.Size-1), true
	}
	return 0, false
}
