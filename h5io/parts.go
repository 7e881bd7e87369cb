package h5io

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// route returns the way to one channel.
func (v view) route(r request, channel index.Channel) (route, error) {
	re := v.strand(channel.Real)
	if !channel.Paired && r.Imag == "" && !r.Interleaved {
		return route{re}, nil
	}
	if v.paired || v.field(channel.Real).IsComplex() || v.field(channel.Imag).IsComplex() ||
		channel.Paired && (r.Imag != "" || r.Interleaved) {
		return nil, errors.New("its samples are complex already; leave out --imag, --interleaved or the + in --channel")
	}
	im := v.strand(channel.Real)
	switch {
	case channel.Paired:
		im = v.strand(channel.Imag)
	case r.Interleaved && re.line.Count < 2:
		return nil, errors.New("has too few values to hold one complex sample")
	case r.Interleaved && re.line.Step == 1 && v.time == len(v.Shape)-1:
		re.line.Step, re.line.Count, re.line.Span = 2, re.line.Count/2, 2
		return route{re}, nil
	case r.Interleaved:
		im.line.Origin[v.time] += im.line.Step
		re.line.Step, re.line.Count = 2*re.line.Step, re.line.Count/2
		im.line.Step, im.line.Count = re.line.Step, re.line.Count
	default:
		other := v.sibling(r.Imag)
		if err := v.checkImaginary(other, re.field); err != nil {
			return nil, other.fail(err)
		}
		im.dataset = other.Path
	}
	return route{re, im}, nil
}

func (v view) checkImaginary(other *object, fieldName string) error {
	if other.err != nil {
		return other.err
	}
	f, err := fieldOf(other.Element, fieldName)
	switch {
	case err != nil || f.IsComplex():
		return errors.New("--imag needs a dataset of real numbers")
	case other.Identity == v.Identity:
		return errors.New("cannot hold both parts; name the real one with --dataset and the other with --imag")
	case !slices.Equal(other.Shape, v.Shape):
		return fmt.Errorf("its shape %s is not that of the real part, %s", shapeText(other.Shape), shapeText(v.Shape))
	case fmt.Sprint(other.attr("scale_factor")) != fmt.Sprint(v.attr("scale_factor")):
		return hdf5.Unsupportedf("its scale_factor is not that of the real part; save both parts unpacked")
	}
	return nil
}

// checkPair fails if one of the two supposed parts of complex samples is a column of times.
func (v view) checkPair(r route, f field) error {
	ordinals := [2]string{"first", "second"}
	for part, ordinal := range ordinals {
		if !v.isRampIn(r, f, part) {
			continue
		}
		flag := fmt.Sprintf("--slice '...,%d'", 1-part)
		if f.Guessed {
			flag = "--field " + usertext.Word(f.Halves[1-part].Name)
		}
		return fmt.Errorf("its %s column rises evenly like a time axis, so the two are not read as complex samples; "+
			"pick the %s with %s, and give --rate", ordinal, ordinals[1-part], flag)
	}
	return nil
}

func (v view) isRampIn(r route, f field, part int) bool {
	if r.count() < rampEnough {
		return false
	}
	pairs := make([]float64, 2*min(r.count(), rampLooked))
	s, _, err := v.catalog.follow(r.narrowed(0, int64(len(pairs)/2)))
	if err != nil || s.Read(sample.Buffer{Double: pairs}, 0) != nil {
		return false
	}
	stamps := clock.Stamps{Count: int64(len(pairs) / 2), Whole: !f.IsFloat(), Epsilon: 0x1p-52, Read: func(dst []float64, first int64) error {
		for i := range dst {
			dst[i] = pairs[2*(int(first)+i)+part]
		}
		return nil
	}}
	if f.IsFloat() && f.Parts[0].Size <= 4 {
		stamps.Epsilon = 0x1p-23
	}
	return isClocklike(stamps)
}
