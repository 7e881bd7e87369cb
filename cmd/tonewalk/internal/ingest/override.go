package ingest

import (
	"errors"
	"path"
	"slices"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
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

// joinParts makes complex samples of two real series: if --iq asks for it, or
// if they are all there is and their names say so.
func (s *Source) joinParts() error {
	longest := slices.MaxFunc(s.Arrays, func(a, b *source.Array) int { return int(a.Rows() - b.Rows()) }).Rows()
	series := slices.DeleteFunc(slices.Clone(s.Arrays), func(a *source.Array) bool { return a.Rows() < longest || a.IsTime() || a.IsAside() })
	parts := series
	if len(series) == 1 && len(series[0].Axes) == 2 && series[0].Axes[1].Length == 2 {
		parts = []*source.Array{series[0].Column(0), series[0].Column(1)}
	}
	joinable := len(parts) == 2 && parts[0].Data == parts[1].Data && parts[0].Number == parts[1].Number &&
		len(parts[0].Axes) == 1 && slices.Equal(parts[0].Axes, parts[1].Axes) && !parts[0].IsComplex() && !parts[1].IsComplex()
	named := joinable && quantity.IsSurePair(parts[0].Path, parts[1].Path)
	switch {
	case !s.options.IQ && !named:
		return nil
	case !joinable:
		return errors.New("--iq needs two real columns and no other series; import it without, and give analyze --dataset and --imag")
	case len(series) == 2:
		s.Notef("%s and %s are joined as I and Q", parts[0].Path, parts[1].Path)
	}
	iq := &source.Array{Path: path.Join(path.Dir(parts[0].Path), source.IQPath), Number: parts[0].Number, Data: parts[0].Data,
		Parts: []int64{parts[0].Parts[0], parts[1].Parts[0]}, Axes: parts[0].Axes}
	if iq.Number.Kind != 'f' || iq.Number.Size == 2 {
		iq.Axes, iq.Parts = []source.Axis{iq.Axes[0], {Length: 2, Stride: iq.Parts[1] - iq.Parts[0]}}, iq.Parts[:1]
		iq.Attrs = h5io.Attrs{{Name: "axes", Value: "time,iq"}}
	}
	for _, attr := range parts[0].Attrs {
		if attr.Name != "axes" && attr.Name != "_ARRAY_DIMENSIONS" {
			iq.Attrs = append(iq.Attrs, attr)
		}
	}
	s.Arrays = slices.DeleteFunc(s.Arrays, func(a *source.Array) bool { return slices.Contains(series, a) })
	return s.AddArray(iq)
}

// override states a value for the whole file, and leaves out whatever would contradict it.
func (s *Source) override(flag string, value h5io.Attr, kinds ...quantity.Kind) {
	names := quantity.NewNames()
	yields := func(name string, isTime bool) bool {
		if !isTime && !slices.Contains(kinds, names.Classify(path.Base(name)).Kind) {
			return false
		}
		if s.Notef("%s is left out, since %s takes its place", name, flag); isTime {
			s.Notef("the samples are then taken as even; to keep any dropouts as gaps, give %s to analyze instead", flag)
		}
		return true
	}
	isRate := slices.Contains(kinds, quantity.Rate)
	s.Labels = slices.DeleteFunc(s.Labels, func(l source.Label) bool { return yields(l.Name, false) })
	s.Arrays = slices.DeleteFunc(s.Arrays, func(a *source.Array) bool {
		return (a.Rows() == 1 || isRate && a.IsTime()) && yields(a.Path, isRate && a.IsTime())
	})
	for _, a := range s.Arrays {
		a.Attrs, a.Dims = slices.DeleteFunc(slices.Clone(a.Attrs), func(attr h5io.Attr) bool { return yields(attr.Name, false) }), nil
	}
	s.Attrs = append(s.Attrs, value, h5io.Attr{Name: value.Name + "_units", Value: "Hz"})
}
