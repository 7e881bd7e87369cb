package track

import (
	"context"
	"math"
	"slices"
)

// Two questions are often settled beyond doubt by a sample of the blocks: whether a
// tone is there, and whether another disturbs it. Otherwise they go to the rest.

// fewRows is the size of the smallest such sample.
const fewRows = 64

// followPlain follows a first tone that is beyond doubt in a few blocks, and keeps clear
// of 0 Hz, where the offset would have to be known well. Otherwise it returns no tone.
func (f *follower) followPlain(ctx context.Context) (*survey, *tone, error) {
	const apart = 8 // bins
	if len(f.tones) > 0 || f.wanted > 1 || f.count < 4*fewRows {
		return nil, nil, nil
	}
	s, err := f.readRuns(ctx, spread(f.count, fewRows))
	if err != nil || len(s.usable()) < fewRows || slices.Max(s.totals) > glitchRatio*slices.Min(s.totals) {
		return nil, nil, err
	}
	isNearZero := func(cell int32) bool {
		return math.Abs(f.wrap(float64(cell)/cellsPerBin-float64(f.blocks.ZeroBin()))) < apart
	}
	if f.blocks.OffsetRemoved() && slices.ContainsFunc(s.peaks, isNearZero) {
		return nil, nil, nil
	}
	p, err := f.testStrong(ctx, s)
	if err != nil || p > overwhelming {
		return nil, nil, err
	}
	t, err := f.followStrong(ctx, s, p)
	return s, t, err
}

// sample returns evenly spread runs that make up a small share of a long record,
// or none of a short one.
func (f *follower) sample() []span {
	const share, count, shortest = 32, 16, 32
	length := f.count / share / count
	if length < shortest {
		return nil
	}
	return evenRuns(f.count, count, length)
}

// followSampled tracks a stable tone that shows in every run of the sample, if all
// its p-values are zero there already. Otherwise it returns nil.
func (f *follower) followSampled(ctx context.Context, s *survey, band *view) (*tone, error) {
	runs := f.sample()
	if runs == nil {
		return nil, nil
	}
	if first, err := f.detect(ctx, band, runs[:1]); err != nil || !first.inEveryRun() {
		return nil, err
	}
	d, err := f.detect(ctx, band, runs)
	if err != nil || !d.inEveryRun() || d.stableP() > 0 {
		return nil, err
	}
	if p, err := f.confirm(ctx, s, band, d); err != nil || p > 0 {
		return nil, err
	}
	return f.followDetected(ctx, band, d, 0)
}

// plainlyUndisturbed reports whether a few blocks rule out that [follower.disturbs]
// holds for the survey. If half of its rows disturbed a tone, as few as a quarter of
// these would with a chance of 4e-5.
func (f *follower) plainlyUndisturbed(ctx context.Context, shown []*tone) (bool, error) {
	const rows, share = fewRows, 0.25
	if f.count < 4*rows {
		return false, nil
	}
	s, err := f.readRuns(ctx, evenRuns(f.count, rows, 1))
	if err != nil || len(s.usable()) < rows*7/8 {
		return false, err
	}
	return !f.disturbs(s, s.peaks, shown, share) && !f.disturbs(s, f.bandView(s).highestCells(s), shown, share), nil
}
