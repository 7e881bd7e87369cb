package ingest

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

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
	array
	isText, isRecord bool
	size             int64 // in bytes; of one record if it has them
}

func (s *Source) readNetCDF() error {
	h := &ncHeader{in: bufio.NewReader(io.LimitReader(s.data, maxNetCDFHeader)), countBytes: 4, offsetBytes: 8}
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
		s.labels = append(s.labels, label{"/", attr})
	}
	var variables []*ncVariable
	h.list(func() { variables = append(variables, h.variable(dimensions, s.data)) })
	if h.failed {
		return errNetCDF
	}
	s.layRecords(slices.DeleteFunc(slices.Clone(variables), func(v *ncVariable) bool { return !v.isRecord }), records)
	for _, v := range variables {
		if !v.isRecord && v.size > s.data.Size()-v.parts[0] {
			return errors.New("is cut short: it ends before its variables do; copy it again")
		}
		if v.isText {
			s.notef("%s is text, and is left out", v.path)
		} else if err := s.addArray(&v.array); err != nil {
			return err
		}
	}
	s.linkCoordinates()
	return nil
}

// layRecords gives the record variables, which alternate, their first axis.
func (s *Source) layRecords(variables []*ncVariable, declared int64) {
	var stride, end int64
	for _, v := range variables {
		stride, end = stride+v.size+(-v.size&3), max(end, v.parts[0]+v.size)
	}
	if len(variables) == 1 { // which alone is not padded
		stride = variables[0].size
	}
	if stride == 0 {
		return
	}
	present := max(0, s.data.Size()-end+stride) / stride
	switch streamed := declared == math.MaxUint32 || declared < 0; {
	case streamed:
	case present < declared:
		s.notef("the file is cut short: it holds %d of the %d records that its header gives", present, declared)
	case present == declared || isZero(s.bytesAt(end+declared*stride-stride, 8<<10)): // some writers pad the file to a block
		present = declared
	default:
		s.notef("the header was never finished: it gives %d records, and all %d in the file are taken", declared, present)
	}
	for _, v := range variables {
		v.axes = slices.Insert(v.axes, 0, axis{present, stride})
	}
}

func isZero(data []byte) bool { return !slices.ContainsFunc(data, func(b byte) bool { return b != 0 }) }

// linkCoordinates makes each coordinate variable the scale of the vectors along
// its dimension, as netCDF-4 does. Other arrays find theirs by the axes' names.
func (s *Source) linkCoordinates() {
	isCoordinate := func(a *array) bool { return len(a.dims) == 1 && a.path == "/"+a.dims[0] }
	coordinates := map[string]bool{}
	for _, a := range s.arrays {
		coordinates[path.Base(a.path)] = isCoordinate(a)
	}
	var first, rest []*array
	for _, a := range s.arrays {
		if len(a.dims) > 0 && a.attrs.Get("_ARRAY_DIMENSIONS") == nil {
			a.attrs = append(a.attrs, h5io.Attr{Name: "_ARRAY_DIMENSIONS", Value: a.dims})
		}
		if slices.ContainsFunc(a.dims, func(name string) bool { return !coordinates[name] }) {
			a.dims = nil
		}
		if isCoordinate(a) {
			first = append(first, a)
		} else {
			rest = append(rest, a)
		}
	}
	s.arrays = append(first, rest...)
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

func (h *ncHeader) name() string { return path.Base(child("/", string(h.bytes(h.count())))) }

func (h *ncHeader) list(item func()) {
	h.integer(4) // a tag, which the place of the list implies
	for n := h.count(); n > 0 && !h.failed; n-- {
		item()
	}
}

func (h *ncHeader) number() (n number, isText bool) {
	types := strings.Fields("i1 u1 i2 i4 f4 f8 u1 u2 u4 i8 u8")
	code := h.integer(4)
	if code < 1 || code > int64(len(types)) {
		h.failed, code = true, 1
	}
	return number{types[code-1][0], int(types[code-1][1] - '0'), true}, code == ncChar
}

func (h *ncHeader) attributes() (attrs h5io.Attrs) {
	const longest = 32 << 10 // HDF5 keeps an attribute within 64 KiB
	h.list(func() {
		attr := h5io.Attr{Name: h.name()}
		n, isText := h.number()
		stored := h.bytes(h.count() * int64(n.size))
		if isText {
			attr.Value = strings.TrimRight(string(stored), "\x00")
		} else if values := asFloats(n.decode(stored, false)); len(values) == 1 {
			attr.Value = values[0]
		} else if len(values) > 1 && 8*len(values) <= longest {
			attr.Value = values
		}
		// These would make HDF5 readers take the variable for a dimension scale.
		reserved := slices.Contains([]string{"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}, attr.Name)
		if attr.Value != nil && !reserved && len(attrs) < maxArrays && attrs.Get(attr.Name) == nil {
			attrs = append(attrs, attr)
		}
	})
	return attrs
}

func (h *ncHeader) variable(dimensions []ncDimension, data *io.SectionReader) *ncVariable {
	v := &ncVariable{array: array{path: "/" + h.name(), data: data}}
	var shape []int64
	for i, rank := int64(0), h.count(); i < rank && !h.failed; i++ {
		id := h.count()
		if h.failed = h.failed || id >= int64(len(dimensions)) || i > 0 && dimensions[id].length == 0; h.failed {
			break
		}
		if v.dims = append(v.dims, dimensions[id].name); dimensions[id].length == 0 {
			v.isRecord = true
		} else {
			shape = append(shape, dimensions[id].length)
		}
	}
	v.attrs = h.attributes()
	v.number, v.isText = h.number()
	h.integer(h.countBytes) // its size, which overflows for large variables
	v.parts = []int64{h.natural(h.offsetBytes)}
	var ok bool
	v.axes, v.size, ok = packed(shape, int64(v.number.size), false, 1<<44)
	h.failed = h.failed || !ok
	if fill, has := defaultFill(v.number); has && v.attrs.Get("_FillValue") == nil && !quantity.Mentions(v.path, "time") {
		v.attrs = append(v.attrs, h5io.Attr{Name: "_FillValue", Value: fill})
	}
	return v
}

// defaultFill returns what netCDF writes in place of the values that a variable never got.
func defaultFill(n number) (float64, bool) {
	switch {
	case n.kind == 'f':
		return 0x1.ep122, true
	case n.kind == 'i' && (n.size == 2 || n.size == 4):
		return 1 - math.Ldexp(1, 8*n.size-1), true
	}
	return 0, false
}
