package faint

import (
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/baseband"
)

// A Guide gives a tone's rough frequency at a time, in Hz, or NaN while it is away.
type Guide func(seconds float64) float64

// Study judges the tone in some channels, whose blocks have the same times and bins. A tone that moves by more than
// a bin in a block is smeared, so it halves the blocks for as long as that adds to the evidence. It returns the first
// channel's blocks as they were judged: at most mostBlocks of them, from the result's First to its Last. Path begins with First.
func Study(ctx context.Context, channels []*baseband.Blocks, guide Guide, trend int) (*Result, *baseband.Blocks, error) {
	var best *follower
	var chosen *baseband.Blocks
	var start int
	for channels != nil && channels[0].Bins < fewestBins {
		channels = resized(channels, 2)
	}
	for step := usualStep; channels != nil && channels[0].Bins >= fewestBins; channels = resized(channels, 0.5) {
		b := channels[0]
		first, hertz := guide.over(b)
		if len(hertz) == 0 {
			break
		}
		s, err := read(ctx, channels, first, hertz)
		if err != nil {
			return nil, nil, err
		}
		f, err := follow(ctx, s, max(1, trend), step)
		if err != nil {
			return nil, nil, err
		}
		if f == nil {
			continue
		}
		if best != nil && !(f.Evidence/f.length()/b.Hop > nearlyAll*best.Evidence/best.length()/chosen.Hop && f.overHump() > min(0, best.overHump())) {
			break
		}
		if best, chosen, start, step = f, b, first, f.step/math.Sqrt(8); f.step < unsmeared && f.overHump() > 0 {
			break
		}
	}
	if best == nil {
		return new(Result), nil, nil
	}
	r, err := best.judge(ctx)
	r.Path, r.PathErrors = r.Path[r.First:], r.PathErrors[r.First:]
	r.First, r.Last = r.First+start, r.Last+start
	for i := range r.Jumps {
		r.Jumps[i].Block += start
	}
	return r, chosen, err
}

// over returns the first block in which the tone is there, and its frequency from then on.
func (g Guide) over(b *baseband.Blocks) (first int, hertz []float64) {
	for first < b.Count && math.IsNaN(g(b.Time(first))) {
		first++
	}
	for k := first; k < min(b.Count, first+mostBlocks); k++ {
		hertz = append(hertz, g(b.Time(k)))
	}
	return first, hertz
}

// resized returns the channels in blocks that are longer by a factor, or nil if they cannot be.
func resized(channels []*baseband.Blocks, factor float64) []*baseband.Blocks {
	others := slices.Clone(channels)
	for i, b := range channels {
		var err error
		if others[i], err = b.Signal().Blocks(int(float64(b.Length) * factor)); err != nil || others[i].Length == b.Length {
			return nil
		}
	}
	return others
}
