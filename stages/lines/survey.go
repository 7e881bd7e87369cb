package lines

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

const (
	// MostLines is the most that a survey lists.
	MostLines = 4096
	// longest is the most samples in one transform, which takes 12 bytes for each.
	longest = 1 << 24
	// GlanceFrom is the number of samples above which a record is first glanced at,
	// in three stretches of glanceLength.
	GlanceFrom, glanceLength = 1 << 20, 1 << 16
	// shortest is the fewest samples in which a line can be told from its flanks.
	shortest = 32

	// Certain is the p-value of a sure line. A line is listed if noise would make one like it, anywhere in the band, with a
	// chance under Certain. If there is no such line, the best under doubtful is.
	Certain, doubtful = 0.002, 0.025
)

// Options says how hard to look.
type Options struct {
	// Thorough surveys all of a long record even if a glance finds a strong tone
	// that is always there. Weaker lines then show, and closer ones.
	Thorough bool `json:"thorough,omitzero"`
}

// A source is a line while the survey is at work on it. Its frequency and its
// width are in bins.
type source struct {
	sinusoid
	width float64
	// It takes up the bins from low up to, but not including, high.
	low, high int
	// energy is its power summed over those bins, and noise the floor of one.
	energy, noise float64
	// p is the chance that noise makes such a line anywhere in the band.
	p    float64
	test test // that found a feature
	kind string

	steady     bool // it is nearly its sinusoid
	exact      bool // its sinusoid leaves only noise
	roams      bool // it has been seen to move
	jumps      bool // it has left one place for another
	keyed      bool // it is switched on and off
	struck     bool // it is a mode that rings after each of a few knocks
	unresolved bool // it is several lines that beat
	faint      bool // it is too near the noise for its kind to be known
	smooth     bool // it is faint, but plainly steadier than noise

	spells      []spell // none if it is always there
	order       int     // in its family, or 0
	fundamental float64 // in Hz
}

func (s *source) snr() float64 { return s.energy / s.noise }

// Survey lists the lines of a signal. It reads at most 2^24 baseband samples,
// from the middle of a longer record. If a loud line lies just outside the band, the
// list takes in those beside the band too, so that they can be kept out of it.
func Survey(ctx context.Context, signal *baseband.Signal, options Options) (*Lines, error) {
	found, err := surveyBand(ctx, signal.Series(), options)
	if err != nil || !found.intruded {
		return found, err
	}
	wide := signal.Widened()
	if wide == nil {
		return found, nil
	}
	all, err := surveyBand(ctx, wide.Series(), options)
	if err != nil || all.Len() == 0 {
		return found, err
	}
	all.BandLow, all.BandHigh = found.BandLow, found.BandHigh
	return all, nil
}

func surveyBand(ctx context.Context, series baseband.Series, options Options) (*Lines, error) {
	if series.Len < shortest {
		return &Lines{}, nil
	}
	if series.Len > GlanceFrom && !options.Thorough {
		if lines, err := glance(ctx, series, glanceLength); lines != nil || err != nil {
			return lines, err
		}
		// A tone that crosses the whole band in such a stretch shows in a shorter one.
		if lines, err := glance(ctx, series, glanceLength/16); err != nil || lines != nil && lines.StandsAlone(0) && lines.isBroad(0) {
			return lines, err
		}
	}
	length := min(series.Len, longest)
	return surveyPart(ctx, series, (series.Len-length)/2, int(length))
}

// glance returns the lines of the middle of a record if its start and its end
// show the same plain tone, and else nil.
func glance(ctx context.Context, series baseband.Series, length int) (*Lines, error) {
	var parts [3]*Lines
	look := func(half int) (err error) {
		parts[half], err = surveyPart(ctx, series, int64(half)*(series.Len-int64(length))/2, length)
		return err
	}
	if err := look(1); err != nil || !parts[1].showsPlainly(parts[1]) {
		return nil, err
	}
	err := parallel.Each(ctx, 2, func() func(int) error { return func(end int) error { return look(2 * end) } })
	if err != nil || !parts[0].showsPlainly(parts[1]) || !parts[2].showsPlainly(parts[1]) {
		return nil, err
	}
	return parts[1], nil
}

// showsPlainly reports whether the strongest line is a plain tone, like that of the middle of the record.
func (l *Lines) showsPlainly(middle *Lines) bool {
	const plainSNR, alike = 25, 3 // dB
	if l.Len() == 0 {
		return false
	}
	top, usual := l.Line(0), middle.Line(0)
	if top.SNR < plainSNR || top.Kind != Tone || top.Unresolved || len(top.Present) > 0 || math.Abs(top.Power-usual.Power) > alike {
		return false
	}
	// A tone that will need a band of its own must be known to keep to it.
	return l.StandsAlone(0) || slices.ContainsFunc(l.all(), func(one Line) bool { return one.Steady && one.Low < usual.Frequency && usual.Frequency < one.High })
}

