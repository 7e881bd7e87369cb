package baseband

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/internal/predict"
)

const (
	// pieceValues is how many values a stage takes in at a time: few enough to
	// stay in a core's cache, and many times the overlap of two pieces.
	pieceValues = 1 << 15
	// sharedSamples is the stretch of the record above which the input of the
	// last stage is worth computing on every core.
	sharedSamples = 1 << 22
)

// cascade runs a design over a record, in double precision. It keeps no state
// between reads, so an output is the same whatever range it is read in.
type cascade struct {
	record record
	stages []taps
	// front, if set, does the work of the first stages.
	front *front
	// offsetGain is the response at 0 Hz.
	offsetGain complex128
	// spare holds a *buffers for each goroutine at work.
	spare sync.Pool
}

// taps is a stage laid out for kernel.Filter, over inputs of width values.
type taps struct {
	stage
	width  int
	re, im []float64
	// atZero is the response at 0 Hz, and inputs how many the whole record gives the stage.
	atZero complex128
	inputs int64
}

// layOut returns the taps of a stage, for a band centred on so many cycles per sample of the record.
func layOut(s stage, width int, centre float64) taps {
	t := taps{stage: s, width: width, re: make([]float64, 0, s.taps*width), im: make([]float64, 0, s.taps*width)}
	for _, h := range s.coefficients(centre) {
		t.re, t.im = append(t.re, real(h)), append(t.im, imag(h))
		if width == 2 {
			t.re, t.im = append(t.re, -imag(h)), append(t.im, real(h))
		}
		t.atZero += h
	}
	return t
}

// buffers holds the input of each stage, and then the output of the last.
type buffers [][]float64

func (b buffers) get(i, values int) []float64 {
	if len(b[i]) < values {
		b[i] = make([]float64, values)
	}
	return b[i][:values]
}

func newCascade(r record, d design) *cascade {
	c := &cascade{record: r, offsetGain: 1}
	width, inputs := r.width, r.Len()
	for _, s := range d.stages {
		t := layOut(s, width, d.band.centre())
		t.inputs = inputs
		c.stages, c.offsetGain, width = append(c.stages, t), c.offsetGain*t.atZero, 2
		inputs = (inputs-int64(s.taps))/int64(s.factor) + 1
	}
	c.spare.New = func() any {
		b := make(buffers, len(c.stages)+1)
		return &b
	}
	return c
}

// read fills dst with the outputs from index first on, for a record less its
// offset and multiplied by gain.
func (c *cascade) read(ctx context.Context, dst []float32, first int64, offset complex128, gain float64) error {
	b := c.spare.Get().(*buffers)
	defer c.spare.Put(b)
	for len(dst) > 0 {
		piece := b.get(len(c.stages), min(len(dst), pieceValues))
		if err := c.pull(ctx, *b, len(c.stages), piece, first); err != nil {
			return err
		}
		kernel.Best().Narrow(dst[:len(piece)], piece, offset*c.offsetGain, gain)
		dst, first = dst[len(piece):], first+int64(len(piece)/2)
	}
	return nil
}

// pull fills dst with what has passed the first depth stages, from index first on.
func (c *cascade) pull(ctx context.Context, b buffers, depth int, dst []float64, first int64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if depth == 0 {
		return c.record.read64(dst, first)
	}
	if c.front != nil && depth == c.front.depth {
		return c.front.read(dst, first, func(dst []float64, first int64) error { return c.filter(ctx, b, depth, dst, first) })
	}
	return c.filter(ctx, b, depth, dst, first)
}

// filter is pull through the taps of the last of those stages.
func (c *cascade) filter(ctx context.Context, b buffers, depth int, dst []float64, first int64) error {
	s := &c.stages[depth-1]
	for len(dst) > 0 {
		count := min(len(dst)/2, pieceValues/(s.width*s.factor))
		inputs := (count-1)*s.factor + s.taps
		src, pull := b.get(depth-1, inputs*s.width), c.pull
		if depth == len(c.stages) && int64(inputs)*int64(s.spacing) > sharedSamples {
			pull = c.pullShared
		}
		if err := pull(ctx, b, depth-1, src, first*int64(s.factor)); err != nil {
			return err
		}
		kernel.Best().Filter(dst[:2*count], src, s.re, s.im, s.factor*s.width)
		if c.record.extends && (samples[float64]{values: dst[:2*count], width: 2}).holdsNaN() {
			if err := c.filterAcrossGaps(ctx, b, depth, dst[:2*count], first); err != nil {
				return err
			}
		}
		dst, first = dst[2*count:], first+int64(count)
	}
	return nil
}

// filterAcrossGaps is filter for inputs with gaps, which it continues into them. An output is
// missing only if the input at its own time is, and for longer than a few outputs.
func (c *cascade) filterAcrossGaps(ctx context.Context, b buffers, depth int, dst []float64, first int64) error {
	const fewOutputs = 4
	s := &c.stages[depth-1]
	start, margin := first*int64(s.factor), int64(s.taps+predict.Flank)
	from, to := max(0, start-margin), min(s.inputs, start+int64((len(dst)/2-1)*s.factor+s.taps)+margin)
	src := samples[float64]{values: b.get(depth-1, int(to-from)*s.width), width: s.width}
	if err := c.pull(ctx, b, depth-1, src.values, from); err != nil {
		return err
	}
	known := src.complexes()
	extended := slices.Clone(known)
	predict.Extend(extended, s.taps/2)
	for i, v := range extended {
		src.set(i, v)
	}
	kernel.Best().Filter(dst, src.values[int(start-from)*s.width:], s.re, s.im, s.factor*s.width)
	for j := range len(dst) / 2 {
		if middle := int(start-from) + j*s.factor + s.taps/2; isInGap(known, middle, min(fewOutputs*s.factor, s.taps/2)) {
			dst[2*j], dst[2*j+1] = math.NaN(), math.NaN()
		}
	}
	return nil
}

// pullShared is pull on every core. A very narrow band has too few outputs for
// its blocks to be shared out.
func (c *cascade) pullShared(ctx context.Context, _ buffers, depth int, dst []float64, first int64) error {
	const share = 512 // outputs; neighbouring shares overlap by about ten
	return parallel.Each(ctx, (len(dst)/2+share-1)/share, func() func(int) error {
		b := make(buffers, depth)
		return func(i int) error {
			return c.pull(ctx, b, depth, dst[2*i*share:min(2*(i+1)*share, len(dst))], first+int64(i*share))
		}
	})
}

// isInGap reports whether x[i] is one of a row of over so many missing samples.
func isInGap(x []complex128, i, length int) bool {
	from, to := i, i
	for from > 0 && to-from <= length && cmplx.IsNaN(x[from-1]) && cmplx.IsNaN(x[i]) {
		from--
	}
	for to < len(x) && to-from <= length && cmplx.IsNaN(x[to]) {
		to++
	}
	return to-from > length
}
