package lines

import (
	"cmp"
	"context"
	"math"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
	"github.com/tonewalk/tonewalk/stages/internal/source"
)

const (
	// MostLines is the most that a survey lists.
	MostLines = 4096
	// A record of over glanceFrom samples is first glanced at, in three stretches of glanceLength.
	glanceFrom, glanceLength = 1 << 18, 1 << 14
	// longest is the most complex samples that are surveyed, and half the most real ones. Each takes about 80 bytes.
	longest = 1 << 21
	// shortest is the fewest samples in which a line can be told from its flanks.
	shortest = 32

	// Certain is the p-value of a sure line. A line is listed if noise would make one like it, anywhere in the band, with a
	// chance under Certain. If there is no such line, the best under doubtful is.
	Certain, doubtful = 0.002, 0.025

	// A source that is there for under this share of the record is a glitch.
	briefest = 0.02
	// A plain tone has this SNR in a glance, in dB, and no other line within so many of its bins.
	plainSNR, plainRoom = 30, 64
)

var fullSearch = source.Search{Most: MostLines, Sure: Certain, Doubtful: doubtful}

// Options says how hard to look.
type Options struct {
	// Thorough surveys all of a long record even if a glance finds a strong tone
	// that is always there. Weaker lines then show, and closer ones.
	Thorough bool `json:"thorough,omitzero"`
}

// Survey lists the lines of a signal. It reads at most 2^21 complex samples or 2^22 real
// ones, from the middle of a longer record. The lines just outside a band are listed
// too, after the rest, since they must be kept out of it.
func Survey(ctx context.Context, signal *baseband.Signal, options Options) (*Lines, error) {
	series := signal.Series()
	band := series.Band
	if !series.Whole {
		if wide := signal.Widened(); wide != nil {
			series = wide.Series()
		}
	}
	series = series.Unfiltered()
	if series.Len < shortest || signal.Constant() {
		return &Lines{Whole: true, Filled: 1, Resolution: series.Rate / float64(max(series.Len, 1)), BandLow: band.Low, BandHigh: band.High}, nil
	}
	most := int64(longest)
	if series.Real {
		most *= 2
	}
	if series.Len > glanceFrom && !options.Thorough {
		if found, err := glance(ctx, series, band, series.Len > most); found != nil || err != nil {
			return found, err
		}
	}
	if series.Len > most && !options.Thorough { // a part must do, and a small one may
		if found, err := survey(ctx, series, band, (series.Len-glanceFrom)/2, glanceFrom, fullSearch); err != nil || found.Len() > 0 && found.SNR[0] > plainSNR {
			return found, err
		}
	}
	count := min(series.Len, most)
	return survey(ctx, series, band, (series.Len-count)/2, int(count), fullSearch)
}

// glance returns the lines in the middle of a series if its start, middle and end show a plain tone of
// one power, which a hidden neighbour would change. Otherwise it returns nil. There may be other lines only
// in company, since they could not be subtracted.
func glance(ctx context.Context, series baseband.Series, band baseband.Band, company bool) (middle *Lines, _ error) {
	const alike = 0.5 // dB
	search := fullSearch
	for _, first := range []int64{(series.Len - glanceLength) / 2, 0, series.Len - glanceLength} {
		l, err := survey(ctx, series, band, first, glanceLength, search)
		if err != nil || !l.isPlain() || l.Len() > 1 && !company {
			return nil, err
		}
		if middle = cmp.Or(middle, l); math.Abs(l.Power[0]-middle.Power[0]) > alike {
			return nil, nil
		}
		search.Most, search.Like = len(middle.fitted), middle.fitted[0].Source // the ends need only show the same
	}
	return middle, nil
}

// survey explains so many samples of a series, from index first on.
func survey(ctx context.Context, series baseband.Series, band baseband.Band, first int64, count int, search source.Search) (*Lines, error) {
	left, err := residual.New(ctx, series, first, count)
	if err != nil {
		return nil, err
	}
	sources, err := source.Explain(ctx, left, search)
	if err != nil {
		return nil, err
	}
	var inside, beside, unlisted []*source.Source
	for _, src := range sources {
		low, high := src.Span()
		switch {
		case src.Kind == source.Hump || src.Dwells() < briefest*left.End || series.OffsetRemoved && src.StaysAtZero() || src.IsAlias(left):
			unlisted = append(unlisted, src)
		case left.Hertz(high+1) < band.Low || left.Hertz(low-1) > band.High:
			beside = append(beside, src)
		default:
			inside = append(inside, src)
		}
	}
	levels := left.Levels()
	source.Arrange(left, levels, inside)
	l := &Lines{
		Resolution: 1 / left.Period, Whole: int64(count) == series.Len, Filled: left.Filled / left.End, BandLow: band.Low, BandHigh: band.High,
		stretch: left.Stretch * left.Period, records: float64(series.Len) / float64(count), mirrored: series.Mirrored,
		offset: baseband.Sinusoid{Frequency: series.Center, Amplitude: complex128(left.Offset()) * complex(series.Scale, 0)},
	}
	if l.Filled == 1 {
		l.stretch *= l.records
	}
	l.list(left, levels, series, append(inside, beside...), unlisted)
	return l, nil
}

// isPlain reports whether the first line is a strong tone that is always there, with no close neighbour.
func (l *Lines) isPlain() bool {
	if l.Len() == 0 || l.Kind[0] != Tone || l.SNR[0] < plainSNR || l.Filled < 1 || l.fitted[0].Spells != nil {
		return false
	}
	for j := 1; j < l.Len(); j++ {
		if math.Abs(l.Frequency[j]-l.Frequency[0]) < plainRoom*l.Resolution {
			return false
		}
	}
	return true
}