// surveyPart lists the lines in length samples, from index first on.
func surveyPart(ctx context.Context, series baseband.Series, first int64, length int) (*Lines, error) {
	s, err := transform(ctx, series, first, length)
	if err != nil {
		return nil, err
	}
	if s.high-s.low < shortest/2 || s.filled == 0 {
		return &Lines{}, nil
	}
	steady, floor := s.takeSteady()
	steady, swinging := s.joinSidebands(steady)
	features := s.gatherFeatures(append(swinging, s.features(floor)...), steady, floor)
	steady = s.reclaim(features, steady)
	features, steady = s.gatherKeyed(s.joinAcrossGaps(features, steady))
	joined := s.joinJumps(s.mendSplits(inOrder(features)))
	features = nil
	for _, line := range joined {
		features = append(features, s.partModes(line)...)
	}
	var sources []*source
	for _, line := range features {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		room := roomAround(line, features)
		s.findPresence(line, room)
		if s.classify(line); line.kind == Resonance && !line.struck && !line.faint {
			s.findPresence(line, room) // which now knows that it fades
		}
		if !s.isNoise(line) {
			sources = append(sources, line)
		}
	}
	sources = strongestFirst(s.withoutCrests(s.withoutLeaks(slices.DeleteFunc(append(sources, steady...), s.isOffset)), floor))
	if sources, err = s.withSweep(ctx, sources, floor); err != nil {
		return nil, err
	}
	s.findFamilies(sources)
	found := s.list(sources, floor, int64(length) == series.Len)
	found.intruded = len(sources) > 0 && s.isIntruded(sources[0], floor)
	return found, nil
}

// isIntruded reports whether the slopes of the band's filter let through a peak that is
// far over the noise at its edges, and not negligible beside a line.
func (s *spectrum) isIntruded(line *source, f floor) bool {
	if s.series.Whole {
		return false
	}
	limit := max(skirted*max(f.at(s.low).power, f.at(s.high-1).power), line.energy/ratio(negligible))
	for bin := s.high; bin < s.low+len(s.values); bin++ {
		if float64(power(*s.at(bin))) > limit {
			return true
		}
	}
	return false
}

// isNoise reports whether a feature is better taken for a part of the noise.
func (s *spectrum) isNoise(line *source) bool {
	// Shares of the band: the shapes of noise are broad, and its ripples not narrow.
	const broad, narrow = 1.0 / 64, 1.0 / 1024
	const fewGlitches = 4   // which pass for one broad source
	const low, flat = 20, 3 // power over the noise, and extent over width
	band, extent := float64(s.high-s.low), float64(line.high-line.low)
	switch {
	case line.width > broad*band && (len(line.spells) != 1 || line.jumps) && s.isBrief(line, fewGlitches):
		return true
	case line.jumps:
		return false
	case line.faint && !line.smooth && line.width > max(narrow*band, 4*lobe) && (line.kind == Tone || s.isCrest(line)):
		return true // if it is a weak tone, the tracker's test will find it
	case line.kind == Resonance && !line.roams && line.width > max(broad*band, 2*lobe) && (line.snr() < low*extent || extent < flat*line.width):
		return true // a low hump, or the pass band of a filter
	case (line.kind == Resonance || line.faint || line.unresolved) && line.low <= 0 && line.high > 0 && math.Abs(line.bin) < line.width:
		return true // red noise, piled up at 0 Hz
	}
	return !line.roams && s.isBrief(line, 1)
}

// isCrest reports whether a feature is one of a ripple's, which stand far over their
// troughs, but not over the mean of the bins around them.
func (s *spectrum) isCrest(line *source) bool {
	const widths = 8
	mean := func(reach float64) float64 {
		low, high := int(line.bin-reach), int(line.bin+reach)+1
		if !s.series.Circular {
			low, high = max(low, s.low), min(high, s.high)
		}
		return s.energyIn(low, high) / float64(high-low)
	}
	return mean(line.width/2) < leastContrast*mean(widths*line.width)
}

// isOffset reports whether a line is what is left of the record's mean, or a slow
// change in that.
func (s *spectrum) isOffset(line *source) bool {
	return s.series.OffsetRemoved && math.Abs(line.bin) < lobe && !line.roams
}

// inOrder sorts features by frequency.
func inOrder(features []*source) []*source {
	slices.SortFunc(features, func(a, b *source) int { return cmp.Compare(a.low, b.low) })
	return features
}

// roomAround returns the number of bins from a feature to the nearest that could disturb it.
func roomAround(line *source, features []*source) int {
	room := longest
	for _, other := range features {
		if other != line && other.energy > line.energy/1000 {
			room = min(room, max(other.low-line.high, line.low-other.high))
		}
	}
	return room
}

// strongestFirst sorts the sources by their SNR, and drops the doubtful ones
// unless there is nothing better.
func strongestFirst(sources []*source) []*source {
	if len(sources) == 0 {
		return nil
	}
	best := slices.MinFunc(sources, func(a, b *source) int { return cmp.Compare(a.p, b.p) })
	sources = slices.DeleteFunc(sources, func(line *source) bool { return line.p > Certain && line != best })
	slices.SortStableFunc(sources, func(a, b *source) int { return cmp.Compare(b.snr(), a.snr()) })
	return sources[:min(len(sources), MostLines)]
}
