// Package npy reads NumPy's .npy and .npz files.
package npy

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// file is a recording that is being read in this format.
type file struct {
	*source.Source
	// hasTime is set if an array of the file has that name.
	hasTime bool
}

const (
	// Magic begins every .npy file.
	Magic        = "\x93NUMPY"
	maxNPYHeader = 1 << 20
)

// The header is a Python dictionary, as numpy.lib.format describes it.
var (
	npyDescr = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[(.*)\])`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
	npyField = regexp.MustCompile(`^\s*\(\s*['"]([^'"]*)['"]\s*,\s*['"]([^'"]*)['"]\s*\)\s*,?\s*`)
	npyType  = regexp.MustCompile(`^([<>|=]?)([A-Za-z])(\d{1,6})(?:\[(\w+)\])?$`)
)

var errNPYHeader = errors.New("is a damaged NumPy file: its header cannot be read; save it again")

// Read describes the array of a .npy file.
func Read(into *source.Source) error { return file{Source: into}.readNPYArray(into.Data, "") }

// ReadArchive reads what numpy.savez writes: a zip archive with a .npy for each array.
func ReadArchive(into *source.Source, archive *zip.Reader) error {
	s := file{into, slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "time.npy" })}
	for _, member := range archive.File {
		stream, err := member.Open()
		if err != nil {
			return source.ErrPacking(err)
		}
		data, err := s.Unpack(stream)
		if err != nil {
			return err
		}
		if err := s.readNPYArray(data, strings.TrimSuffix(member.Name, ".npy")); errors.Is(err, errors.ErrUnsupported) {
			s.Notef("%.60q is left out: it %v", member.Name, err)
		} else if err != nil {
			return fmt.Errorf("%.60q %w", member.Name, err)
		}
	}
	return nil
}

// npyColumn is the type of an array, or one field of a structured type.
type npyColumn struct {
	name, unit string
	kind       byte // as NumPy spells it
	size       int64
	bigEndian  bool
}

func (s file) readNPYArray(data *io.SectionReader, name string) error {
	header, start, err := readNPYHeader(data)
	if err != nil {
		return err
	}
	descr, order, lengths := npyDescr.FindStringSubmatch(header), npyOrder.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if descr == nil || order == nil || lengths == nil {
		return errNPYHeader
	}
	columns, err := npyColumns(descr[1], descr[2])
	if err != nil {
		return err
	}
	var size int64
	for _, c := range columns {
		size, s.hasTime = size+c.size, s.hasTime || c.name == "time"
	}
	var shape []int64
	for _, text := range strings.FieldsFunc(lengths[1], func(r rune) bool { return strings.ContainsRune(", L", r) }) {
		length, err := strconv.ParseInt(text, 10, 64)
		if shape = append(shape, length); err != nil {
			return errNPYHeader
		}
	}
	axes, total, ok := source.Packed(shape, size, order[1] == "True", data.Size()-start)
	if !ok {
		return fmt.Errorf("is cut short: it does not hold the shape (%.60s) that its header gives; copy it again", lengths[1])
	}
	if spare := data.Size() - start - total; spare > 0 {
		return fmt.Errorf("has %d bytes after its array, as when numpy.save is called again on an open file; join the arrays and save them once", spare)
	}
	for _, c := range columns {
		a := &source.Array{Path: source.Child("/", name), Data: data, Axes: axes}
		if name == "" {
			a.Path = source.SamplesPath
		}
		if descr[2] != "" {
			a.Path = source.Child(path.Join("/", strings.TrimSuffix(a.Path, source.SamplesPath)), c.name)
		}
		if err := s.addNPYColumn(a, c, start, descr[2] != ""); err != nil {
			return err
		}
		start += c.size
	}
	return nil
}

func readNPYHeader(data *io.SectionReader) (header string, end int64, err error) {
	var lead [12]byte
	if _, err := data.ReadAt(lead[:], 0); err != nil || string(lead[:6]) != Magic {
		return "", 0, errNPYHeader
	}
	start, size := int64(12), int64(binary.LittleEndian.Uint32(lead[8:]))
	if lead[6] == 1 {
		start, size = 10, size&0xffff
	}
	text := make([]byte, min(size, maxNPYHeader))
	if _, err := data.ReadAt(text, start); err != nil || size > maxNPYHeader {
		return "", 0, errNPYHeader
	}
	if lead[6] < 3 {
		text, err = charmap.ISO8859_1.NewDecoder().Bytes(text)
	}
	return string(text), start + size, err
}

// npyColumns reads a plain type, or else the list of a structured one's fields.
func npyColumns(plain, fields string) ([]npyColumn, error) {
	if fields == "" {
		c, err := parseNPYType("", plain)
		return []npyColumn{c}, err
	}
	var columns []npyColumn
	for fields != "" {
		match := npyField.FindStringSubmatch(fields)
		if match == nil {
			return nil, unsupportedf("has fields that are arrays or records themselves; save each field on its own")
		}
		c, err := parseNPYType(match[1], match[2])
		if err != nil {
			return nil, err
		}
		columns, fields = append(columns, c), fields[len(match[0]):]
	}
	return columns, nil
}

func parseNPYType(name, text string) (npyColumn, error) {
	match := npyType.FindStringSubmatch(text)
	if match == nil || match[2] == "O" {
		return npyColumn{}, unsupportedf("holds Python objects (type %.20q), which are never unpickled; save an array of numbers", text)
	}
	c := npyColumn{name: name, unit: match[4], kind: match[2][0], bigEndian: match[1] == ">"}
	if c.size, _ = strconv.ParseInt(match[3], 10, 64); c.kind == 'U' {
		c.size *= 4
	}
	return c, nil
}

func (s file) addNPYColumn(a *source.Array, c npyColumn, offset int64, isField bool) error {
	a.Number, a.Parts = source.Number{Kind: c.kind, Size: int(c.size), BigEndian: c.bigEndian}, []int64{offset}
	switch spelt := fmt.Sprintf("%c%d", c.kind, c.size); {
	case spelt == "c8" || spelt == "c16":
		a.Number.Kind, a.Number.Size, a.Parts = 'f', int(c.size/2), []int64{offset, offset + c.size/2}
		if a.Path == source.SamplesPath {
			a.Path = source.IQPath
		}
	case spelt == "m8":
		a.Number.Kind, a.Attrs = 'i', h5io.Attrs{{Name: "units", Value: quantity.FromNumPy(c.unit)}}
	case spelt == "M8":
		a.Number.Kind, a.Attrs = 'i', h5io.Attrs{{Name: "units", Value: quantity.FromNumPy(c.unit) + " since 1970-01-01"}}
		if a.Rows() > 1 && !s.hasTime { // a lone date is no axis
			a.Path = source.Child(path.Dir(a.Path), "time")
		}
	case spelt == "b1" && a.Path != source.SamplesPath:
		a.Number.Kind = 'i'
		a.SetAside("flags")
	case slices.Contains(strings.Fields("f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8"), spelt):
	case !isField && len(a.Axes) == 0 && a.Path != source.SamplesPath && (c.kind == 'U' || c.kind == 'S'):
		return s.addNPYText(a, c, offset)
	case !isField:
		return unsupportedf("holds values of type %s; save them as float64 or complex128", spelt)
	case c.name == "": // padding
		return nil
	default:
		s.Notef("the field %.60q holds no numbers, and is left out", c.name)
		return nil
	}
	return s.AddMatrix(a)
}

// addNPYText keeps a line of text, which may be a unit or a date.
func (s file) addNPYText(a *source.Array, c npyColumn, offset int64) error {
	const longest = 4 << 10
	if c.size == 0 || c.size > longest || len(s.Labels) >= source.MaxArrays {
		return unsupportedf("is an empty or a long text")
	}
	text := make([]byte, c.size)
	_, err := a.Data.ReadAt(text, offset)
	if order := utf32.LittleEndian; c.kind == 'U' && err == nil {
		if c.bigEndian {
			order = utf32.BigEndian
		}
		text, err = utf32.UTF32(order, utf32.IgnoreBOM).NewDecoder().Bytes(text)
	}
	s.Labels = append(s.Labels, source.Label{Group: "/", Attr: h5io.Attr{Name: path.Base(a.Path), Value: strings.TrimRight(string(text), "\x00")}})
	return err
}

// unsupported is valid input that holds no samples that can be read.
type unsupported struct{ error }

func unsupportedf(format string, args ...any) error { return unsupported{fmt.Errorf(format, args...)} }

func (unsupported) Is(target error) bool { return target == errors.ErrUnsupported }
