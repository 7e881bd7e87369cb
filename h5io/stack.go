package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/spell"
)

const (
	// mostCoefficients bounds the memory of a stack, at 40 bytes each.
	mostCoefficients = 1 << 24
	fewestBins       = 4
	// The usual step from one transform to the next lies between these shares of its duration.
	// An analyser's sweeps, which have no phase in common, lie far outside.
	leastHop, mostHop = 1.0 / 64, 100
)

var errStackJoined = errors.New("holds Fourier transforms, which --concat cannot join; save them as one stack")

// stack is a matrix of complex Fourier transforms, with the frequency of each bin and the start of each transform.
type stack struct {
	*object
	frequencies, stamps *timeAxis
	// along is the axis of frequency.
	along  int
	ranges []index.Range
	stream.Transforms
}

// asStack returns a dataset as a stack, or nil if it is none or the request picks single bins of it.
func (o *object) asStack(ctx context.Context, r request) *stack {
	if o.err != nil || !o.IsDataset || len(o.Shape) != 2 || len(o.Element.Fields) != 1 || !o.Element.Fields[0].IsComplex() ||
		r.channels.Given() || r.Imag+r.Field != "" || r.Interleaved {
		return nil
	}
	ranges, err := r.slice.Apply(o.Shape)
	for along := 0; along < len(o.Shape) && err == nil; along++ {
		s := &stack{object: o, frequencies: o.frequencyAxis(ctx, along), along: along, ranges: ranges}
		if s.frequencies == nil || ranges[along].Count < 2 || ranges[1-along].Count == 0 {
			continue
		}
		if axes, _ := o.chosenAxes(ctx, r, 1-along); len(axes) > 0 && axes[0].count() == o.Shape[1-along] {
			s.stamps = axes[0]
			return s
		}
	}
	return nil
}

// frequencyAxis returns the vector of frequencies along an axis: its scale, or else one beside the dataset or above it.
func (o *object) frequencyAxis(ctx context.Context, axis int) *timeAxis {
	isNamed := func(name string) bool {
		return quantity.Mentions(name, "frequency", "frequencies", "freq", "freqs") || name == "f"
	}
	var vectors []*object
	if scale := o.scale(ctx, axis); scale != nil {
		if _, err := quantity.Read(quantity.Center, 1.0, cmp.Or(scale.valueUnit(), "none")); err != nil && !isNamed(scale.name()) {
			return nil
		}
		vectors = append(vectors, scale)
	}
	for _, group := range o.ancestors() {
		for _, name := range group.Members {
			if isNamed(name) {
				vectors = append(vectors, group.member(name))
			}
		}
	}
	for _, vector := range vectors {
		if t := vector.asTimeAxis(ctx, ""); t != nil && t.count() == o.Shape[axis] {
			return t
		}
	}
	return nil
}

// values returns the picked values of a vector, less an origin that keeps their last digits, and their relative precision.
func (t *timeAxis) values(ctx context.Context, picked index.Range) (values []float64, origin, epsilon float64, err error) {
	origin, err = t.withStamps(ctx, picked, func(s clock.Stamps) (err error) {
		values, err = s.All()
		epsilon = max(s.Epsilon, 0x1p-52)
		return err
	})
	return values, origin, epsilon, t.fail(err)
}

// readBins sets the band and the duration of the transforms.
func (s *stack) readBins(ctx context.Context) error {
	picked := s.ranges[s.along]
	if picked.Count < fewestBins || picked.Step != 1 {
		return fmt.Errorf("a band of Fourier transforms needs at least %d bins in a row; pick them with --slice, or one with --channel", fewestBins)
	}
	values, origin, epsilon, err := s.frequencies.values(ctx, picked)
	if err != nil {
		return err
	}
	unit, err := quantity.Read(quantity.Center, 1.0, s.frequencies.valueUnit())
	if err != nil {
		return fmt.Errorf("the unit of %s, %.40q, is none of frequency; give it the units Hz", s.frequencies, s.frequencies.valueUnit())
	}
	s.Bins = len(values)
	span := values[s.Bins-1] - values[0]
	spacing, doubt := span/float64(s.Bins-1), 2*epsilon*max(math.Abs(origin+values[0]), math.Abs(origin+values[s.Bins-1]))
	for k, x := range values {
		if !(spacing > doubt && math.Abs(x-values[0]-float64(k)*spacing) < spacing/100+doubt) {
			return fmt.Errorf("its frequencies in %s do not rise evenly, at bin %d; pick a band where they do with --slice, or one bin with --channel", s.frequencies, picked.Start+int64(k))
		}
	}
	// The phase from one transform to the next needs more digits than an axis may keep.
	s.Duration, s.Center = quantity.Round(1/(spacing*unit), doubt/span), (origin+values[s.Bins/2])*unit
	if whole := math.Round(s.Center*s.Duration) / s.Duration; math.Abs(whole-s.Center) < doubt*unit {
		s.Center = whole
	}
	return nil
}

