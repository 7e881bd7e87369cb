package track

import (
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
	"github.com/tonewalk/tonewalk/stages/track/internal/markov"
)

// surveyShare is the share of the error rate that the survey's test takes. The
// tests on the blocks keep all of theirs, of which they use under a third.
const surveyShare = 0.5

// besideLine returns the bands on either side of the line, leaving it a few bins.
func (f *follower) besideLine() []baseband.Band {
	margin := 2.25 * f.blocks.BinWidth
	return []baseband.Band{{Low: math.Inf(-1), High: f.line.Low - margin}, {Low: f.line.High + margin, High: math.Inf(1)}}
}

// confined reports whether the survey has shown the tone to keep within a few bins.
func (f *follower) confined() bool {
	const few = 4
	return f.line != nil && f.line.Width < few*f.blocks.BinWidth
}

// positionOf returns the position of a frequency in Hz.
func (f *follower) positionOf(hertz float64) float64 {
	return (hertz - f.blocks.Frequency(0)) / f.blocks.BinWidth
}

// findWithLine is findAll, but if the blocks alone show no tone, it follows the
// line that the survey found.
func (f *follower) findWithLine(ctx context.Context) ([]*tone, error) {
	tones, err := f.findAll(ctx)
	if err != nil || f.line == nil {
		return tones, err
	}
	surveyP, t := f.line.P/surveyShare, tones[0]
	if t.toneP*f.looks > min(certain, surveyP) && t.toneP > certain || f.aimed && f.confined() && (!t.stable() || f.hidden(t)) {
		f.tones, f.rows = nil, nil
		if t, err = f.followLine(ctx); err != nil {
			return nil, err
		}
		tones = []*tone{t}
	}
	t.surveyP = surveyP
	return tones, nil
}

// followLine fits a tone along the loudest path through the line's own cells.
func (f *follower) followLine(ctx context.Context) (*tone, error) {
	low, high := f.positionOf(f.line.Low), f.positionOf(f.line.High)
	middle := int32(max(0, min(math.Round(cellsPerBin*f.positionOf(f.line.Frequency)), float64(len(f.excluded)-1))))
	path, step := slices.Repeat([]int32{middle}, f.count), 0.0
	if high-low > 1 {
		v := &view{gains: make([]float32, len(f.excluded)), circular: f.blocks.Circular()}
		for cell := range v.gains {
			if position := float64(cell) / cellsPerBin; position > low-2 && position < high+2 {
				v.gains[cell], v.active, v.total = 1, v.active+1, v.total+1
			}
		}
		// A walk crosses its band in about as many steps as there are blocks.
		step = min(fastStep, 2*(high-low)/math.Sqrt(float64(f.count)))
		var err error
		if path, err = f.viterbi(ctx, v, motion{step: step, leap: markov.Loyal}, nil); err != nil {
			return nil, err
		}
	}
	t, err := f.fitAlong(ctx, path, step)
	if err != nil {
		return nil, err
	}
	t.toneP, t.stableP = 1, f.smallStepsP(f.positions(t), false)
	return t, nil
}

// describe adds the kind of the source and the times at which it is there. Only the
// strongest tone is the survey's line.
func (f *follower) describe(t *Track, away []bool, isLine bool) {
	t.Kind = Tone
	start, end := f.blocks.Span()
	spells := []baseband.Spell{{Start: start, End: end}}
	if isLine && f.line != nil {
		t.Kind, t.Width, t.Fundamental = f.line.Kind, f.line.Width, f.line.Fundamental
		if f.blocks.HasAbsences() {
			spells = f.line.Present
		}
	}
	if isLine && f.aimed && (f.line.Kind == lines.Resonance || f.line.Unresolved) {
		f.dropStrays(t)
	}
	for _, spell := range spells {
		from := spell.Start
		for k, isAway := range away {
			if begin := t.Time[k] - t.Hop/2; isAway && begin < spell.End && begin+t.Hop > from {
				if k > 0 && begin > from+t.Hop {
					t.PresentStart, t.PresentEnd = append(t.PresentStart, from), append(t.PresentEnd, begin)
				}
				if from = begin + t.Hop; k == len(away)-1 {
					from = spell.End
				}
			}
		}
		if spell.End > from+t.Hop {
			t.PresentStart, t.PresentEnd = append(t.PresentStart, from), append(t.PresentEnd, spell.End)
		}
	}
}

// dropStrays sets aside the carriers that lie far outside a line that fades. While
// it is silent, a block measures a neighbour or a knock in its place.
func (f *follower) dropStrays(t *Track) {
	const widths = 4 // further than a walk goes from its median
	reach := widths*f.line.Width + t.BinWidth/4
	isNear := func(hertz float64) bool { return math.Abs(hertz-f.line.Frequency) <= reach }
	if !slices.ContainsFunc(t.Frequency, isNear) {
		return
	}
	for k, hertz := range t.Frequency {
		if !isNear(hertz) {
			t.Frequency[k], t.FrequencyErrors[k], t.SNR[k] = math.NaN(), math.NaN(), float32(math.NaN())
			t.PeakBin[k], t.Valid[k] = -1, false
		}
	}
}
