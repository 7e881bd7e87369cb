package track

import (
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/markov"
)

const (
	// certain is the p-value below which the Markov model has surely found a tone, and
	// overwhelming one that no further test could add to.
	certain, overwhelming = 1e-3, 1e-12
	// hopeless is the p-value above which no error rate would accept a tone.
	hopeless = 0.5
	// surveyShare is the share of the error rate that the survey's test takes. The
	// Markov model keeps all of its own, of which it uses under a third.
	surveyShare = 0.5
	// fewBins is the width of band below which a tone has little room to show.
	fewBins = 16
	// A tone that leaps over an eighth of the band in this share of its steps hops, though it may dwell for a few blocks.
	mostLeaps = 0.1
	// What is left of a line that has been taken out, under this share of its power, is only the error of that.
	rounding = 1e-9
	// A path with under this share of its blocks on the line, the least that is listed, has found something else.
	strayShare = 0.02
)

// find measures the tone in each block, and gives the one p-value of the whole search. The fits set out from
// the survey's course if that is sure and covers the record; else from the peaks of a strong tone; and else
// from the path of the Markov model, which also finds what is too weak for the survey.
func (f *follower) find(ctx context.Context) (t *tone, err error) {
	lineP := 1.0
	if f.line.Kind != "" {
		lineP = f.line.P / surveyShare
	}
	switch {
	case f.isGuided():
		t, err = f.followCourse(ctx)
	case !f.aimed && f.line.Gain*f.blocks.Hop > ampleSNR:
		t, err = f.followStrong(ctx)
	default:
		t, err = f.followWeak(ctx, lineP)
	}
	if err != nil {
		return nil, err
	}
	if t.count(func(int) bool { return true }) < fewestUsable {
		return nil, errNoBlocks
	}
	if t.toneP = min(t.toneP, lineP); f.line.Kind != "" && f.line.High-f.line.Low < smallStep*f.blocks.BinWidth {
		t.stableP = min(t.stableP, lineP)
	}
	if t.snr > strongSNR && f.jumpShare(t, float64(f.blocks.Bins)/8) > mostLeaps {
		t.stableP = 1
	}
	return t, f.refitOffset(ctx, t)
}

// isGuided reports whether the survey knows where the tone is at all times.
func (f *follower) isGuided() bool { return !f.line.Faint && f.hasCourse() }

// hasCourse reports whether the survey's course, sure or not, covers all the blocks.
func (f *follower) hasCourse() bool {
	c := f.line.Course
	return len(c.Frequency) > 0 && c.Start-2*c.Hop <= f.blocks.Time(f.first) && f.blocks.Time(f.first+f.count-1) <= c.Start+float64(len(c.Frequency)+1)*c.Hop
}

// isOnLine reports whether a carrier frequency is near the band that the line takes up.
func (f *follower) isOnLine(frequency float64) bool {
	low, high := f.positionOf(f.line.Low), f.positionOf(f.line.High)
	return math.Abs(f.wrap(f.position(frequency)-(low+high)/2)) < (high-low)/2+smallStep/2
}

// positionOf returns the position of a frequency in Hz.
func (f *follower) positionOf(hertz float64) float64 {
	return (hertz - f.blocks.Frequency(0)) / f.blocks.BinWidth
}

// followCourse fits the tone along the survey's course.
func (f *follower) followCourse(ctx context.Context) (*tone, error) {
	path, steps := make([]int32, f.count), make([]float64, f.count)
	for k := range path {
		time, hop := f.blocks.Time(f.first+k), f.blocks.Hop
		cell := int(math.Round(cellsPerBin * f.positionOf(f.line.Course.At(time))))
		path[k] = int32((cell%f.cells() + f.cells()) % f.cells())
		steps[k] = math.Abs(f.line.Course.At(time+hop/2)-f.line.Course.At(time-hop/2)) / f.blocks.BinWidth
	}
	// The course is smoother than the tone.
	t, err := f.fitAlong(ctx, path, min(fastStep, 2*median(steps)/normalQuartile))
	if err == nil {
		t.stableP = f.stableP(t, f.jumpShare(t, 0) == 0)
	}
	return t, err
}

