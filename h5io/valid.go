package h5io

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// exclusion is what a user leaves out of a series. It holds no handle.
type exclusion struct {
	missing []float64
	// flags, unless it is nil, leads to a flag for each sample. The rest is as in [stream.Mask].
	flags route
	mark  float64
	equal bool
}

// flag returns the name in [Query.Valid], and the value that follows it, if any.
func (q Query) flag() (name, value string) {
	name, value, _ = strings.Cut(q.Valid, "=")
	return strings.TrimSpace(name), strings.TrimSpace(value)
}

// meanings returns the values of a flag and the word for each, as the CF conventions list them, or nil.
func (o *object) meanings() (values []float64, words []string) {
	values, _ = o.attr("flag_values").([]float64)
	if words = strings.Fields(o.text("flag_meanings")); len(words) != len(values) || len(words) == 0 {
		return nil, nil
	}
	return values, words
}

// markFor returns the number that a user's value of a flag stands for. With no value that is 0.
func (t *timeAxis) markFor(name, value string) (float64, error) {
	values, words := t.meanings()
	mark, err := strconv.ParseFloat(cmp.Or(value, "0"), 64)
	switch i := indexOfName(words, strings.Join(strings.Fields(value), "_")); {
	case i >= 0:
		return values[i], nil
	case words != nil && (err != nil || !slices.Contains(values, mark)):
		return 0, fmt.Errorf("--valid %s holds %s; name the one to keep, as in --valid %s", name, abridged(words), usertext.Word(name+"="+words[0]))
	case err != nil:
		return 0, fmt.Errorf("--valid %s holds numbers, and %.40q is none", name, value)
	}
	return mark, nil
}

// exclusion finds what a query leaves out.
func (v view) exclusion(ctx context.Context, q Query) (e exclusion, err error) {
	if e.missing = q.Missing; q.Valid == "" {
		return e, nil
	}
	name, value := q.flag()
	t, err := v.findVector(ctx, "--valid", name, v.time)
	if err != nil {
		return e, err
	} else if t.date != nil {
		return e, fmt.Errorf("--valid %s is text; name a column or a dataset of numbers", t)
	}
	e.flags, e.equal = route{t.strand(v)}, value != ""
	e.mark, err = t.markFor(name, value)
	return e, err
}

// strand returns the way to the values that go with the picked samples of a view.
func (t *timeAxis) strand(v view) strand {
	return strand{dataset: t.Path, field: t.field.Name, line: t.line(v.ranges[v.time])}
}

// masked applies to the samples of a route the valid range that their file states, and the user's exclusion.
func (cat *catalog) masked(samples stream.Stream, r route, format sample.Format) (stream.Stream, error) {
	o, e, number := cat.object(r[0].dataset), r[0].exclusion, format.Parts[0]
	valid := o.convention().Valid
	if valid == nil && e.flags == nil && e.missing == nil {
		return samples, nil
	}
	mask := stream.Mask{Least: math.Inf(-1), Most: math.Inf(1), Equal: e.equal}
	packing := o.packing(field{Parts: format.Parts}, "")
	packed := func(x float64) float64 { return (x-packing.Offset)/packing.Scale + number.Midpoint() }
	if valid != nil {
		limits := *valid
		// The limits are those of the stored values, unless those are whole and they are not.
		if number.Kind != sample.Float && (limits[0] != math.Trunc(limits[0]) || limits[1] != math.Trunc(limits[1])) && packing.Scale > 0 {
			limits = [2]float64{packed(limits[0]), packed(limits[1])}
		}
		if least, most := number.Nearest(limits[0]), number.Nearest(limits[1]); least < most {
			mask.Least, mask.Most = least, most
		}
	}
	for _, x := range e.missing { // as it is stored, or as it reads when unpacked
		unpacked := packed(x)
		if number.Kind != sample.Float && math.Abs(unpacked-math.Round(unpacked)) < 0.01 {
			unpacked = math.Round(unpacked)
		}
		mask.Missing = append(mask.Missing, number.Nearest(x), number.Nearest(unpacked))
	}
	if e.flags != nil {
		a, flags, err := cat.object(e.flags[0].dataset).openStrand(e.flags[0])
		if err != nil {
			return nil, cat.object(e.flags[0].dataset).fail(err)
		}
		flags.Fills = nil // which may be the very mark
		mask.Flags, mask.Mark = a.Stream(flags, e.flags[0].line), flags.Parts[0].Nearest(e.mark)
	}
	return stream.Masked(samples, valuesPerSample(len(r) == 2 || len(format.Parts) == 2 || r[0].line.Span == 2), mask), nil
}

// notesOnMarks tells of a valid range, and of a flag beside the samples that is not used.
func (v view) notesOnMarks(ctx context.Context, q Query, own string) (notes []string) {
	if v.convention().Valid != nil {
		notes = append(notes, "values outside the file's valid range are gaps")
	}
	switch name, words := v.unusedFlag(ctx, own); {
	case name == "" || q.Valid != "":
	case words != nil:
		notes = append(notes, fmt.Sprintf("%s marks the samples as %s, and is not used; --valid %s keeps only those so marked",
			name, abridged(words), usertext.Word(name+"="+words[0])))
	default:
		notes = append(notes, fmt.Sprintf("%s seems to mark the samples, and is not used; --valid %s leaves out those where it is 0, and --valid %s keeps only those",
			name, usertext.Word(name), usertext.Word(name+"=0")))
	}
	return notes
}

// unusedFlag returns the name of a column or of a dataset nearby that may flag each sample, or "", and any words for its values.
func (v view) unusedFlag(ctx context.Context, own string) (name string, words []string) {
	if labels := v.labels(ctx); len(labels) <= fewMembers {
		if i := slices.IndexFunc(labels, func(label string) bool { return label != own && quantity.MayBeFlag(label) }); i >= 0 {
			return labels[i], nil
		}
	}
	for _, group := range []*object{v.parent(), v.parent().memberByKey("spare")} {
		for i := 0; group != nil && i < len(group.Members) && len(group.Members) <= fewMembers; i++ {
			o := group.member(group.Members[i]).content()
			if o != v.object && o.isVector() && o.length() == v.Shape[v.time] && (o.isSeries() && o.purpose() == "flags" || o.isTruths()) {
				_, words = o.meanings()
				return cmp.Or(o.text("source_name"), o.text("source_column"), group.Members[i]), words
			}
		}
	}
	return "", nil
}

// hasFewLevels reports whether a dataset begins with as few different values as a flag has, and a signal has not.
func (o *object) hasFewLevels() bool {
	const looked, few = 1024, 16
	ctx := context.Background() // for one short read
	t, values := o.asTimeAxis(ctx, ""), make([]float64, min(o.length(), looked))
	if t == nil {
		return false
	}
	_, err := t.withStamps(ctx, index.Range{Step: 1, Count: int64(len(values))}, func(s clock.Stamps) error { return s.Read(values, 0) })
	values = slices.DeleteFunc(values, math.IsNaN)
	slices.Sort(values)
	return err == nil && len(slices.Compact(values)) <= few
}

// isTruths reports whether a dataset holds an enumeration, as a mask from h5py does, or MATLAB's logical values.
func (o *object) isTruths() bool {
	return len(o.Element.Flags) == 1 && o.Element.Flags[0].Name == "" || o.text("MATLAB_class") == "logical"
}

// fewMembers bounds a group or a table all of whose members are looked at for each series.
const fewMembers = 64
