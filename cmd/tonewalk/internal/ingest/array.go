package ingest

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/schemas"
)

const (
	maxArrays   = 10_000
	maxRank     = 16
	maxRowBytes = 256 << 20 // of all the channels at one time
	// fewChannels is the most that h5io takes for channels without being told.
	fewChannels = 64
)

// An array is a variable of a file that names its contents. It becomes the
// dataset of that name, and h5io then finds its rate and its time axis as it
// would in any HDF5 file.
type array struct {
	path  string
	attrs h5io.Attrs
	// dims names the arrays that are the coordinates of its axes, or is nil.
	dims []string

	number number
	data   io.ReaderAt
	// parts holds the offset of the first value, and for a complex array also
	// that of its imaginary part.
	parts []int64
	axes  []axis
}

// axis is one dimension of an array, with the bytes from one index to the next.
type axis struct{ length, stride int64 }

// packed returns the axes of elements that follow each other without a gap,
// and the bytes in all. It reports false if those would exceed limit.
func packed(shape []int64, size int64, columnMajor bool, limit int64) (axes []axis, total int64, ok bool) {
	axes, total = make([]axis, len(shape)), size
	for n := range shape {
		i := len(shape) - 1 - n
		if columnMajor {
			i = n
		}
		if shape[i] < 0 || shape[i] > 0 && total > limit/shape[i] {
			return nil, 0, false
		}
		axes[i], total = axis{shape[i], total}, total*shape[i]
	}
	return axes, total, total <= limit && len(shape) <= maxRank
}

func (a *array) isComplex() bool { return len(a.parts) == 2 }

func (a *array) shape() []int {
	shape := make([]int, len(a.axes))
	for i, axis := range a.axes {
		shape[i] = int(axis.length)
	}
	return shape
}

// rows returns the length of the first axis; a scalar is one row.
func (a *array) rows() int64 {
	if len(a.axes) == 0 {
		return 1
	}
	return a.axes[0].length
}

func (a *array) rowBytes() int64 {
	size := int64(a.number.size * len(a.parts))
	for _, axis := range a.axes[min(1, len(a.axes)):] {
		size *= axis.length
	}
	return size
}

// read returns some rows, in row-major order, as a slice that h5io can write.
func (a *array) read(first, count int64) (any, error) {
	stored := make([]byte, count*a.rowBytes())
	for i, origin := range a.parts {
		g := gatherer{data: a.data, size: int64(a.number.size), out: stored, at: int64(i * a.number.size),
			step: int64(a.number.size * len(a.parts)), rowBytes: a.rowBytes()}
		if err := g.gather(a.axes, origin, first, count); err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", a.path, err)
		}
	}
	return a.number.decode(stored, a.isComplex()), nil
}

// floats returns the first values of a real vector, up to a limit.
func (a *array) floats(limit int64) []float64 {
	values, err := a.read(0, min(a.rows(), limit))
	if err != nil || a.isComplex() {
		return nil // copying the array will say why
	}
	return asFloats(values)
}

// column returns one index of the second of two axes.
func (a *array) column(i int64) *array {
	c := *a
	c.axes, c.parts = a.axes[:1:1], slices.Clone(a.parts)
	for j := range c.parts {
		c.parts[j] += i * a.axes[1].stride
	}
	return &c
}

// gatherer copies strided values into row-major order.
type gatherer struct {
	data io.ReaderAt
	size int64 // of a value
	out  []byte
	// In out: where the first value goes, and the bytes to the next value and row.
	at, step, rowBytes int64

	window      []byte
	windowStart int64
}

func (g *gatherer) gather(axes []axis, origin, first, count int64) error {
	const windowBytes = 4 << 20
	along := axis{1, g.size}
	if len(axes) > 0 {
		along, axes = axes[0], axes[1:]
	}
	// One read spans the axes that lie within a row's stride.
	span := g.size
	for _, inner := range axes {
		if inner.stride < along.stride {
			span += (inner.length - 1) * inner.stride
		}
	}
	batch, start := max(1, windowBytes/along.stride), g.at
	for row := int64(0); row < count; row += batch {
		g.at = start + row*g.rowBytes
		if err := g.walk(axes, origin+(first+row)*along.stride, axis{min(batch, count-row), along.stride}, span); err != nil {
			return err
		}
	}
	return nil
}

// walk copies, for each place in a row, the values of some rows.
func (g *gatherer) walk(inner []axis, offset int64, rows axis, span int64) error {
	if len(inner) > 0 {
		for i := range inner[0].length {
			if err := g.walk(inner[1:], offset+i*inner[0].stride, rows, span); err != nil {
				return err
			}
		}
		return nil
	}
	reach := (rows.length - 1) * rows.stride
	if offset < g.windowStart || offset+reach+g.size > g.windowStart+int64(len(g.window)) {
		g.window = slices.Grow(g.window[:0], int(reach+span))[:reach+span]
		n, err := g.data.ReadAt(g.window, offset)
		if g.window, g.windowStart = g.window[:n], offset; int64(n) < reach+g.size {
			return err
		}
	}
	from := g.window[offset-g.windowStart:]
	if rows.stride == g.size && g.rowBytes == g.size {
		copy(g.out[g.at:], from[:reach+g.size])
	} else {
		for i := range rows.length {
			copy(g.out[g.at+i*g.rowBytes:], from[i*rows.stride:][:g.size])
		}
	}
	g.at += g.step
	return nil
}

// number is the type of an array's values, or of each part of complex ones.
type number struct {
	kind      byte // 'f', 'i' or 'u'
	size      int
	bigEndian bool
}

// double is the type in which values that had to be parsed or converted are kept.
var double = number{kind: 'f', size: 8}

func appendDouble(to []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(to, math.Float64bits(x))
}

