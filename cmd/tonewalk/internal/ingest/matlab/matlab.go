// Package matlab reads MATLAB's files of level 5.
package matlab

import (
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// file is a recording that is being read in this format.
type file struct{ *source.Source }

// The types of data elements and the classes of arrays in MathWorks' "MAT-File
// Format", level 5, which MATLAB writes with -v6 and -v7.
const (
	miUint16, miMatrix, miCompressed, miUTF16 = 4, 14, 15, 17

	mxCell, mxStruct, mxChar, mxDouble, mxSingle, mxUint64 = 1, 2, 4, 6, 7, 15
	mxOpaque                                               = 17
	mxLogical, mxComplex                                   = 0x200, 0x800 // flags beside the class

	maxMATDepth = 32
	maxMATText  = 1 << 20 // bytes in a text, or in the names of a struct's fields
)

var errMAT = errors.New("is a damaged MATLAB file, or cut short; copy or save it again")

// matFile reads the variables of a file. A struct or a cell becomes a group,
// and a text an attribute of the group that it is in.
type matFile struct {
	file
	order binary.ByteOrder
}

// matElement is a tag and the bytes that it announces.
type matElement struct {
	kind uint32
	*io.SectionReader
}

// Read describes the variables of a file.
func Read(into *source.Source) error {
	s := file{into}
	const headerBytes = 128
	m := matFile{s, binary.LittleEndian}
	if string(s.BytesAt(headerBytes-2, 2)) == "MI" {
		m.order = binary.BigEndian
	}
	for at := int64(headerBytes); at < s.Data.Size(); {
		e, err := m.next(s.Data, &at)
		if err == nil && e.kind == miCompressed {
			e, err = m.inflate(e)
		}
		if err == nil {
			err = m.readVariable(e, "", 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// next returns the element at an offset, and moves that on.
func (m matFile) next(in *io.SectionReader, at *int64) (matElement, error) {
	var tag [8]byte
	if _, err := in.ReadAt(tag[:], *at); err != nil {
		return matElement{}, errMAT
	}
	kind, size := m.order.Uint32(tag[:]), int64(m.order.Uint32(tag[4:]))
	*at += 8
	if small := int64(kind >> 16); small > 0 { // the data share the tag's eight bytes
		return matElement{kind & 0xffff, io.NewSectionReader(in, *at-4, min(small, 4))}, nil
	}
	if size > in.Size()-*at {
		return matElement{}, errMAT
	}
	e := matElement{kind, io.NewSectionReader(in, *at, size)}
	if *at += size; kind != miCompressed {
		*at += -size & 7
	}
	return e, nil
}

func (m matFile) inflate(e matElement) (matElement, error) {
	stream, err := zlib.NewReader(e)
	if err != nil {
		return e, source.ErrPacking(err)
	}
	data, err := m.Unpack(stream)
	if err != nil {
		return e, err
	}
	// The stream's checksum vouches for its length, which Octave's tag overstates for a small text.
	var tag [8]byte
	if _, err := data.ReadAt(tag[:], 0); err != nil {
		return e, errMAT
	}
	return matElement{m.order.Uint32(tag[:]), io.NewSectionReader(data, 8, min(data.Size()-8, int64(m.order.Uint32(tag[4:]))))}, nil
}

// matVariable is an array whose header has been read up to at.
type matVariable struct {
	body  *io.SectionReader
	at    int64
	path  string
	flags uint32
	shape []int64
}

// nextBytes returns the content of a variable's next element, which is short.
func (m matFile) nextBytes(v *matVariable) ([]byte, error) {
	e, err := m.next(v.body, &v.at)
	if err != nil || e.Size() > maxMATText {
		return nil, errMAT
	}
	return io.ReadAll(e)
}

// readVariable reads an array into a path, or under its own name if that is "".
func (m matFile) readVariable(e matElement, into string, depth int) error {
	switch {
	case e.kind != miMatrix:
		return errMAT
	case e.Size() == 0:
		return nil
	case depth > maxMATDepth:
		return fmt.Errorf("has structs or cells more than %d deep; save the series as a variable of its own", maxMATDepth)
	}
	v := &matVariable{body: e.SectionReader}
	flags, flagsErr := m.nextBytes(v)
	lengths, lengthsErr := m.nextBytes(v)
	name, nameErr := m.nextBytes(v)
	if cmp.Or(flagsErr, lengthsErr, nameErr) != nil || len(flags) < 4 {
		return errMAT
	}
	v.flags = m.order.Uint32(flags)
	class := v.flags & 0xff
	if class == mxOpaque { // it has no shape
		name = lengths
	}
	for ; len(lengths) >= 4; lengths = lengths[4:] {
		v.shape = append(v.shape, int64(m.order.Uint32(lengths)))
	}
	switch v.path = cmp.Or(into, source.Child("/", string(name))); {
	case into == "" && len(name) == 0: // MATLAB's own data on the file's objects
	case class != mxOpaque && slices.Contains(v.shape, 0):
	case class == mxCell || class == mxStruct:
		return m.readMembers(v, depth)
	case class == mxChar:
		return m.readChars(v)
	case class >= mxDouble && class <= mxUint64:
		return m.readNumbers(v)
	default:
		m.Notef("%s is left out: it is sparse or an object such as a table; save its numbers as a plain array", v.path)
	}
	return m.Ctx.Err()
}

func (m matFile) readMembers(v *matVariable, depth int) error {
	_, count, ok := source.Packed(v.shape, 1, true, v.body.Size())
	fields := []string{""}
	if v.flags&0xff == mxStruct {
		width, widthErr := m.nextBytes(v)
		names, namesErr := m.nextBytes(v)
		if cmp.Or(widthErr, namesErr) != nil || len(width) != 4 {
			return errMAT
		}
		fields = nil
		for padded := range slices.Chunk(names, max(1, int(m.order.Uint32(width)))) {
			name, _, _ := strings.Cut(string(padded), "\x00")
			fields = append(fields, name)
		}
	}
	if !ok && len(fields) > 0 {
		return errMAT
	}
	for i := range count * int64(len(fields)) {
		into := v.path
		if count > 1 {
			into = source.Child(into, fmt.Sprint(i/int64(len(fields))+1)) // as MATLAB counts
		}
		if field := fields[i%int64(len(fields))]; field != "" {
			into = source.Child(into, field)
		}
		e, err := m.next(v.body, &v.at)
		if err == nil {
			err = m.readVariable(e, into, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readChars keeps a line of text, which may be a unit or a date.
func (m matFile) readChars(v *matVariable) error {
	const longest = 1024
	e, err := m.next(v.body, &v.at)
	if err != nil || len(v.shape) != 2 || v.shape[0] != 1 || e.Size() > longest || len(m.Labels) >= source.MaxArrays {
		return err
	}
	text, err := io.ReadAll(e)
	if e.kind == miUint16 || e.kind == miUTF16 {
		var runes []rune
		for ; len(text) >= 2; text = text[2:] {
			runes = append(runes, rune(m.order.Uint16(text)))
		}
		text = []byte(string(runes))
	}
	m.Labels = append(m.Labels, source.Label{Group: path.Dir(v.path), Attr: h5io.Attr{Name: path.Base(v.path), Value: usertext.Legacy(string(text))}})
	return err
}

// readNumbers reads an array in place if it can. MATLAB stores each part in the
// narrowest type that holds it, so some must be converted back.
func (m matFile) readNumbers(v *matVariable) error {
	parts := make([]*source.Array, 1+v.flags&mxComplex/mxComplex)
	a := &source.Array{Path: v.path, Data: v.body}
	for i := range parts {
		e, err := m.next(v.body, &v.at)
		stored, known := m.numberOf(e.kind)
		if err != nil || !known {
			return errMAT
		}
		axes, total, ok := source.Packed(v.shape, int64(stored.Size), true, e.Size())
		if !ok || total != e.Size() {
			return errMAT
		}
		_, offset, _ := e.Outer()
		a.Number, a.Axes, a.Parts = stored, axes, append(a.Parts, offset)
		parts[i] = &source.Array{Path: v.path, Number: stored, Data: e, Parts: []int64{0}, Axes: []source.Axis{{Length: total / int64(stored.Size), Stride: int64(stored.Size)}}}
	}
	if v.flags&mxLogical != 0 {
		a.SetAside("flags")
	}
	isInteger := v.flags&0xff > mxSingle
	if parts[0].Number != a.Number || a.Number.Kind != 'f' && (a.IsComplex() || !isInteger) {
		data, err := m.Spool(func(w io.Writer) error { return writeDoubles(w, parts) })
		if err != nil {
			return err
		}
		a.Number, a.Data, a.Parts = source.Double, data, []int64{0, data.Size() / 2}[:len(parts)]
		a.Axes, _, _ = source.Packed(v.shape, int64(source.Double.Size), true, data.Size())
	}
	return m.AddMatrix(a)
}

func (m matFile) numberOf(kind uint32) (source.Number, bool) {
	spelt, known := map[uint32]string{1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}[kind]
	if !known {
		return source.Number{}, false
	}
	return source.Number{Kind: spelt[0], Size: int(spelt[1] - '0'), BigEndian: m.order == binary.BigEndian}, true
}

func writeDoubles(w io.Writer, vectors []*source.Array) error {
	const batch = 1 << 16
	var buffer []byte
	for _, vector := range vectors {
		for first := int64(0); first < vector.Rows(); first += batch {
			values, err := vector.Read(first, min(batch, vector.Rows()-first))
			if err != nil {
				return err
			}
			buffer = buffer[:0]
			for _, x := range source.AsFloats(values) {
				buffer = source.AppendDouble(buffer, x)
			}
			if _, err := w.Write(buffer); err != nil {
				return err
			}
		}
	}
	return nil
}
