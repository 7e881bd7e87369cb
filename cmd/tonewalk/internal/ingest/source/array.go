package source

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/schemas"
)

// These limit the arrays of one file.
const (
	MaxArrays   = 10_000
	maxRank     = 16
	maxRowBytes = 256 << 20 // of all the channels at one time
	// FewChannels is the most that h5io takes for channels without being told.
	FewChannels = 64
)

// An Array is a variable of a file that names its contents. It becomes the
// dataset of that name, and h5io then finds its rate and its time axis as it
// would in any HDF5 file.
type Array struct {
	Path  string
	Attrs h5io.Attrs
	// Dims names the arrays that are the coordinates of its axes, or is nil.
	Dims []string

	Number Number
	Data   io.ReaderAt
	// Parts holds the offset of the first value, and for a complex array also
	// that of its imaginary part.
	Parts []int64
	Axes  []Axis
}

// Axis is one dimension of an array, with the bytes from one index to the next.
type Axis struct{ Length, Stride int64 }

// Packed returns the axes of elements that follow each other without a gap,
// and the bytes in all. It reports false if those would exceed limit.
func Packed(shape []int64, size int64, columnMajor bool, limit int64) (axes []Axis, total int64, ok bool) {
	if axes, total = make([]Axis, len(shape)), size; slices.Contains(shape, 0) {
		total = 0
	}
	for n := range shape {
		i := len(shape) - 1 - n
		if columnMajor {
			i = n
		}
		if shape[i] < 0 || shape[i] > 0 && total > limit/shape[i] {
			return nil, 0, false
		}
		axes[i], total = Axis{shape[i], total}, total*shape[i]
	}
	return axes, total, total <= limit && len(shape) <= maxRank
}

// IsComplex reports whether a value has two parts.
func (a *Array) IsComplex() bool { return len(a.Parts) == 2 }

// Shape returns the length of each axis.
func (a *Array) Shape() []int {
	shape := make([]int, len(a.Axes))
	for i, axis := range a.Axes {
		shape[i] = int(axis.Length)
	}
	return shape
}

// Rows returns the length of the first axis; a scalar is one row.
func (a *Array) Rows() int64 {
	if len(a.Axes) == 0 {
		return 1
	}
	return a.Axes[0].Length
}

// RowBytes returns the size of the values at one index of the first axis.
func (a *Array) RowBytes() int64 {
	size := int64(a.Number.Size * len(a.Parts))
	for _, axis := range a.Axes[min(1, len(a.Axes)):] {
		size *= axis.Length
	}
	return size
}

// Read returns some rows, in row-major order, as a slice that h5io can write.
func (a *Array) Read(first, count int64) (any, error) {
	stored := make([]byte, count*a.RowBytes())
	for i, origin := range a.Parts {
		g := gatherer{data: a.Data, size: int64(a.Number.Size), out: stored, at: int64(i * a.Number.Size),
			step: int64(a.Number.Size * len(a.Parts)), rowBytes: a.RowBytes()}
		if err := g.gather(a.Axes, origin, first, count); err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", a.Path, err)
		}
	}
	return a.Number.Decode(stored, a.IsComplex()), nil
}

// floats returns the first values of a real vector, up to a limit.
func (a *Array) floats(limit int64) []float64 {
	values, err := a.Read(0, min(a.Rows(), limit))
	if err != nil || a.IsComplex() {
		return nil // copying the array will say why
	}
	return AsFloats(values)
}