// readStarts sets the starts of the transforms, and returns the first on the file's clock.
func (s *stack) readStarts(ctx context.Context) (start Quantity, err error) {
	stamps, origin, epsilon, err := s.stamps.values(ctx, s.ranges[1-s.along])
	if err != nil {
		return start, err
	}
	unit, ticks := s.stamps.unitFor(s.object, grid{}), s.stamps.convention().Ticks
	seconds, epoch := quantity.TimeUnit(cmp.Or(unit, "s"))
	scale := cmp.Or(ticks.Scale, 1)
	for j, stamp := range stamps {
		s.Starts = append(s.Starts, (stamp-stamps[0])*scale*seconds)
		if j > 0 && !(s.Starts[j] > s.Starts[j-1]) || !(s.Starts[j]*s.Rate() < 1<<44) {
			return start, fmt.Errorf("the starts of its transforms in %s are out of order or out of reach, at number %d; pick a stretch with --slice", s.stamps, j)
		}
	}
	// The stamps carry the phase from one transform to the next. Whole numbers are exact while their type resolves them.
	const cycles = 0.05
	doubt := epsilon * max(math.Abs(origin+stamps[0]), math.Abs(origin+stamps[len(stamps)-1])) / 2
	isExact := doubt < 1 && !slices.ContainsFunc(stamps, func(x float64) bool { return origin+x != math.Round(origin+x) })
	if doubt *= scale * seconds; epsilon > 0x1p-52 && !isExact && doubt*math.Abs(s.Center) > cycles {
		return start, fmt.Errorf("the starts of its transforms in %s are rounded by up to %.2g s, which loses the phase; save them as integers or in double precision", s.stamps, doubt)
	}
	if hop := clock.Spacing(s.Starts, 0.5); len(stamps) > 1 && !(hop >= leastHop*s.Duration && hop <= mostHop*s.Duration) {
		return start, fmt.Errorf("its bins are those of transforms of %g s, and %s has them start %g s apart; give --time-units, or pick one bin with --channel",
			s.Duration, s.stamps, hop)
	}
	if date, ok := s.stamps.dateOf(((origin+stamps[0])*scale+ticks.Offset)*seconds, epoch, unit); ok {
		start = Quantity{date, s.stamps.String()}
	}
	return start, nil
}

// plan describes the samples that the transforms stand for.
func (s *stack) plan(ctx context.Context, r request) (p plan, err error) {
	switch count := float64(s.ranges[0].Count) * float64(s.ranges[1].Count); {
	case count > mostCoefficients:
		return p, fmt.Errorf("holds %.0f Fourier coefficients, and the limit is %d; pick a band along axis %d with --slice", count, mostCoefficients, s.along)
	case r.Rate != 0 || r.Center != nil || r.Errors+r.Valid != "" || len(r.Missing) > 0:
		return p, errors.New("holds Fourier transforms, whose axes say all; leave out --rate, --center, --errors, --valid and --missing")
	}
	if err := s.readBins(ctx); err != nil {
		return p, err
	}
	q := r.Query
	q.Datasets, q.Slice = []string{s.Path}, r.slice.String()
	p = plan{stack: s, isComplex: true, isDouble: true, info: Info{
		Dataset: s.Path, Part: q.part(), Query: q, Type: s.Element.Fields[0].TypeName(true), Packing: Packing{Scale: 1}, Transformed: true,
		Rate: Quantity{s.Rate(), s.frequencies.String()}, Center: Quantity{s.Center, s.frequencies.String()},
	}}
	if p.info.StartTime, err = s.readStarts(ctx); err != nil {
		return p, err
	}
	p.runs, p.info.Notes = s.Runs(), []string{fmt.Sprintf("these are Fourier transforms of %s s, whose %d bins are read as a band of samples",
		spell.Number(s.Duration, 6), s.Bins)}
	return p, nil
}

// read returns the samples of the runs.
func (s *stack) read(ctx context.Context) (stream.Stream, error) {
	coefficients, values := make([]complex128, s.Bins*len(s.Starts)), make([]float64, 2*s.ranges[1].Count)
	strides := [2]int{s.Bins, s.Bins}
	strides[s.along] = 1
	for row := range int(s.ranges[0].Count) {
		across := s.ranges[1]
		line := storage.Line{Origin: []int64{s.ranges[0].Start + int64(row)*s.ranges[0].Step, across.Start}, Axis: 1, Step: across.Step, Count: across.Count, Span: 1}
		stored, _, err := s.catalog.follow(route{{dataset: s.Path, field: s.Element.Fields[0].Name, line: line}})
		if err == nil {
			err = cmp.Or(stored.Read(sample.Buffer{Double: values}, 0), ctx.Err())
		}
		if err != nil {
			return nil, s.fail(err)
		}
		for i := range len(values) / 2 {
			coefficients[row*strides[0]+i*strides[1]] = complex(values[2*i], values[2*i+1])
		}
	}
	return s.Invert(coefficients), nil
}

// readStack returns a reader of the samples that a stack stands for.
func (r *Recording) readStack(ctx context.Context, p plan) (*Reader, error) {
	samples, err := p.stack.read(ctx)
	if err != nil {
		return nil, err
	}
	last := p.runs[len(p.runs)-1]
	reader, _, err := r.layOut(p, []stream.Member{{Len: last.Offset + last.Count, Stream: samples}}, p.runs)
	return reader, err
}

// describe fills in what is listed of a stack, and reports whether it can be read as one.
func (s *stack) describe(ctx context.Context, listed *Series) bool {
	p, err := s.plan(ctx, request{})
	if err == nil {
		listed.Samples, listed.Channels, listed.TimeAxis, listed.Notes = p.length(), 1, 1-s.along, p.info.Notes
		listed.Rate, listed.Center, listed.StartTime = p.info.Rate, p.info.Center, p.info.StartTime
	}
	return err == nil
}
