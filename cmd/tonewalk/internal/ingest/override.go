package ingest

import (
	"errors"
	"path"
	"slices"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// overrideArrays applies the options to a source of arrays.
func (s *Source) overrideArrays() error {
	if err := s.joinParts(); err != nil {
		return err
	}
	if s.options.Rate != 0 {
		s.override("--rate", h5io.Attr{Name: "sample_rate", Value: s.options.Rate}, quantity.Rate, quantity.Interval)
	}
	if s.options.Center != nil {
		s.override("--center", h5io.Attr{Name: "center_frequency", Value: *s.options.Center}, quantity.Center)
	}
	return nil
}

func (a *array) isTime() bool {
	_, isTime := quantity.IsTime(path.Base(a.path))
	return isTime || len(a.dims) == 1 && a.path == "/"+a.dims[0] && isTimeUnit(a.attrs.Text("units"))
}

// joinParts makes complex samples of two real series: if --iq asks for it, or
// if they are all there is and their names say so.
func (s *Source) joinParts() error {
	longest := slices.MaxFunc(s.arrays, func(a, b *array) int { return int(a.rows() - b.rows()) }).rows()
	series := slices.DeleteFunc(slices.Clone(s.arrays), func(a *array) bool { return a.rows() < longest || a.isTime() })
	parts := series
	if len(series) == 1 && len(series[0].axes) == 2 && series[0].axes[1].length == 2 {
		parts = []*array{series[0].column(0), series[0].column(1)}
	}
	joinable := len(parts) == 2 && parts[0].data == parts[1].data && parts[0].number == parts[1].number &&
		len(parts[0].axes) == 1 && slices.Equal(parts[0].axes, parts[1].axes) && !parts[0].isComplex() && !parts[1].isComplex()
	named := joinable && quantity.IsSurePair(parts[0].path, parts[1].path)
	switch {
	case !s.options.IQ && !named:
		return nil
	case !joinable:
		return errors.New("--iq needs two real columns and no other series; import it without, and give analyze --dataset and --imag")
	case len(series) == 2:
		s.notef("%s and %s are joined as I and Q", parts[0].path, parts[1].path)
	}
	iq := &array{path: path.Join(path.Dir(parts[0].path), iqPath), number: parts[0].number, data: parts[0].data,
		parts: []int64{parts[0].parts[0], parts[1].parts[0]}, axes: parts[0].axes}
	if iq.number.kind != 'f' || iq.number.size == 2 {
		iq.axes, iq.parts = []axis{iq.axes[0], {2, iq.parts[1] - iq.parts[0]}}, iq.parts[:1]
		iq.attrs = h5io.Attrs{{Name: "axes", Value: "time,iq"}}
	}
	for _, attr := range parts[0].attrs {
		if attr.Name != "axes" && attr.Name != "_ARRAY_DIMENSIONS" {
			iq.attrs = append(iq.attrs, attr)
		}
	}
	s.arrays = slices.DeleteFunc(s.arrays, func(a *array) bool { return slices.Contains(series, a) })
	return s.addArray(iq)
}

// override states a value for the whole file, and leaves out whatever would contradict it.
func (s *Source) override(flag string, value h5io.Attr, kinds ...quantity.Kind) {
	names := quantity.NewNames()
	yields := func(name string, isTime bool) bool {
		if !isTime && !slices.Contains(kinds, names.Classify(path.Base(name)).Kind) {
			return false
		}
		if s.notef("%s is left out, since %s takes its place", name, flag); isTime {
			s.notef("the samples are then taken as even; to keep any dropouts as gaps, give %s to analyze instead", flag)
		}
		return true
	}
	isRate := slices.Contains(kinds, quantity.Rate)
	s.labels = slices.DeleteFunc(s.labels, func(l label) bool { return yields(l.Name, false) })
	s.arrays = slices.DeleteFunc(s.arrays, func(a *array) bool {
		return (a.rows() == 1 || isRate && a.isTime()) && yields(a.path, isRate && a.isTime())
	})
	for _, a := range s.arrays {
		a.attrs, a.dims = slices.DeleteFunc(slices.Clone(a.attrs), func(attr h5io.Attr) bool { return yields(attr.Name, false) }), nil
	}
	s.attrs = append(s.attrs, value, h5io.Attr{Name: value.Name + "_units", Value: "Hz"})
}