// Column returns one index of the second of two axes.
func (a *Array) Column(i int64) *Array {
	c := *a
	c.Axes, c.Parts = a.Axes[:1:1], slices.Clone(a.Parts)
	for j := range c.Parts {
		c.Parts[j] += i * a.Axes[1].Stride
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

func (g *gatherer) gather(axes []Axis, origin, first, count int64) error {
	const windowBytes = 4 << 20
	along := Axis{1, g.size}
	if len(axes) > 0 {
		along, axes = axes[0], axes[1:]
	}
	// One read spans the axes that lie within a row's stride.
	span := g.size
	for _, inner := range axes {
		if inner.Stride < along.Stride {
			span += (inner.Length - 1) * inner.Stride
		}
	}
	batch, start := max(1, windowBytes/along.Stride), g.at
	for row := int64(0); row < count; row += batch {
		g.at = start + row*g.rowBytes
		if err := g.walk(axes, origin+(first+row)*along.Stride, Axis{min(batch, count-row), along.Stride}, span); err != nil {
			return err
		}
	}
	return nil
}

// walk copies, for each place in a row, the values of some rows.
func (g *gatherer) walk(inner []Axis, offset int64, rows Axis, span int64) error {
	if len(inner) > 0 {
		for i := range inner[0].Length {
			if err := g.walk(inner[1:], offset+i*inner[0].Stride, rows, span); err != nil {
				return err
			}
		}
		return nil
	}
	reach := (rows.Length - 1) * rows.Stride
	if offset < g.windowStart || offset+reach+g.size > g.windowStart+int64(len(g.window)) {
		g.window = slices.Grow(g.window[:0], int(reach+span))[:reach+span]
		n, err := g.data.ReadAt(g.window, offset)
		if g.window, g.windowStart = g.window[:n], offset; int64(n) < reach+g.size {
			return err
		}
	}
	from := g.window[offset-g.windowStart:]
	if rows.Stride == g.size && g.rowBytes == g.size {
		copy(g.out[g.at:], from[:reach+g.size])
	} else {
		for i := range rows.Length {
			copy(g.out[g.at+i*g.rowBytes:], from[i*rows.Stride:][:g.size])
		}
	}
	g.at += g.step
	return nil
}

// Number is the type of an array's values, or of each part of complex ones.
type Number struct {
	Kind      byte // 'f', 'i' or 'u'
	Size      int
	BigEndian bool
}

// Double is the type in which values that had to be parsed or converted are kept.
var Double = Number{Kind: 'f', Size: 8}

// AppendDouble appends a value as [Double] stores it.
func AppendDouble(to []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(to, math.Float64bits(x))
}

// Decode keeps every value: a type that h5io cannot write becomes a wider one.
func (n Number) Decode(stored []byte, isComplex bool) any {
	if n.Kind == 'f' && n.Size > 2 || n.Size == 1 || n.Kind == 'i' {
		return Encoding{Complex: isComplex, Kind: n.Kind, Size: n.Size, BigEndian: n.BigEndian}.Decode(stored)
	}
	toHostOrder(stored, n.Size, n.BigEndian)
	switch {
	case n.Kind == 'f':
		return converted(viewAs[uint16](stored), fromHalf)
	case n.Size == 2:
		return converted(viewAs[uint16](stored), func(x uint16) int32 { return int32(x) })
	case n.Size == 4:
		return converted(viewAs[uint32](stored), func(x uint32) int64 { return int64(x) })
	}
	return widened(viewAs[uint64](stored))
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

// AsFloats converts any real values that decode returns.
func AsFloats(values any) []float64 {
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

// Child returns the path of a member, under a name that HDF5 allows.
func Child(group, name string) string {
	name = strings.NewReplacer("/", "_", "\x00", "").Replace(usertext.Legacy(name))
	if strings.Trim(name, ".") == "" || path.Join(group, name) == schemas.Root {
		name += "_"
	}
	return path.Join(group, name)
}

// SetAside marks an array as no series, though a flag may name it.
func (a *Array) SetAside(role string) {
	a.Attrs = append(slices.Clip(a.Attrs), h5io.Attr{Name: roleAttr, Value: role})
}

// IsAside reports whether [Array.SetAside] has marked it.
func (a *Array) IsAside() bool { return a.Attrs.Get(roleAttr) != nil }

const roleAttr = "source_role"

// AddArray adds an array, unless it is empty, under a name that is still free.
func (s *Source) AddArray(a *Array) error {
	switch {
	case slices.Contains(a.Shape(), 0):
		return nil
	case len(s.Arrays) == MaxArrays:
		return fmt.Errorf("holds more than %d arrays; save the ones to analyse in a file of their own", MaxArrays)
	case a.RowBytes() > maxRowBytes:
		return fmt.Errorf("a row of %s is larger than %d MiB; save it with time along its first axis", a.Path, maxRowBytes>>20)
	}
	if s.taken == nil {
		s.taken = map[string]int{}
	}
	for name := a.Path; s.taken[a.Path] > 0; {
		s.taken[name]++
		a.Path = fmt.Sprintf("%s_%d", name, s.taken[name])
	}
	s.taken[a.Path], s.Arrays = 1, append(s.Arrays, a)
	return nil
}

// AddMatrix adds an array whose axes have no names. Axes of one index go, a few
// long rows become columns, and a first column of times becomes a time axis.
func (s *Source) AddMatrix(a *Array) error {
	a.Axes = slices.DeleteFunc(slices.Clone(a.Axes), func(x Axis) bool { return x.Length == 1 })
	if len(a.Axes) != 2 || slices.Contains(a.Shape(), 0) {
		return s.AddArray(a)
	}
	turned := a.Axes[0].Length <= FewChannels && a.Axes[1].Length > FewChannels
	if turned {
		a.Axes[0], a.Axes[1] = a.Axes[1], a.Axes[0]
		s.Notef("%s is stored with its %d rows as columns", a.Path, a.Axes[1].Length)
	}
	const looked = 1 << 16
	times := a.Column(0)
	timed := a.Rows() > FewChannels && trendOf(times.floats(looked)).Rises()
	if timed {
		s.Notef("the first column of %s rises throughout, and is taken as its time axis", a.Path)
		// In a group of their own, the times cannot pass for another array's.
		if a.Path != SamplesPath {
			a.Path = Child(a.Path, path.Base(SamplesPath))
		}
		times.Path = Child(path.Dir(a.Path), "time")
		a.Parts, a.Axes[1].Length = a.Column(1).Parts, a.Axes[1].Length-1
		if err := s.AddArray(times); err != nil {
			return err
		}
	}
	if a.Axes[1].Length == 1 {
		a.Axes = a.Axes[:1]
	} else if timed || turned {
		a.Attrs = append(a.Attrs, h5io.Attr{Name: "axes", Value: "time,channel"})
	}
	return s.AddArray(a)
}

// Trend sums up the steps of a column, to tell times from samples.
type Trend struct {
	Count, Falls, ones int
	First, Last        float64
	HasFractions       bool
}

func trendOf(values []float64) (t Trend) {
	for _, x := range values {
		t.Add(x)
	}
	return t
}

// Add takes the next value, unless it is missing.
func (t *Trend) Add(x float64) {
	switch {
	case math.IsNaN(x):
		return
	case t.Count == 0:
		t.First = x
	case x < t.Last:
		t.Falls++
	case x == t.Last+1:
		t.ones++
	}
	t.Count, t.Last, t.HasFractions = t.Count+1, x, t.HasFractions || x != math.Trunc(x)
}

// Rises allows for a clock that is set back now and then.
func (t Trend) Rises() bool { return t.Last > t.First && t.Falls <= t.Count/100 }

// Counts reports whether the values only number the rows.
func (t Trend) Counts() bool {
	return (t.First == 0 || t.First == 1) && t.ones == t.Count-1 && t.Count > 1
}

// IsSmall reports whether an array is not worth chunks.
func (a *Array) IsSmall() bool { return a.Rows()*a.RowBytes() <= 4<<10 }

// IsTime reports whether the array is plainly a time axis.
func (a *Array) IsTime() bool {
	_, isTime := quantity.IsTime(path.Base(a.Path))
	return isTime || len(a.Dims) == 1 && a.Path == "/"+a.Dims[0] && IsTimeUnit(a.Attrs.Text("units"))
}

// IsTimeUnit reports whether a unit is a length of time.
func IsTimeUnit(unit string) bool {
	seconds, _ := quantity.TimeUnit(unit)
	return seconds != 0
}
