package track

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
	"github.com/tonewalk/tonewalk/stages/track/internal/markov"
)

// Options says which tones the calibrated method looks for.
type Options struct {
	// Exclude lists bands to ignore. A strong line in one is subtracted, so that
	// its leakage goes too.
	Exclude []baseband.Band `json:"exclude"`
	// Tones is the most tones to return. Zero means one, and −1 all that are
	// found, up to 32.
	Tones int `json:"tones"`
	// Looks is the number of block lengths that were tried on this record, from
	// [ChooseBlock]; p-values are multiplied by it. Zero means one.
	Looks float64 `json:"looks"`
	// Line, if not nil, is what the survey knows of the strongest tone. If Aimed is
	// set, no tone outside the band that it takes up is reported.
	Line  *lines.Line `json:"-"`
	Aimed bool        `json:"-"`
	// Room is the distance in Hz to another line, which the blocks should resolve; 0 for none.
	Room float64 `json:"-"`
	// Whole, if not nil, is the signal in which the harmonics of a weak tone are
	// looked for, up to the order Harmonics, or 12 if that is 0.
	Whole     *baseband.Signal `json:"-"`
	Harmonics int              `json:"-"`
}

const (
	// MostTones is the most that one search of a band follows.
	MostTones = 32
	// spareTones is how many tones beyond those asked for are subtracted.
	spareTones = 4
	// certain is the p-value below which a tone is taken out of the record to
	// look for another, and below which a further tone is believed.
	certain = 1e-3
	// overwhelming is one that no further test could add to.
	overwhelming = 1e-12
	// hopeless is the p-value above which no error rate would accept a tone.
	hopeless = 0.5
	// fewBins is the width of band below which a tone has little room to show.
	fewBins = 16
)

// Follow finds the tones in the blocks and measures their frequency in each. It
// returns them strongest first. There is always one track: where there is only
// noise, its ToneP is large and it holds no more than a sketch of the peaks.
//
// Tones are found one at a time, each in what the earlier ones leave, and are
// then fitted together. That goes on past the number asked for, as long as a
// further tone's leakage would disturb them.
func Follow(ctx context.Context, blocks *baseband.Blocks, options Options) ([]*Track, error) {
	f, err := newFollower(blocks, span{0, blocks.Count}, options)
	if err != nil {
		return nil, err
	}
	if f.line != nil && f.line.Kind == lines.Resonance {
		track, err := f.followResonance(ctx)
		return []*Track{track}, err
	}
	tones, err := f.findWithLine(ctx)
	if err != nil {
		return nil, err
	}
	tracks := make([]*Track, len(tones))
	for i, t := range tones {
		away, err := f.markAbsence(ctx, t)
		if err != nil {
			return nil, err
		}
		tracks[i] = f.report(t, away)
		if tracks[i].ToneP <= hopeless {
			f.describe(tracks[i], away, i == 0)
		}
	}
	if t, track := tones[0], tracks[0]; track.Kind == Tone && track.MeanSNR < weakSNR && !t.bare && f.count <= mostSmoothed {
		err = f.smoothTrack(ctx, t, track)
		if whole := options.Whole; err == nil && whole != nil && whole.Series().Len <= mostCombined && f.count <= mostCombinedBlocks {
			err = f.combineHarmonics(ctx, track, whole.Series(), cmp.Or(options.Harmonics, usualHarmonics))
		}
	}
	return tracks, err
}

// findAll returns the tones to report, strongest first.
func (f *follower) findAll(ctx context.Context) ([]*tone, error) {
	var shown []*tone
	for len(f.tones) < f.wanted+spareTones {
		if len(shown) >= f.wanted {
			if done, err := f.plainlyUndisturbed(ctx, shown); err != nil {
				return nil, err
			} else if done {
				break
			}
		}
		s, t, err := f.next(ctx, shown)
		if err != nil {
			return nil, err
		}
		if t == nil {
			break
		}
		if (t.toneP > certain || !t.stable()) && !(t.snr > strongSNR/2 && f.hidden(t)) {
			// It is not safe to subtract, so it is the last.
			if len(shown) == 0 || t.toneP <= certain && len(shown) < f.wanted {
				shown = append(shown, t)
			}
			break
		}
		resolved, err := f.include(ctx, s, t)
		if err != nil {
			return nil, err
		}
		if !resolved {
			break
		}
		shown = slices.DeleteFunc(slices.Clone(f.tones), f.hidden)
	}
	if len(shown) == 0 { // the hidden tones have used up the search
		t, err := f.findInBand(ctx)
		return []*tone{t}, err
	}
	slices.SortStableFunc(shown, func(a, b *tone) int { return cmp.Compare(b.energy, a.energy) })
	return shown[:min(len(shown), f.wanted)], nil
}

// next returns a further tone, or nil, with the survey that found it.
func (f *follower) next(ctx context.Context, shown []*tone) (*survey, *tone, error) {
	s, t, err := f.followPlain(ctx)
	if t != nil || err != nil {
		return s, t, err
	}
	if s, err = f.survey(ctx); err != nil {
		return nil, nil, err
	}
	t, err = f.findNext(ctx, s, shown)
	return s, t, err
}

