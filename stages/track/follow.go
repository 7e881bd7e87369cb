package track

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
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
	// Line is what a survey knows of the tone, which is then the one in the blocks. It has no
	// Kind if the survey found none. If it is nil, or several Tones are wanted, a survey is made.
	// If Aimed is set, no tone outside the band that the line takes up is reported.
	Line  *lines.Line `json:"-"`
	Aimed bool        `json:"-"`
	// Room is the distance in Hz to another line, which the blocks should resolve; 0 for none.
	Room float64 `json:"-"`
	// Whole, if not nil, is the signal in which the harmonics of a weak tone are
	// looked for, up to the order Harmonics, or 12 if that is 0.
	Whole     *baseband.Signal `json:"-"`
	Harmonics int              `json:"-"`
}

// MostTones is the most that one call of [Follow] follows.
const MostTones = 32

// Follow finds the tones in the blocks and measures their frequency in each. It returns
// them in the order of [lines.Lines], each measured with the others taken out. There is always one
// track: where there is only noise, its ToneP is large and it holds no more than a sketch of the peaks.
func Follow(ctx context.Context, blocks *baseband.Blocks, options Options) ([]*Track, error) {
	if options.Tones < -1 || options.Tones > MostTones {
		return nil, fmt.Errorf("cannot follow %d tones; give --tones from 1 to %d, or all", options.Tones, MostTones)
	}
	if options.Line != nil && options.Tones >= 0 && options.Tones <= 1 {
		track, err := followOne(ctx, blocks, options)
		return []*Track{track}, err
	}
	var tracks []*Track
	err := eachLine(ctx, blocks.Signal(), blocks.Hop, options, func(signal *baseband.Signal, o Options) error {
		own, err := signal.Blocks(blocks.Length)
		if err != nil {
			return err
		}
		track, err := followOne(ctx, own, o)
		tracks = append(tracks, track)
		return err
	})
	return tracks, err
}

// eachLine surveys a signal, and visits each tone that is wanted with the others taken out, in the signal's own
// band. It is for blocks of so many seconds, or 0 if that is open. If there is none, it visits what is left.
func eachLine(ctx context.Context, signal *baseband.Signal, block float64, o Options, visit func(*baseband.Signal, Options) error) error {
	wanted := cmp.Or(o.Tones, 1)
	if wanted < 0 {
		wanted = MostTones
	}
	found, err := lines.Survey(ctx, signal, lines.Options{Thorough: wanted > 1})
	if err != nil {
		return err
	}
	kept := slices.DeleteFunc(found.Outside(o.Exclude), func(i int) bool {
		const inPlace = 16 // bins of its frames; a resonance that keeps within them is only the colour of the noise
		isCarrier := i == 0 && (found.High[i]-found.Low[i])*2*found.Line(i).Course.Hop > inPlace
		return found.Kind[i] != lines.Tone && !isCarrier || !found.Outlasts(i, block)
	})
	if len(kept) == 0 {
		kept = []int{found.Len()}
	}
	for _, i := range kept[:min(len(kept), wanted)] {
		isolation, line := found.Isolation(i, 0), found.Line(i)
		if o.Aimed = !found.Whole && isolation.Band != (baseband.Band{}); o.Aimed {
			line.Low, line.High = isolation.Band.Low, isolation.Band.High
		}
		isolated, err := signal.Isolate(baseband.Isolation{Waves: isolation.Waves, Present: isolation.Present})
		if err == nil && isolated.PresentShare() > 0.5 { // the usual block holds the tone, so the blocks can tell its edges
			isolated, err = signal.Isolate(baseband.Isolation{Waves: isolation.Waves})
		}
		if err != nil {
			return err
		}
		o.Line = &line
		if err := visit(isolated, o); err != nil {
			return err
		}
	}
	return nil
}

// followOne follows the line of the options, or looks for a tone where there is none.
func followOne(ctx context.Context, blocks *baseband.Blocks, o Options) (*Track, error) {
	f, err := newFollower(blocks, span{0, blocks.Count}, o)
	if err != nil {
		return nil, err
	}
	if blocks.Signal().Constant() {
		track := newTrack(blocks, func(*Track, int) {})
		track.ToneP, track.StableP = 1, 1
		return track, nil
	}
	if f.line.Kind == lines.Resonance {
		return f.followTurns(ctx)
	}
	t, err := f.find(ctx)
	if err != nil {
		return nil, err
	}
	if f.line.Kind == "" && t.toneP*f.looks > certain && f.activeCells() == len(f.excluded) {
		if diffuse, err := f.diffuseLine(ctx); err != nil {
			return nil, err
		} else if diffuse.Kind != "" {
			f.line = diffuse
			return f.followTurns(ctx)
		}
	}
	away := f.markAbsence(t)
	track := f.report(t, away)
	if track.ToneP > hopeless {
		return track, nil
	}
	f.describe(track, away, func(k int) float64 { return float64(t.fits[k].Energy-fittedNoise*t.noise[k]) / float64(blocks.N) })
	if better, err := f.orTurns(ctx, track); better != track || track.MeanSNR >= weakSNR || t.bare || f.count > mostSmoothed {
		return better, err
	}
	err = f.smoothTrack(ctx, t, track)
	if whole := o.Whole; err == nil && whole != nil && whole.Series().Len <= mostCombined && f.count <= mostCombinedBlocks {
		err = f.combineHarmonics(ctx, track, whole.Series(), cmp.Or(o.Harmonics, usualHarmonics))
	}
	return track, err
}
