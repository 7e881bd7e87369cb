package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/internal/glob"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// ErrNoSeries reports a file that holds nothing to analyse.
var ErrNoSeries = errors.New("holds no series of samples")

const (
	// shortestSeries is the length below which a dataset yields to a longer one.
	shortestSeries = 100
	// A dataset with no rate of its own is taken for metadata if it has at most
	// largestMetadata elements, and another has dwarfing times as many.
	largestMetadata, dwarfing = 4096, 16
)

// isSeries reports whether the object is an array of numbers.
func (o *object) isSeries() bool {
	return o.IsDataset && len(o.Shape) > 0 && len(o.Element.Fields) > 0 && !o.convention().NotNumbers
}

// purpose says what an array is for, if that is not to hold a signal.
func (o *object) purpose() string {
	isTime := isTimeName(o.name())
	endsIn := func(suffixes ...string) bool {
		return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(quantity.Key(o.name()), suffix) })
	}
	isVector := o.isVector() && len(o.Element.Fields) == 1 && !o.Element.Fields[0].IsComplex()
	meaning := o.convention()
	switch {
	case meaning.Purpose != "":
		return meaning.Purpose
	case meaning.Columns != nil && !slices.ContainsFunc(meaning.Columns, func(name string) bool { return !isTimeName(name) }):
		return "time axis"
	case isVector && (isTime || o.holdsDates() || endsIn("time", "times", "timestamp", "timestamps", "timearray") || quantity.Mentions(o.name(), "tick", "ticks")):
		return "time axis"
	case o.text("CLASS") == "DIMENSION_SCALE" || isVector && meaning.IsAxis:
		return "axis"
	case quantity.IsFlag(o.name()) || quantity.MayBeFlag(o.name()) && o.hasFewLevels():
		return "flags"
	case o.Elements() <= 1 && !meaning.Series:
		return "metadata"
	}
	return ""
}

// survey returns the file's arrays and broken objects, and the purpose of each
// array that a person would not count as one of its series.
func (cat *catalog) survey(ctx context.Context) ([]*object, map[*object]string, error) {
	everything, err := cat.search(ctx)
	if err != nil {
		return nil, nil, err
	}
	objects := slices.DeleteFunc(slices.Clone(everything), func(o *object) bool { return o.err == nil && !o.isSeries() })
	purposes := map[*object]string{}
	for _, o := range objects {
		for i := 0; o.err == nil && i < len(o.convention().Auxiliary); i++ {
			purposes[cat.objects[o.parent().memberPath(o.convention().Auxiliary[i])]] = "auxiliary"
		}
	}
	delete(purposes, nil)
	largest, longest := 0.0, int64(0)
	for _, o := range objects {
		if o.err != nil {
			continue
		}
		if purposes[o] = cmp.Or(o.purpose(), purposes[o]); purposes[o] == "" {
			largest, longest = max(largest, o.Elements()), max(longest, o.length())
		}
	}
	for o, purpose := range purposes {
		hasRate := slices.ContainsFunc(o.ownClaims(), func(c claim) bool { return c.kind == quantity.Rate })
		dwarfed := !hasRate && o.Elements() <= largestMetadata && o.Elements()*dwarfing <= largest
		if purpose == "" && (dwarfed || o.length() < shortestSeries && longest >= shortestSeries) {
			purposes[o] = "metadata"
		}
	}
	for _, o := range objects {
		if s := o.asStack(ctx, request{}); s != nil {
			purposes[s.frequencies.object], purposes[s.stamps.object] = "axis", "time axis"
		}
	}
	markCoordinates(ctx, objects, purposes)
	return objects, purposes, nil
}

// markCoordinates finds, among a few rival series, those that are by their
// values only the coordinates of another, whatever their names.
func markCoordinates(ctx context.Context, objects []*object, purposes map[*object]string) {
	const few = 16
	rivals := slices.DeleteFunc(slices.Clone(objects), func(o *object) bool { return o.err != nil || purposes[o] != "" })
	for i := 0; i < len(rivals) && len(rivals) <= few; i++ {
		o := rivals[i]
		hasUser := slices.ContainsFunc(rivals, func(user *object) bool {
			return user != o && purposes[user] == "" && slices.Contains(user.Shape, o.length())
		})
		if hasUser && o.convention().Columns == nil && o.isRamp(ctx) {
			purposes[o] = "axis"
		}
	}
}

// only returns the one series in a group that the query can mean.
func (cat *catalog) only(ctx context.Context, q Query, group string) (*object, error) {
	objects, purposes, err := cat.survey(ctx)
	if err != nil {
		return nil, err
	}
	var series, broken []*object
	for _, o := range objects {
		switch {
		case !strings.HasPrefix(o.Path, group):
		case o.err != nil && !errors.Is(o.err, errors.ErrUnsupported):
			broken = append(broken, o)
		case purposes[o] == "" && (q.Imag == "" || o.sibling(q.Imag) != o) && !q.describesWith(o):
			series = append(series, o)
		}
	}
	if holders := withColumn(ctx, series, q); len(holders) > 0 {
		series = holders
	}
	switch {
	case len(series) == 1:
		return series[0], series[0].passOver(broken)
	case len(series) == 0 && len(broken) > 0:
		return nil, broken[0].fail(broken[0].err)
	case len(objects) == 0:
		err = ErrNoSeries
	case len(series) == 0:
		err = fmt.Errorf("%w, only %s; name one with --dataset to read it anyway", ErrNoSeries, abridged(pathsOf(objects)))
	case !slices.ContainsFunc(series, func(o *object) bool { return o.convention().Columns == nil || o.parent() != series[0].parent() }):
		var columns []string
		for _, o := range series {
			columns = append(columns, slices.DeleteFunc(slices.Clone(o.convention().Columns), o.isClock)...)
		}
		return nil, series[0].parent().fail(fmt.Errorf("has the fields %s; pick one with --field", abridged(columns)))
	default:
		err = fmt.Errorf("holds %d series: %s; pick with --dataset%s", len(series), abridged(pathsOf(series)), pairHint(series))
		if i := slices.IndexFunc(series, func(o *object) bool { return o.err != nil }); i >= 0 {
			err = fmt.Errorf("%w. %s cannot be read: %v", err, series[i].Path, series[i].err) //nolint:errorlint // the choice is the failure
		}
	}
	return nil, &Error{File: cat.file, Err: err}
}

