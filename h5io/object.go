package h5io

import (
	"errors"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tonewalk/tonewalk/h5io/internal/convention"
	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// object is a group or a dataset, or a link that leads to neither.
type object struct {
	hdf5.Object
	// Path is the one that the user knows, which differs from the stored one behind a reference.
	Path    string
	catalog *catalog
	// entry, from 1, marks one struct of an array.
	entry int
	// err says why the object cannot be opened.
	err error
	// passedOver is a note on what could not be read when this was chosen as the only series.
	passedOver string

	// These are worked out when first asked for.
	meaning   *convention.Meaning
	claims    []claim
	times     map[string][]string // by the key of the dataset that they serve
	grids     map[string]grid     // by the column and the range measured
	named     map[int][]string    // by axis
	keys      map[string]string   // the members
	unitsFor  map[string]convention.Statement
	described []string
}

func (o *object) name() string { return path.Base(o.Path) }

func (o *object) parent() *object { return o.catalog.object(path.Dir(o.Path)) }

func (o *object) memberPath(name string) string { return strings.TrimSuffix(o.Path, "/") + "/" + name }

func (o *object) member(name string) *object { return o.catalog.object(o.memberPath(name)) }

// memberByKey returns the member whose name has a [quantity.Key], or nil.
func (o *object) memberByKey(key string) *object {
	if o.keys == nil {
		o.keys = map[string]string{}
		for _, name := range o.Members {
			o.keys[quantity.Key(name)] = name
		}
	}
	if name, ok := o.keys[key]; ok {
		return o.member(name)
	}
	return nil
}

// attr returns the first attribute with one of the names, whatever its case
// and punctuation.
func (o *object) attr(names ...string) any {
	for _, name := range names {
		key := quantity.Key(name)
		if i := slices.IndexFunc(o.Attrs, func(a Attr) bool { return quantity.Key(a.Name) == key }); i >= 0 {
			return single(o.Attrs[i].Value)
		}
	}
	return nil
}

func (o *object) text(names ...string) string {
	text, _ := o.attr(names...).(string)
	return strings.TrimSpace(text)
}

// single reduces a stored value to a float64 or a string, if it is one or
// repeats one. Other numbers become a []float64.
func single(value any) any {
	switch v := value.(type) {
	case int64:
		return float64(v)
	case []int64:
		numbers := make([]float64, len(v))
		for i, n := range v {
			numbers[i] = float64(n)
		}
		return single(numbers)
	case []float64:
		if len(slices.Compact(slices.Clone(v))) == 1 {
			return v[0]
		}
	case []string:
		if len(v) == 1 {
			return v[0]
		}
	}
	return value
}

func (o *object) fail(err error) error {
	if _, located := errors.AsType[*Error](err); located || err == nil {
		return err
	}
	return &Error{File: o.catalog.file, Object: o.Path, Err: err}
}

// value returns the content of a small dataset, as single does, or nil.
func (o *object) value() any {
	const small = 4096
	if o.IsGroup && o.content().IsDataset {
		return o.content().value()
	}
	if !o.IsDataset || o.Elements() > small || o.Element.Size > small {
		return nil
	}
	var empty any = []float64{}
	if len(o.Element.Fields) == 0 {
		empty = []string{}
	}
	values, err := o.ReadWhole(empty)
	if err != nil {
		return nil
	}
	if codes, ok := values.([]float64); ok && o.convention().Characters {
		return o.spelt(codes)
	}
	return single(values)
}

// spelt returns the text in the codes of MATLAB's UTF-16, or of Octave's UTF-8.
func (o *object) spelt(codes []float64) string {
	var text []byte
	for _, code := range codes {
		if o.Element.Size == 1 {
			text = append(text, byte(int(code)))
		} else {
			text = utf8.AppendRune(text, rune(code))
		}
	}
	return string(text)
}

// variable returns the group that gives its name to a value within it, or else the object.
func (o *object) variable() *object {
	if o.Path != "/" && o.parent().convention().Content == o.name() {
		return o.parent()
	}
	return o
}

// texts returns the content of a vector of names, which may be numbers, or nil.
func (o *object) texts() []string {
	if !o.isVector() || o.length() > maxNames {
		return nil
	}
	if len(o.Element.Fields) == 0 {
		texts, _ := o.ReadWhole([]string{})
		names, _ := texts.([]string)
		return names
	}
	values, _ := o.ReadWhole([]float64{})
	numbers, _ := values.([]float64)
	var names []string
	for _, number := range numbers {
		names = append(names, strconv.FormatFloat(number, 'f', -1, 64))
	}
	return names
}
