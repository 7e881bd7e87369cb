package codec

import (
	"fmt"
	"reflect"
	"slices"
	"sync"
)

// places gives, for each stored name, the way to its field in a struct type.
type places map[string][]int

// knownPlaces maps a reflect.Type to its places. Reading tags is slow, and a
// small file would spend longer on that than on its spectra.
var knownPlaces sync.Map

// tagged returns the struct that value is or points to, and its tagged fields.
func tagged(value any) (reflect.Value, places, error) {
	v := reflect.Indirect(reflect.ValueOf(value))
	if v.Kind() != reflect.Struct {
		return v, nil, fmt.Errorf("%T is not a struct or a pointer to one", value)
	}
	if known, ok := knownPlaces.Load(v.Type()); ok {
		return v, known.(places), nil
	}
	found := places{}
	found.collect(v.Type(), "", nil)
	knownPlaces.Store(v.Type(), found)
	return v, found, nil
}

func (p places) collect(t reflect.Type, prefix string, outer []int) {
	for field := range t.Fields() {
		tag, ok := field.Tag.Lookup("h5")
		switch place := slices.Concat(outer, field.Index); {
		case field.Type.Kind() == reflect.Struct && (ok || field.Anonymous):
			p.collect(field.Type, prefix+tag, place)
		case ok && field.IsExported():
			p[prefix+tag] = place
		}
	}
}