// passOver lets the only series that can be read stand for a file, and names what cannot. It fails
// if that is stored in the file itself, where a link may lead to anything.
func (o *object) passOver(broken []*object) error {
	if len(broken) == 0 || !o.IsDataset {
		return nil
	}
	if i := slices.IndexFunc(broken, func(b *object) bool { return b.Target == "" && b.File != nil }); i >= 0 {
		return broken[i].fail(fmt.Errorf("%w; to read %s in its place give --dataset %s", broken[i].err, o.Path, usertext.Word(o.Path)))
	}
	o.passedOver = fmt.Sprintf("%s is the only series that can be read, and another may be meant; %s: %v", o.Path, abridged(pathsOf(broken)), broken[0].err)
	return nil
}

// withColumn returns the series that have the column or the channel that a query names.
func withColumn(ctx context.Context, series []*object, q Query) []*object {
	name := q.Field
	if channels, _ := index.ParseChannels(q.Channel); name == "" {
		name = channels.FirstName()
	}
	return slices.DeleteFunc(slices.Clone(series), func(o *object) bool { return name == "" || indexOfName(o.labels(ctx), name) < 0 })
}

// pairHint points out two datasets that look like the parts of one series.
func pairHint(series []*object) string {
	const compared = 16
	series = series[:min(len(series), compared)]
	for _, re := range series {
		for _, im := range series {
			if quantity.IsPair(re.Path, im.Path) && slices.Equal(re.Shape, im.Shape) {
				return fmt.Sprintf(", or join two as complex samples with --dataset %s --imag %s", usertext.Word(re.Path), usertext.Word(im.Path))
			}
		}
	}
	if a, b := series[0], series[1]; len(series) == 2 && a.err == nil && a.isVector() && slices.Equal(a.Shape, b.Shape) && a.valueUnit() == b.valueUnit() &&
		!slices.ContainsFunc(slices.Concat(a.Element.Fields, b.Element.Fields), field.IsComplex) {
		return fmt.Sprintf("; if they are I and Q, give --dataset %s --imag %s", usertext.Word(a.Path), usertext.Word(b.Path))
	}
	return ""
}

func pathsOf(objects []*object) []string {
	paths := make([]string, len(objects))
	for i, o := range objects {
		paths[i] = o.Path
	}
	return paths
}

// sibling returns the object with a name in the same group, or else at that path.
func (o *object) sibling(name string) *object {
	if near := o.catalog.object(path.Join(path.Dir(o.Path), name)); !path.IsAbs(name) && near.err == nil {
		return near
	}
	return o.catalog.object(path.Join("/", name))
}

// match returns the datasets that the query names, each once.
func (cat *catalog) match(ctx context.Context, q Query) ([]*object, error) {
	if len(q.Datasets) == 0 {
		o, err := cat.only(ctx, q, "/")
		return []*object{o}, err
	}
	var matched []*object
	seen := map[*object]bool{}
	for _, pattern := range q.Datasets {
		objects, err := cat.matchOne(ctx, q, path.Join("/", pattern))
		if err != nil {
			return nil, err
		}
		for _, o := range objects {
			if !seen[o] {
				matched, seen[o] = append(matched, o), true
			}
		}
	}
	return matched, nil
}

func (cat *catalog) matchOne(ctx context.Context, q Query, pattern string) ([]*object, error) {
	o := cat.object(pattern).content()
	if entries := o.everyEntry(); len(entries) > 0 {
		return entries, nil
	}
	if o.IsGroup && o.convention().Table {
		o, err := cat.only(ctx, q, o.home().memberPath(""))
		return []*object{o}, err
	}
	if !o.IsGroup && !errors.Is(o.err, hdf5.ErrNoObject) {
		return []*object{o}, nil
	}
	objects, purposes, err := cat.survey(ctx)
	if err != nil {
		return nil, err
	}
	wanted := glob.Compile(pattern)
	var series, others, all []*object
	for _, candidate := range objects {
		if candidate.err == nil && purposes[candidate] == "" {
			all = append(all, candidate)
		}
		switch {
		case !o.IsGroup && candidate.err == nil && candidate.text("source_column") != "" && candidate.isCalled(pattern[1:]):
			return []*object{candidate}, nil
		case o.IsGroup || !wanted.MatchString(candidate.Path):
		case purposes[candidate] == "" && (candidate.err == nil || errors.Is(candidate.err, errors.ErrUnsupported)):
			series = append(series, candidate)
		default:
			others = append(others, candidate)
		}
	}
	switch {
	case len(series) > 0:
		return series, nil
	case len(others) > 0:
		return others, nil
	case len(all) == 0:
		return nil, o.fail(fmt.Errorf("%w, and the file holds no series", hdf5.ErrNoObject))
	case o.IsGroup:
		return nil, o.fail(fmt.Errorf("is a group, not a dataset; the series are %s", abridged(pathsOf(all))))
	}
	return nil, o.fail(fmt.Errorf("%w; %sthe series are %s", hdf5.ErrNoObject, usertext.Suggest(pattern, pathsOf(all)), abridged(pathsOf(all))))
}
