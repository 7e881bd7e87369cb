package joint

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/stages/baseband"
)

// MaxChannels is the most that can be joined.
const MaxChannels = 256

// mostFaster is the ratio of rates beyond which channels are joined only in a band that was asked for.
const mostFaster = 2.5

// Options says where to look for the source.
type Options struct {
	Band       baseband.Band
	Exclude    []baseband.Band
	KeepOffset bool
	// Alpha is the false-alarm probability of the whole analysis.
	Alpha float64
}

// level returns the error rate of each test here. The ordinary search, which follows, leaves that much of alpha unused.
func (o Options) level() float64 { return o.Alpha / 5 }

// Series is some channels as one source of complex samples. It reads none of theirs until one of its own is needed.
type Series struct {
	baseband.Source
	// Grid has its rate, centre and start, and the band in which to search.
	Grid baseband.Options
	// KeepOffset is set if what lies at its centre may be a tone: each channel has lost its own offset, and a
	// model may move the source there.
	KeepOffset bool

	channels []Channel
	options  Options
	prepare  func() error
	aligned  []*aligned
	outcome  outcome
}

// New joins one or more channels, on the times of the slowest. Reading ends with ctx.
func New(ctx context.Context, channels []Channel, options Options) (*Series, error) {
	if len(channels) > MaxChannels {
		return nil, fmt.Errorf("--joint is given %d channels, and the limit is %d; pick fewer with --channel", len(channels), MaxChannels)
	}
	slowest := slices.MinFunc(channels, func(a, b Channel) int { return cmp.Compare(a.Rate, b.Rate) })
	start, end, shared, isDouble := slowest.Start, slowest.End(), slowest.band(), false
	s := &Series{channels: channels, options: options, KeepOffset: options.KeepOffset}
	var recorded float64 // seconds
	for _, c := range channels {
		band := c.band()
		recorded += c.End() - c.Start
		s.KeepOffset = s.KeepOffset || c.Model != nil && band.Low < c.Center
		start, end, isDouble = min(start, c.Start), max(end, c.End()), isDouble || c.Samples.IsDouble()
		if shared.Low, shared.High = max(shared.Low, band.Low), min(shared.High, band.High); shared.Low >= shared.High {
			return nil, fmt.Errorf("%s leaves no band to search; join only channels that share one, and give a phase model without the tone's own frequency", c.Name)
		}
		// A slow log beside the recordings would otherwise hide nearly all that they hold.
		if options.Band == (baseband.Band{}) && c.rate() > mostFaster*slowest.rate() {
			return nil, fmt.Errorf("%s has a rate of %g Hz, and %s only %g Hz, which limits the search; pick the series with --dataset, or give a --band that all hold",
				c.Name, c.Rate, slowest.Name, slowest.Rate)
		}
	}
	if !(end-start <= 2*recorded) {
		return nil, fmt.Errorf("the channels span %.4g s, and have samples for only %.4g s in all; check that their times are on one clock, or join separate runs with 'tonewalk campaign'",
			end-start, recorded)
	}
	rate := slowest.rate()
	start = slowest.Start - math.Floor((slowest.Start-start)*rate)/rate
	s.Grid = baseband.Options{Rate: slowest.Rate, Center: slowest.Center, Start: start, Band: options.Band, Bridge: true}
	switch slack := 1e-9 * rate; {
	case options.Band != baseband.Band{} && (options.Band.Low < shared.Low-slack || options.Band.High > shared.High+slack):
		return nil, fmt.Errorf("the band %.12g:%.12g reaches outside what can be searched, which is %.12g:%.12g; give a --band within that",
			options.Band.Low, options.Band.High, shared.Low, shared.High)
	case options.Band == baseband.Band{} && shared.High-shared.Low < rate-slack:
		s.Grid.Band = shared
	}
	count := math.Round((end-start)*rate) + 1
	s.prepare = sync.OnceValue(func() error { return s.join(ctx) })
	s.Source = computed{int64(count), isDouble, func(dst []complex128, first int64) error {
		if err := s.prepare(); err != nil {
			return err
		}
		return s.sum(ctx, dst, first)
	}}
	return s, nil
}

// join aligns the channels and, if there are several, settles how they are added.
func (s *Series) join(ctx context.Context) error {
	var sources []baseband.Source
	for _, c := range s.channels {
		a, err := align(ctx, c, s.Grid, s.options.KeepOffset)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		s.aligned = append(s.aligned, a)
		sources = append(sources, computed{s.Len(), s.IsDouble(), func(dst []complex128, first int64) error { return a.read(ctx, dst, first) }})
	}
	if len(sources) == 1 {
		return nil
	}
	options := s.options
	options.KeepOffset = s.KeepOffset
	search, err := newSearch(ctx, sources, s.Grid, options)
	if err == nil {
		s.outcome, err = search.run(ctx)
	}
	return err
}

// sum fills dst with the weighted sum of the channels that are there. Its noise is about as strong whichever those are.
func (s *Series) sum(ctx context.Context, dst []complex128, first int64) error {
	f := s.outcome.source
	if f == nil || count(f.summed) == 1 {
		return s.aligned[s.outcome.reference].read(ctx, dst, first)
	}
	clear(dst)
	own, squares, noise := make([]complex128, len(dst)), make([]float64, len(dst)), make([]float64, len(dst))
	rate := cmp.Or(s.Grid.Rate, 1)
	for c, a := range s.aligned {
		if !f.summed[c] {
			continue
		}
		if err := a.read(ctx, own, first); err != nil {
			return err
		}
		turn := cmplx.Rect(f.unit[f.reference]/f.unit[c], -f.offset[c])
		for i, x := range own {
			if math.IsNaN(real(x)) {
				continue
			}
			place := (s.Grid.Start+float64(first+int64(i))/rate-f.start)/f.hop - 0.5
			gain, level := between(f.gain[c], place), between(f.level[c], place)
			dst[i] += x * turn * complex(gain/level, 0)
			squares[i], noise[i] = squares[i]+gain*gain/level, noise[i]+gain*gain
		}
	}
	for i := range dst {
		// What the channels' levels of noise have in common is left in, so that a lone channel stays as it is.
		dst[i] *= complex(math.Sqrt(noise[i])/squares[i], 0)
	}
	return nil
}

// between interpolates some values, and holds the first and the last.
func between(values []float64, place float64) float64 {
	place = max(0, min(place, float64(len(values)-1)))
	k := min(int(place), len(values)-2)
	return values[k] + (place-float64(k))*(values[k+1]-values[k])
}

func count(marks []bool) (n int) {
	for _, mark := range marks {
		if mark {
			n++
		}
	}
	return n
}

// Exclude returns the bands in which the source is not: those that were given, and those of the lines that only one channel has.
func (s *Series) Exclude() ([]baseband.Band, error) {
	err, bands := s.prepare(), slices.Clone(s.options.Exclude)
	for _, line := range s.outcome.lone {
		bands = append(bands, line.band)
	}
	return bands, err
}
