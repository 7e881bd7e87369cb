package source

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/internal/floor"
	"github.com/tonewalk/tonewalk/stages/internal/follow"
	"github.com/tonewalk/tonewalk/stages/internal/propose"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// mostRounds is how often the record is searched. Each finds what the last one's sources hid.
	// In the first few, a path that stops short waits for its neighbours to be taken out.
	mostRounds, patientRounds = 6, 2
	// mostRefits is how often the sources of a round are each fitted again without the others.
	mostRefits = 4
	// A proposal waits for the next round if a fit has changed this share of the power in its band.
	changed = 0.05
	// leastSNR is under that of any peak which noise could not make.
	leastSNR = 10
)

// Search says how far to look.
type Search struct {
	// It takes up to Most sources, for as long as noise would make one like the best that is
	// left with a chance under Sure; or under Doubtful, for the first.
	Most           int
	Sure, Doubtful float64
	// Like, if not nil, is a source of a spectrum of the same size. Only frames like those that showed it are then searched.
	Like *Source
}

// Explain takes the sources out of a spectrum.
func Explain(ctx context.Context, s *residual.Spectrum, search Search) ([]*Source, error) {
	most := search.Most
	var sources []*Source
	var blurs []*follow.Path // that were tried, and are still in the spectrum
	for round := 0; round < mostRounds && s.Filled > 0 && len(sources) < most; round++ {
		paths := search.proposals(s, round)
		if len(paths) == 0 {
			break
		}
		before, known := &residual.Spectrum{Bins: slices.Clone(s.Bins), Real: s.Real}, len(sources)
		for i, p := range paths {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if len(sources) == most || p.Energy < s.Faintest || p.IsScrap(s.End) || len(sources) > 0 && p.Trials*math.Exp(-p.Evidence) > search.Sure {
				continue
			}
			p = p.Plainest(paths[i+1:], s.Circle())
			isSame := func(q *follow.Path) bool {
				return q.Duration == p.Duration && p.IsNear(q, s.Circle()) && p.Energy < 2*q.Energy
			}
			if hasChanged(before, s, p, round < patientRounds) ||
				slices.ContainsFunc(blurs, isSame) || slices.ContainsFunc(sources, func(src *Source) bool { return src.accountsFor(p, s) }) {
				continue
			}
			src := fit(s, follow.Sharpen(s, p), p)
			isSource := src.Kind != several && src.TotalSNR() > leastSNR && !math.IsInf(src.Energy, 0)
			if !isSource || src.Kind != Tone {
				blurs = append(blurs, p)
			}
			if isSource {
				src.takeFrom(s, 1)
				sources = append(sources, src)
				sources = append(sources, harmonicsOf(s, sources, most-len(sources))...)
			}
		}
		if !slices.ContainsFunc(sources[known:], func(src *Source) bool { return src.Kind == Tone }) {
			break
		}
		fitTogether(ctx, s, sources, known)
	}
	for _, src := range sources {
		src.wrap(s)
	}
	return sources, ctx.Err()
}

// wrap brings back a source whose unwrapped course has left the band altogether.
func (src *Source) wrap(s *residual.Spectrum) {
	if turns := int(math.Round(src.Centre / s.Circle())); turns != 0 {
		src.Centre -= float64(turns) * s.Circle()
		src.Course, src.Model.Low = src.Shifted(-float64(turns)*s.Circle()), src.Model.Low-turns*len(s.Bins)
	}
}

// IsTaken reports whether the source is out of the spectrum: a tone is, even once a later fit finds it
// unresolved. Any other source is noise to its neighbours, and stays.
func (src *Source) IsTaken() bool { return src.Kind == Tone || src.Kind == Unresolved && src.wasTaken }

// takeFrom subtracts a multiple of such a source.
func (src *Source) takeFrom(s *residual.Spectrum, factor float32) {
	if src.IsTaken() {
		s.Add(src.Model, -factor)
	}
}

// proposals returns the paths at every time scale, those with the most evidence first. One frame can give
// only so much, so a tone comes first in the shortest frames that show it well, where it is most whole.
func (search Search) proposals(s *residual.Spectrum, round int) []*follow.Path {
	lengths := propose.Lengths(s, round%2 == 1)
	scales := float64(len(lengths))
	if search.Like != nil {
		lengths = []int{int(math.Round(search.Like.path.Duration * float64(len(s.Bins))))}
	}
	found := make([][]*follow.Path, len(lengths))
	propose.Each(s, lengths, func(i int, g propose.Spectrogram) {
		found[i] = follow.Paths(g, s.Circle(), math.Log(scales/search.Doubtful))
	})
	paths := slices.Concat(found...)
	for _, path := range paths {
		path.Trials *= scales
	}
	slices.SortStableFunc(paths, func(a, b *follow.Path) int { return cmp.Compare(b.Evidence, a.Evidence) })
	return paths
}

// hasChanged reports whether the band of a path is no longer what it was when the path was found.
func hasChanged(before, now *residual.Spectrum, p *follow.Path, patient bool) bool {
	margin := 1.0 // bins of its frames
	if patient && p.Lasts() < 0.8*now.End {
		margin = floor.Reach // it may stop short only because a loud neighbour has raised its floor
	}
	var change, energy float64
	now.Each(int(math.Floor(p.Low-margin/p.Duration)), int(p.High+margin/p.Duration)+2, func(first int, bins []complex64) {
		for k, old := range before.Bins[residual.Index(first, len(now.Bins)):][:len(bins)] {
			change, energy = change+residual.Power(bins[k]-old), energy+residual.Power(old)
		}
	})
	return change > changed*energy
}

// fitTogether fits each source again to what the others leave, while a neighbour that was fitted
// after it has changed by more than the noise. Those from index first on are new.
func fitTogether(ctx context.Context, s *residual.Spectrum, sources []*Source, first int) {
	type change struct {
		low, high, energy float64
	}
	var changes []change
	note := func(src *Source, energy float64) {
		low, high := src.Span()
		changes = append(changes, change{low, high, energy})
	}
	seen := make([]int, len(sources)) // how many of the changes each fit has allowed for
	for i := first; i < len(sources); i++ {
		if sources[i].Kind == Tone {
			note(sources[i], sources[i].Energy)
		}
		seen[i] = len(changes)
	}
	for range mostRefits {
		for i, src := range sources {
			const plain, slight = 10, 1e-11 // times the noise in a bin, and times the source
			low, high := src.Span()
			reach := max(reachBins/(2*src.Hop), leastReach)
			disturbs := func(c change) bool {
				return c.energy > max(plain*src.Floor, slight*src.Energy) && c.high > low-reach && c.low < high+reach
			}
			if ctx.Err() != nil || src.Kind == Hump || !slices.ContainsFunc(changes[seen[i]:], disturbs) {
				continue
			}
			before := s.Band(src.Model.Low, src.Model.High())
			src.takeFrom(s, -1)
			if again := fit(s, src.Again(s, src.path.Floor), src.path); again.Kind != several && again.Energy > 0 {
				again.searched, again.wasTaken = src.searched, src.IsTaken()
				*src = *again
			}
			if !(src.TotalSNR() > leastSNR) {
				src.Kind = Hump // it was only the leakage of the others
			}
			src.takeFrom(s, 1)
			var energy float64
			for k, z := range s.Band(before.Low, before.High()).Bins {
				energy += residual.Power(z - before.Bins[k])
			}
			note(src, energy)
			seen[i] = len(changes)
		}
	}
}
