package scan

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Timeline is the verdict in each of a row of windows. A number that a window's
// verdict does not give is NaN.
type Timeline struct {
	// Time, Start and End are each window's centre and ends, in seconds.
	Time  []float64 `h5:"time"`
	Start []float64 `h5:"start"`
	End   []float64 `h5:"end"`
	// Hypothesis and Reason are as in [verdict.Verdict], each at the full alpha.
	Hypothesis []string `h5:"hypothesis"`
	Reason     []string `h5:"reason"`
	// These are as in [statistics.Statistics].
	Frequency []float64 `h5:"frequency"`
	Step      []float64 `h5:"step"`
	Drift     []float64 `h5:"drift"`
	SNR       []float64 `h5:"snr"`
	PWander   []float64 `h5:"p_wander"`
	PWalk     []float64 `h5:"p_walk"`

	// Window is the length really used, in seconds. The last window also takes
	// the blocks that are left over.
	Window float64 `h5:"window"`
	// Summary says when the verdict changed. It passes over the odd window that
	// differs by chance.
	Summary string `h5:"summary"`
}

// Windows is [WindowsOf] for a caller who has only the track.
func Windows(ctx context.Context, t *track.Track, seconds float64, o statistics.Options) (*Timeline, error) {
	return WindowsOf(ctx, t, phase.FromTrack(t), seconds, o)
}

// WindowsOf cuts a track into windows of about the given length and classifies the
// tone in each. Whether there is a stable tone is decided for the whole record;
// a window in which it fades is weak. Options.Lags is not used.
func WindowsOf(ctx context.Context, t *track.Track, p *phase.Phase, seconds float64, o statistics.Options) (*Timeline, error) {
	size, err := windowSize(t, seconds)
	if err != nil {
		return nil, err
	}
	count := len(t.Valid) / size
	parts, results := make([]*track.Track, count), make([]*statistics.Statistics, count)
	err = parallel.Each(ctx, count, func() func(int) error {
		return func(i int) (err error) {
			end := (i + 1) * size
			if i == count-1 {
				end = len(t.Valid)
			}
			parts[i] = cut(t, i*size, end)
			part := phase.FromTrack(parts[i])
			if part.Trend = p.Trend; p.Source != phase.Carriers {
				part = p.Between(t.Time[i*size]-t.Hop/2, t.Time[end-1]+t.Hop/2)
			}
			results[i], err = statistics.OfPhase(ctx, parts[i], part, statistics.Options{Alpha: o.Alpha})
			return err
		}
	})
	if err != nil {
		return nil, err
	}

	line := &Timeline{Window: float64(size) * t.Hop}
	kinds, firm := make([]string, count), make([]bool, count)
	for i, s := range results {
		v := verdict.Calibrated(parts[i], s, o.Alpha)
		line.add(parts[i], s, v)
		kinds[i], firm[i] = kind(v), isFirm(s, o.Alpha/float64(count))
	}
	if sameReversion(results, firm) {
		for i := range kinds {
			if kinds[i] == walk {
				kinds[i], firm[i] = verdict.MeanReverting, true
			}
		}
	}
	line.describe(t, smooth(kinds, firm))
	return line, nil
}

// windowSize returns the number of blocks in a window.
func windowSize(t *track.Track, seconds float64) (int, error) {
	const fewest = 16 // leaves enough steps when a block is lost
	write := spell.Units{Timed: t.Timed}.Duration
	switch blocks := math.Round(seconds / t.Hop); {
	case !(blocks >= fewest):
		return 0, fmt.Errorf("a window of %s holds fewer than %d blocks of %s; give a --window of %d samples or more, or a shorter --block",
			write(seconds), fewest, write(t.Hop), fewest*t.BlockLength)
	case blocks > float64(len(t.Valid)):
		return 0, fmt.Errorf("a window of %s is longer than the record, %s; give a shorter --window", write(seconds), write(float64(len(t.Valid))*t.Hop))
	default:
		return int(blocks), nil
	}
}

