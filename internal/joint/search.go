package joint

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/lattice"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
	"github.com/tonewalk/tonewalk/stages/track"
)

const (
	// mostSamples bounds the baseband samples of all channels together, which take some 60 bytes each.
	mostSamples = 1 << 24
	// A view has at least so many bins, to measure the noise in, unless that leaves under so many blocks.
	fewestBins, fewestBlocks = 32, 12
	// So many lines of single channels are passed over for a common source, and so many searches made for a weak one.
	mostLone, mostClimbs = 16, 3
)

// totalSNRs are those of a block that are tried, times the root of the number of channels,
// which is how the least that can be found falls.
var totalSNRs = []float64{0.6, 1.5, 4}

// search looks for the source in the channels' samples.
type search struct {
	Options
	series  baseband.Series // the geometry of them all
	signals []*baseband.Signal
	samples [][]complex64
	scales  []float64
	// fullest is the channel with the most samples.
	fullest int
}

// outcome is what a search has found.
type outcome struct {
	// source is nil if there is none. The channel reference then stands alone.
	source    *fit
	reference int
	// p is the chance that noise gives as much.
	p float64
	// lone are the lines of single channels that were passed over for the source.
	lone []*fit
}

func newSearch(ctx context.Context, sources []baseband.Source, grid baseband.Options, options Options) (*search, error) {
	s, most := &search{Options: options}, 0
	for c, source := range sources {
		signal, err := baseband.New(ctx, source, grid)
		if err == nil && !options.KeepOffset {
			signal, err = signal.WithoutOffset(ctx) // so that the survey takes its drift for no line
		}
		if err != nil {
			return nil, err
		}
		if s.series = signal.Series(); float64(s.series.Len)*float64(len(sources)) > mostSamples {
			return nil, fmt.Errorf("--joint would hold %d samples of each of %d channels, and the limit is %d in all; narrow --band, or take a part with --start and --end",
				s.series.Len, len(sources), mostSamples)
		}
		if _, longest := signal.Lengths(); s.series.Len < 4*fewestBlocks || longest < 1 {
			return nil, fmt.Errorf("the record is too short for --joint, with %d samples in the band; widen --band, or record for longer", max(0, s.series.Len))
		}
		samples, there := make([]complex64, s.series.Len), 0
		if err := s.series.Read(ctx, samples, 0); err != nil {
			return nil, err
		}
		for _, x := range samples {
			if !math.IsNaN(float64(real(x))) {
				there++
			}
		}
		if there > most {
			s.fullest, most = c, there
		}
		if there == 0 {
			signal = nil
		}
		s.signals, s.samples, s.scales = append(s.signals, signal), append(s.samples, samples), append(s.scales, s.series.Scale)
	}
	return s, nil
}

// run returns the clearest source that several channels have or, failing that, the clearest that one has.
// It takes the lines that a survey of one channel shows, and then searches what is left for a source too weak for that.
func (s *search) run(ctx context.Context) (outcome, error) {
	candidates, err := s.survey(ctx)
	if err != nil {
		return outcome{}, err
	}
	var passed []*fit
	taken, p := slices.Clone(s.Exclude), 1.0
	for climbs := 0; climbs < mostClimbs; {
		var f *fit
		candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return within(c.Frequency, taken) })
		if len(candidates) > 0 && len(passed) < mostLone {
			f, err = s.aim(ctx, candidates[0], taken)
			candidates = candidates[1:]
		} else if f, p, err = s.climb(ctx, taken); f != nil {
			climbs++
		} else if err == nil {
			break
		}
		switch {
		case err != nil:
			return outcome{}, err
		case f == nil:
		// Only its phase tells a weak source from a hump in the noise of each channel.
		case count(f.present) > 1 && (climbs == 0 || f.pLoose < s.level()) &&
			(len(passed) == 0 || f.isShared(s.level()/mostLone) && !slices.ContainsFunc(passed, f.crosses)):
			return outcome{f, f.reference, f.p, slices.DeleteFunc(passed, func(f *fit) bool { return count(f.present) > 1 })}, nil
		default:
			passed, taken = append(passed, f), append(taken, f.band)
		}
	}
	if len(passed) > 0 {
		return outcome{source: passed[0], reference: passed[0].reference, p: passed[0].p}, nil
	}
	return outcome{reference: s.fullest, p: p}, nil
}

func within(hertz float64, bands []baseband.Band) bool {
	return slices.ContainsFunc(bands, func(b baseband.Band) bool { return b.Low <= hertz && hertz <= b.High })
}

// A candidate is a line of one channel, with its place in that channel's list.
type candidate struct {
	lines.Line
	channel, place int
}

// routes is the number of ways in which a source may be found, which share the error rate: aim and climb.
const routes = 2

// survey returns the lines that are clear in some channel, clearest first, with p-values for all channels.
func (s *search) survey(ctx context.Context) (candidates []candidate, _ error) {
	for c, signal := range s.signals {
		if signal == nil {
			continue
		}
		found, err := lines.Survey(ctx, signal, lines.Options{Thorough: true})
		if err != nil {
			return nil, err
		}
		for place, i := range found.Outside(s.Exclude) {
			line := found.Line(i)
			if line.P *= routes * float64(len(s.signals)); line.P < s.level() && !line.Faint {
				candidates = append(candidates, candidate{line, c, place})
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.place, b.place), cmp.Compare(b.SNR, a.SNR)) })
	return candidates, nil
}