// decode keeps every value: a type that h5io cannot write becomes a wider one.
func (n number) decode(stored []byte, isComplex bool) any {
	if n.kind == 'f' && n.size > 2 || n.size == 1 || n.kind == 'i' && n.size < 8 {
		return Encoding{Complex: isComplex, kind: n.kind, size: n.size, bigEndian: n.bigEndian}.decode(stored)
	}
	toHostOrder(stored, n.size, n.bigEndian)
	switch {
	case n.kind == 'f':
		return converted(viewAs[uint16](stored), fromHalf)
	case n.size == 2:
		return converted(viewAs[uint16](stored), func(x uint16) int32 { return int32(x) })
	case n.size == 4:
		return converted(viewAs[uint32](stored), func(x uint32) int64 { return int64(x) })
	case n.kind == 'u':
		return widened(viewAs[uint64](stored))
	}
	return viewAs[int64](stored)
}

// fromHalf reads IEEE 754's binary16.
func fromHalf(bits uint16) float32 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	x := math.Ldexp(0x400+fraction, exponent-25)
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -24)
	case exponent == 0x1f && fraction == 0:
		x = math.Inf(1)
	case exponent == 0x1f:
		x = math.NaN()
	}
	return float32(math.Copysign(x, 0.5-float64(bits>>15)))
}

func converted[From, To any](values []From, convert func(From) To) []To {
	result := make([]To, len(values))
	for i, value := range values {
		result[i] = convert(value)
	}
	return result
}

func widened[T float32 | uint64 | int64 | int32 | int16 | int8 | uint8](values []T) []float64 {
	return converted(values, func(x T) float64 { return float64(x) })
}

// asFloats converts any real values that decode returns.
func asFloats(values any) []float64 {
	switch v := values.(type) {
	case []float32:
		return widened(v)
	case []int64:
		return widened(v)
	case []int32:
		return widened(v)
	case []int16:
		return widened(v)
	case []int8:
		return widened(v)
	case []uint8:
		return widened(v)
	}
	floats, _ := values.([]float64)
	return floats
}

// child returns the path of a member, under a name that HDF5 allows.
func child(group, name string) string {
	name = strings.NewReplacer("/", "_", "\x00", "").Replace(strings.ToValidUTF8(name, "_"))
	if strings.Trim(name, ".") == "" || path.Join(group, name) == schemas.Root {
		name += "_"
	}
	return path.Join(group, name)
}

// addArray adds an array, unless it is empty, under a name that is still free.
func (s *Source) addArray(a *array) error {
	switch {
	case slices.Contains(a.shape(), 0):
		return nil
	case len(s.arrays) == maxArrays:
		return fmt.Errorf("holds more than %d arrays; save the ones to analyse in a file of their own", maxArrays)
	case a.rowBytes() > maxRowBytes:
		return fmt.Errorf("a row of %s is larger than %d MiB; save it with time along its first axis", a.path, maxRowBytes>>20)
	}
	if s.taken == nil {
		s.taken = map[string]int{}
	}
	for name := a.path; s.taken[a.path] > 0; {
		s.taken[name]++
		a.path = fmt.Sprintf("%s_%d", name, s.taken[name])
	}
	s.taken[a.path], s.arrays = 1, append(s.arrays, a)
	return nil
}

// addMatrix adds an array whose axes have no names. Axes of one index go, a few
// long rows become columns, and a first column of times becomes a time axis.
func (s *Source) addMatrix(a *array) error {
	a.axes = slices.DeleteFunc(slices.Clone(a.axes), func(x axis) bool { return x.length == 1 })
	if len(a.axes) != 2 || slices.Contains(a.shape(), 0) {
		return s.addArray(a)
	}
	turned := a.axes[0].length <= fewChannels && a.axes[1].length > fewChannels
	if turned {
		a.axes[0], a.axes[1] = a.axes[1], a.axes[0]
		s.notef("%s is stored with its %d rows as columns", a.path, a.axes[1].length)
	}
	const looked = 1 << 16
	times := a.column(0)
	timed := a.rows() > fewChannels && trendOf(times.floats(looked)).rises()
	if timed {
		s.notef("the first column of %s rises throughout, and is taken as its time axis", a.path)
		// In a group of their own, the times cannot pass for another array's.
		if a.path != samplesPath {
			a.path = child(a.path, path.Base(samplesPath))
		}
		times.path = child(path.Dir(a.path), "time")
		a.parts, a.axes[1].length = a.column(1).parts, a.axes[1].length-1
		if err := s.addArray(times); err != nil {
			return err
		}
	}
	if a.axes[1].length == 1 {
		a.axes = a.axes[:1]
	} else if timed || turned {
		a.attrs = append(a.attrs, h5io.Attr{Name: "axes", Value: "time,channel"})
	}
	return s.addArray(a)
}

// trend sums up the steps of a column, to tell times from samples.
type trend struct {
	count, falls, ones int
	first, last        float64
	hasFractions       bool
}

func trendOf(values []float64) (t trend) {
	for _, x := range values {
		t.add(x)
	}
	return t
}

func (t *trend) add(x float64) {
	switch {
	case math.IsNaN(x):
		return
	case t.count == 0:
		t.first = x
	case x < t.last:
		t.falls++
	case x == t.last+1:
		t.ones++
	}
	t.count, t.last, t.hasFractions = t.count+1, x, t.hasFractions || x != math.Trunc(x)
}

// rises allows for a clock that is set back now and then.
func (t trend) rises() bool { return t.last > t.first && t.falls <= t.count/100 }

// counts reports whether the values only number the rows.
func (t trend) counts() bool {
	return (t.first == 0 || t.first == 1) && t.ones == t.count-1 && t.count > 1
}