// followStrong tracks a tone that stands out in every block. Its peak is enough, except
// where that jumps, because the tone hops or because something else is louder.
func (f *follower) followStrong(ctx context.Context) (*tone, error) {
	t, err := f.fitAlong(ctx, nil, fastStep)
	if err != nil {
		return nil, err
	}
	unbroken := f.jumpShare(t, 0) == 0
	if t.stableP = f.stableP(t, unbroken); unbroken {
		return t, nil
	}
	whole := f.wholeView()
	d, err := f.detect(ctx, whole, spread(f.count, fewestSampled*sampleRuns))
	if err != nil {
		return nil, err
	}
	steady, err := f.followPath(ctx, whole, d, markov.Free, f.newDraft(t))
	if err != nil || steady.share(func(k int) bool { return steady.fits[k].Energy >= t.energy/3 }) < 0.75 {
		return t, err
	}
	steady.stableP = min(1, 2*min(t.stableP, d.stableP()))
	return steady, nil
}

// peaksAtNyquist reports whether most of some spectra of a real record are highest at half the sample rate, and about
// as high, which those of noise are not. No search of the band finds that, since it has a flank on one side only.
func (f *follower) peaksAtNyquist(rows [][]float32) bool {
	var peaks []float32
	for _, row := range rows {
		cell := kernel.Best().ArgMax(row)
		if beyond := cell - len(f.excluded); beyond >= 0 && beyond <= cellsPerBin {
			peaks = append(peaks, row[cell])
		}
	}
	slices.Sort(peaks)
	return 4*len(peaks) > 3*len(rows) && 2*peaks[len(peaks)/4] > peaks[len(peaks)*3/4] && f.blocks.Signal().Series().Whole
}

// weigh returns the Markov model's evidence and its p-value. A sample of a long record does if the tone is sure, and in all of it.
func (f *follower) weigh(ctx context.Context, sample [][]float32, band *view, lineP float64) (d *detection, p float64, err error) {
	looks := [][]span{f.segments()}
	if f.count > longRecord {
		looks = slices.Insert(looks, 0, evenRuns(f.count, 2*sampleRuns, f.count/longRecord*fewestSampled))
	}
	for _, runs := range looks {
		if d, err = f.detect(ctx, band, runs); err != nil {
			return nil, 0, err
		}
		if p = d.toneP(); lineP >= overwhelming {
			p, err = f.confirm(ctx, sample, band, d)
		}
		if err != nil || lineP < overwhelming || p < overwhelming && d.least > 0 {
			break
		}
	}
	return d, p, err
}

// followWeak tracks what the Markov model finds, or else the survey's line, which has some p-value.
func (f *follower) followWeak(ctx context.Context, lineP float64) (t *tone, err error) {
	s, err := f.sample(ctx)
	if err != nil {
		return nil, err
	}
	if f.line.Kind == "" && f.peaksAtNyquist(s) {
		if t, err = f.followStrong(ctx); err == nil {
			t.toneP = overwhelming
		}
		return t, err
	}
	band := f.bandView(s)
	d, toneP, err := f.weigh(ctx, s, band, lineP)
	if err != nil {
		return nil, err
	}
	if f.line.Kind == "" && f.share(float64(slices.Max(s[len(s)/2]))/float64(f.blocks.N)) < rounding {
		toneP = 1
	}
	stableP := min(1, 2*min(f.smallStepsP(d.positions(), false), d.stableP()))
	if d.onlyMoving() {
		stableP = min(stableP, toneP)
	}
	isKnown := len(f.line.Course.Frequency) > 0
	switch {
	case isKnown && toneP > certain && lineP < toneP:
		return f.followCourse(ctx)
	case min(toneP, lineP)*f.looks > hopeless:
		t, err = f.sketch(ctx, band, d)
	case d.total.Stable() < 0 && stableP > certain:
		t, err = f.fitAlong(ctx, d.cells, fastStep)
	case d.usualPeak() > strongSNR:
		t, err = f.followPath(ctx, band, d, markov.Free, nil)
	default:
		t, err = f.followPath(ctx, band, d, markov.Loyal, nil)
	}
	if err != nil {
		return nil, err
	}
	if isKnown && t.share(func(k int) bool { return f.isOnLine(t.fits[k].Frequency) }) < strayShare {
		return f.followCourse(ctx)
	}
	t.toneP, t.stableP = toneP, stableP
	return t, nil
}