// lengths returns those of the views, in baseband samples.
func (s *search) lengths() (lengths []int) {
	for n := 4; n*fewestBlocks <= int(s.series.Len); n *= 2 {
		if len(lengths) > 0 && (s.series.Band.High-s.series.Band.Low)*float64(lengths[0]) < fewestBins*s.series.Rate {
			lengths = nil
		}
		lengths = append(lengths, n)
	}
	return lengths
}

// aim fits the channels along a line that one of them shows. It returns nil if there is no room for it.
func (s *search) aim(ctx context.Context, line candidate, taken []baseband.Band) (*fit, error) {
	signal, lengths := s.signals[line.channel], s.lengths()
	choice, err := track.ChooseBlock(ctx, signal, track.Options{Line: &line.Line})
	if err != nil {
		return nil, err
	}
	v := newView(s.series, s.samples, max(lengths[0], min(choice.Length/signal.Decimation(), lengths[len(lengths)-1])), true)
	margin := cellsPerBin * v.spacing
	barred := v.barring(func(hertz float64) bool {
		if s.series.Circular { // a line may cross the edge
			hertz = line.Frequency + math.Remainder(hertz-line.Frequency, s.series.Rate)
		}
		return hertz < line.Low-margin || hertz > line.High+margin || math.Abs(hertz-line.Frequency) > margin && within(hertz, taken)
	})
	if barred == nil {
		return nil, nil
	}
	f := s.fit(slices.MaxFunc(v.hypotheses(barred), byEvidence))
	f.p, f.band, f.frequency = line.P, baseband.Band{Low: line.Low - line.Width, High: line.High + line.Width}, line.Frequency
	return f, nil
}

// climb tries a ladder of block lengths outside some bands. The mean of all its likelihood ratios has the
// expectation 1 in noise, so its inverse is a p-value. It returns no fit unless that is significant.
func (s *search) climb(ctx context.Context, taken []baseband.Band) (_ *fit, p float64, _ error) {
	var evidence []float64
	best := hypothesis{evidence: math.Inf(-1)}
	for _, length := range s.lengths() {
		if err := ctx.Err(); err != nil {
			return nil, 1, err
		}
		v := newView(s.series, s.samples, length, false)
		// Without a taper a line leaks, so what is taken is widened to where its sidelobes are small against the noise.
		barred := v.barring(func(hertz float64) bool {
			margin := cellsPerBin * v.spacing
			return slices.ContainsFunc(taken, func(b baseband.Band) bool { return b.Low-2*margin <= hertz && hertz <= b.High+2*margin })
		})
		for _, h := range v.hypotheses(barred) {
			if evidence = append(evidence, h.evidence); h.evidence > best.evidence {
				best = h
			}
		}
	}
	if len(evidence) == 0 {
		return nil, 1, nil
	}
	if p = min(1, routes*float64(len(evidence))*math.Exp(-floats.LogSumExp(evidence))); p > s.level() {
		return nil, p, nil
	}
	f := s.fit(best)
	f.p = p
	return f, p, nil
}

// barring marks the cells that a test bars. It returns nil if that leaves none.
func (v *view) barring(isBarred func(hertz float64) bool) []bool {
	barred := make([]bool, v.cells)
	for i := range barred {
		barred[i] = isBarred(v.hertz(i))
	}
	if !slices.Contains(barred, false) {
		return nil
	}
	return barred
}

// A hypothesis is that every channel has the tone at one SNR, and that it moves in one way.
type hypothesis struct {
	*view
	barred []bool
	snr    float64
	motion lattice.Motion
	// evidence is the log of its likelihood ratio to noise.
	evidence float64
}

func byEvidence(a, b hypothesis) int { return cmp.Compare(a.evidence, b.evidence) }

// hypotheses weighs them all, on the cells that are not barred. It returns none if barred is nil.
func (v *view) hypotheses(barred []bool) (all []hypothesis) {
	for i := 0; barred != nil && i < len(totalSNRs); i++ {
		h := hypothesis{view: v, barred: barred, snr: totalSNRs[i] / math.Sqrt(float64(len(v.channels)))}
		ratios, logScale := h.ratios()
		for _, h.motion = range motionsIn(h.blocks) {
			h.evidence = logScale + ratios.Evidence(h.motion)
			all = append(all, h)
		}
	}
	return all
}

// ratios returns those of all channels together, from the first cell that is not barred to the last.
func (h hypothesis) ratios() (lattice.Lattice, float64) {
	first, end := slices.Index(h.barred, false), len(h.barred)
	for h.barred[end-1] {
		end--
	}
	return h.surface(slices.Repeat([]int{first}, h.blocks), end-first).ratios(h.barred)
}

// surface returns the evidence of all channels together, in rows of some width.
func (h hypothesis) surface(first []int, width int) surface {
	l := newSurface(first, width)
	for _, s := range h.channels {
		l.add(s, h.snr, 1)
	}
	return l
}