// cut returns the blocks from first up to end as a track of their own.
func cut(t *track.Track, first, end int) *track.Track {
	part := *t
	part.Time, part.Valid, part.SNR = t.Time[first:end], t.Valid[first:end], t.SNR[first:end]
	part.Frequency, part.FrequencyErrors, part.PeakBin = t.Frequency[first:end], t.FrequencyErrors[first:end], nil
	var decibels []float32
	for k, valid := range part.Valid {
		if valid {
			decibels = append(decibels, part.SNR[k])
		}
	}
	// The median of single blocks reads high for a weak tone, but a tone that is
	// weak over the whole record is known to be so.
	if slices.Sort(decibels); len(decibels) > 0 && t.MeanSNR >= statistics.LowestSNR {
		part.MeanSNR = float64(decibels[len(decibels)/2])
	}
	return &part
}

func (l *Timeline) add(t *track.Track, s *statistics.Statistics, v *verdict.Verdict) {
	start, end := t.Time[0]-t.Hop/2, t.Time[len(t.Time)-1]+t.Hop/2
	l.Time, l.Start, l.End = append(l.Time, (start+end)/2), append(l.Start, start), append(l.End, end)
	l.Hypothesis, l.Reason = append(l.Hypothesis, v.Hypothesis), append(l.Reason, v.Reason)
	l.Frequency, l.SNR = append(l.Frequency, s.Frequency), append(l.SNR, s.SNR.Value)
	l.Step, l.Drift = append(l.Step, s.Step.Value), append(l.Drift, s.Drift.Value)
	l.PWander, l.PWalk = append(l.PWander, s.PWander), append(l.PWalk, s.PWalk)
}

// isFirm tells whether a window's verdict rests on a test that would reject at a
// stricter level too, or on no test.
func isFirm(s *statistics.Statistics, strict float64) bool {
	switch s.Model {
	case statistics.Reverting, statistics.Persistent, statistics.Flicker, statistics.Jumping:
		return s.PWalk <= strict && s.PWander <= strict
	case statistics.Walk:
		return s.PWander <= strict
	case statistics.Drifting:
		return s.PDrift <= strict
	}
	return true
}

// sameReversion tells whether the windows called a walk allow the reversion that
// others have firmly found, so that they are no sign of a change.
func sameReversion(results []*statistics.Statistics, firm []bool) bool {
	var ruledOut, found []float64
	for i, s := range results {
		if s.Model == statistics.Walk {
			ruledOut = append(ruledOut, s.ReversionTime.Low)
		} else if s.Model == statistics.Reverting && firm[i] && !math.IsNaN(s.ReversionTime.High) {
			found = append(found, s.ReversionTime.High)
		}
	}
	slices.Sort(ruledOut)
	slices.Sort(found)
	const fewestFound = 2 // one may be the fluke that alpha allows
	return len(ruledOut) > 0 && len(found) >= fewestFound && ruledOut[len(ruledOut)/2] < found[len(found)/2]
}

// smooth drops the stretches that chance explains: one or two windows none of
// which is firm, and a walk of one or two windows amid one of its rivals, where
// the walk test has only failed to reject.
func smooth(kinds []string, firm []bool) []string {
	const longestFluke = 2
	out := slices.Clone(kinds)
	for first, end := 0, 0; first < len(kinds); first = end {
		for end < len(kinds) && kinds[end] == kinds[first] {
			end++
		}
		var around []string
		if first > 0 {
			around = append(around, out[first-1])
		}
		if end < len(kinds) {
			around = append(around, kinds[end])
		}
		if end-first > longestFluke || len(around) == 0 {
			continue
		}
		amidRival := len(around) == 2 && around[0] == around[1] && slices.Contains([]string{verdict.MeanReverting, verdict.Persistent, verdict.Flicker}, around[0])
		if !slices.Contains(firm[first:end], true) || kinds[first] == walk && amidRival {
			for i := first; i < end; i++ {
				out[i] = around[0]
			}
		}
	}
	return out
}