// findNext looks for a tone in what the known ones leave. It returns nil if
// there is already one to show, and no other that is worth a pass over the record.
func (f *follower) findNext(ctx context.Context, s *survey, shown []*tone) (*tone, error) {
	if f.onlyRounding(s) {
		return nil, nil
	}
	// Where a further tone would lie is quicker to find than whether there is one.
	bandView := sync.OnceValue(func() *view { return f.bandView(s) })
	enough := len(shown) >= f.wanted
	strongMatters := !enough || f.disturbs(s, s.peaks, shown, 0.5)
	weakMatters := func() bool { return !enough || f.disturbs(s, bandView().highestCells(s), shown, 0.5) }
	if !strongMatters && !weakMatters() {
		return nil, nil
	}
	strongP, err := f.testStrong(ctx, s)
	switch {
	case err != nil:
		return nil, err
	case strongP <= certain && strongMatters:
		return f.followStrong(ctx, s, strongP)
	case strongP <= certain || !weakMatters():
		return nil, nil
	}
	band := bandView()
	if enough {
		if d, err := f.detect(ctx, band, s.runs); err != nil || d.toneP() > certain {
			return nil, err
		}
	}
	if t, err := f.followSampled(ctx, s, band); t != nil || err != nil {
		return t, err
	}
	d, err := f.detect(ctx, band, f.segments())
	if err != nil || len(shown) > 0 && d.toneP() > certain {
		return nil, err
	}
	return f.followWeak(ctx, s, band, d)
}

// findInBand looks for a tone with the Markov model alone, which sees nothing
// outside the band or in what is excluded.
func (f *follower) findInBand(ctx context.Context) (*tone, error) {
	s, err := f.survey(ctx)
	if err != nil {
		return nil, err
	}
	band := f.bandView(s)
	d, err := f.detect(ctx, band, f.segments())
	if err != nil {
		return nil, err
	}
	if f.onlyRounding(s) {
		return f.sketch(ctx, band, d)
	}
	return f.followWeak(ctx, s, band, d)
}

// eitherP combines the p-values of the test for a strong tone and of the Markov
// model, by Bonferroni's rule. The strong test needs little of the error rate.
func eitherP(strongP, markovP float64) float64 {
	const strongShare = 0.05
	return min(1, strongP/strongShare, markovP/(1-strongShare))
}

// followWeak tracks what the Markov model has found, or failed to find.
func (f *follower) followWeak(ctx context.Context, s *survey, band *view, d *detection) (*tone, error) {
	markovP, err := f.confirm(ctx, s, band, d)
	if err != nil {
		return nil, err
	}
	return f.followDetected(ctx, band, d, markovP)
}

// followDetected is followWeak once the Markov model's p-value has been confirmed.
func (f *follower) followDetected(ctx context.Context, band *view, d *detection, markovP float64) (t *tone, err error) {
	toneP := eitherP(1, markovP)
	stableP := f.eitherStableP(d.positions(), false, d.stableP())
	if d.onlyMoving() {
		stableP = min(stableP, toneP)
	}
	switch {
	case toneP*f.looks > hopeless:
		t, err = f.sketch(ctx, band, d)
	case stableP > hopeless:
		t, err = f.fitAlong(ctx, d.cells, fastStep)
	default:
		t, err = f.followPath(ctx, band, d, markov.Loyal, nil)
	}
	if err != nil {
		return nil, err
	}
	t.toneP, t.stableP = toneP, stableP
	return t, nil
}

// followStrong tracks a tone that stands out in every block. Its peak is enough
// unless that jumps, because the tone hops or because it has a rival.
func (f *follower) followStrong(ctx context.Context, s *survey, strongP float64) (*tone, error) {
	const mostLeaps = 0.1
	markovP := 1.0
	if strongP > overwhelming {
		d, err := f.detect(ctx, f.bandView(s), s.runs)
		if err != nil {
			return nil, err
		}
		markovP = d.toneP()
	}
	t, err := f.fitAlong(ctx, nil, fastStep)
	if err != nil {
		return nil, err
	}
	peaks, unbroken, pathP := f.positions(t), f.jumpShare(t, 0) == 0, 1.0
	if !unbroken {
		whole := f.wholeView()
		d, err := f.detect(ctx, whole, s.runs)
		if err != nil {
			return nil, err
		}
		leap := markov.Free
		if f.hasRival(s) {
			leap = markov.Loyal
		}
		steady, err := f.followPath(ctx, whole, d, leap, f.newDraft(t))
		if err != nil {
			return nil, err
		}
		if steady.share(func(k int) bool { return steady.fits[k].Energy >= t.energy/3 }) >= 0.75 {
			t, pathP = steady, d.stableP()
		}
	}
	t.toneP, t.stableP = eitherP(strongP, markovP), f.eitherStableP(peaks, unbroken, pathP)
	if f.jumpShare(t, float64(f.blocks.Bins)/8) > mostLeaps {
		t.stableP = 1 // it hops, though it may dwell for a few blocks
	}
	return t, nil
}
