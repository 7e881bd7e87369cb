package tree

import (
	"encoding/binary"
	"reflect"
	"slices"
	"sync"
	"unsafe"
	"weak"
)

// Pack returns a function that gives a group equal to g. It holds bytes in place of hundreds of
// pointers, which the collector would follow again and again. The group must not be changed.
func Pack(g *Group) func() *Group {
	p := new(packed)
	p.group(g)
	p.bytes, p.isReading = slices.Clone(p.bytes), true
	var mu sync.Mutex
	var last weak.Pointer[Group] // serves a burst of calls
	return func() *Group {
		mu.Lock()
		defer mu.Unlock()
		out := last.Value()
		if out == nil {
			reader := *p
			reader.group(made(&out))
			last = weak.Make(out)
		}
		return out
	}
}

// packed is written and read by the same methods, which so cannot disagree.
type packed struct {
	isReading bool
	bytes     []byte
	kept      []any
}

func (p *packed) group(g *Group) {
	p.text(&g.Name)
	each(p, (*[]Attr)(&g.Attrs), p.attr)
	each(p, &g.Others, p.text)
	each(p, &g.Groups, func(sub **Group) { p.group(made(sub)) })
	each(p, &g.Datasets, func(member **Dataset) {
		d := made(member)
		p.text(&d.Name)
		each(p, (*[]Attr)(&d.Attrs), p.attr)
		each(p, &d.Shape, p.number)
		each(p, &d.Dims, p.text)
		p.value(&d.Data)
	})
}

func made[T any](pointer **T) *T {
	if *pointer == nil {
		*pointer = new(T)
	}
	return *pointer
}

func (p *packed) attr(a *Attr) {
	p.text(&a.Name)
	p.value(&a.Value)
}

// The kinds of value. The first are kept as they are.
const (
	asItIs = iota
	aString
	anInteger
	aFloat
	someStrings
	someIntegers
	someFloats
)

var kinds = map[reflect.Type]int{
	reflect.TypeFor[string](): aString, reflect.TypeFor[int64](): anInteger, reflect.TypeFor[float64](): aFloat,
	reflect.TypeFor[[]string](): someStrings, reflect.TypeFor[[]int64](): someIntegers, reflect.TypeFor[[]float64](): someFloats,
}

func (p *packed) value(v *any) {
	const mostCopied = 8 // elements; the stages' results share the longer arrays
	kind := asItIs
	if value := reflect.ValueOf(*v); value.Kind() != reflect.Slice || value.Len() <= mostCopied {
		kind = kinds[reflect.TypeOf(*v)]
	}
	switch p.number(&kind); kind {
	case asItIs:
		if p.isReading {
			*v, p.kept = p.kept[0], p.kept[1:]
		} else {
			p.kept = append(p.kept, *v)
		}
	case aString:
		boxed(p, v, p.text)
	case anInteger:
		boxed(p, v, func(x *int64) { word(p, x) })
	case aFloat:
		boxed(p, v, func(x *float64) { word(p, x) })
	case someStrings:
		boxed(p, v, func(list *[]string) { each(p, list, p.text) })
	case someIntegers:
		boxed(p, v, func(list *[]int64) { each(p, list, func(x *int64) { word(p, x) }) })
	case someFloats:
		boxed(p, v, func(list *[]float64) { each(p, list, func(x *float64) { word(p, x) }) })
	}
}

func boxed[T any](p *packed, v *any, visit func(*T)) {
	content, _ := (*v).(T)
	if visit(&content); p.isReading {
		*v = content
	}
}

func each[T any](p *packed, list *[]T, visit func(*T)) {
	count := len(*list)
	if *list == nil {
		count = -1
	}
	if p.number(&count); p.isReading && count >= 0 {
		*list = make([]T, count)
	}
	for i := range *list {
		visit(&(*list)[i])
	}
}

func (p *packed) number(n *int) {
	if !p.isReading {
		p.bytes = binary.AppendVarint(p.bytes, int64(*n))
		return
	}
	value, size := binary.Varint(p.bytes)
	*n, p.bytes = int(value), p.bytes[size:]
}

func word[T int64 | float64](p *packed, x *T) {
	if memory := (*[8]byte)(unsafe.Pointer(x))[:]; p.isReading {
		p.bytes = p.bytes[copy(memory, p.bytes):]
	} else {
		p.bytes = append(p.bytes, memory...)
	}
}

func (p *packed) text(s *string) {
	length := len(*s)
	if p.number(&length); p.isReading {
		*s, p.bytes = unsafe.String(unsafe.SliceData(p.bytes), length), p.bytes[length:] // the bytes never change
	} else {
		p.bytes = append(p.bytes, *s...)
	}
}
