package campaign

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
)

const (
	// FewestNights is the least that make a campaign.
	FewestNights = 3
	// Two lines are apart by so many of the usual changes from night to night. That is 20 standard
	// deviations of a walk's step, which leaves no such hole among its own frequencies.
	linesApart = 30
)

// Source is one line of one series, on all its nights.
type Source struct {
	Series string
	// Nights are in order of date, the odd ones among them.
	Nights []*Night
}

// Pooled returns the nights that do not depart from the rest.
func (s *Source) Pooled() []*Night {
	return slices.DeleteFunc(slices.Clone(s.Nights), func(n *Night) bool { return len(n.Odd) > 0 })
}

// Sort groups nights by their series and their line, and marks the odd ones of each source at
// an error rate. It also returns the nights that belong to no source, each with its Unfit.
func Sort(nights []*Night, alpha float64) (sources []*Source, unfit []*Night) {
	bySeries := map[string][]*Night{}
	for _, n := range nights {
		bySeries[n.Series] = append(bySeries[n.Series], n)
	}
	for _, series := range slices.Sorted(maps.Keys(bySeries)) {
		for _, line := range lines(onOneClock(bySeries[series])) {
			s := &Source{series, withoutOverlaps(line)}
			if s.markOdd(alpha); len(s.Pooled()) >= FewestNights {
				sources = append(sources, s)
				continue
			}
			for _, n := range s.Nights {
				n.Unfit = "too few nights with a tone in " + series
			}
		}
	}
	return sources, slices.DeleteFunc(slices.Clone(nights), func(n *Night) bool { return n.Unfit == "" })
}

// onOneClock returns the nights that can be placed, in order. Beside dates, another clock places none.
func onOneClock(nights []*Night) []*Night {
	isDated := slices.ContainsFunc(nights, func(n *Night) bool { return n.IsDated })
	files := map[float64]string{}
	shared := map[float64]bool{} // as where each file's time begins at 0
	for _, n := range nights {
		shared[n.Start], files[n.Start] = shared[n.Start] || files[n.Start] != "" && files[n.Start] != n.File, n.File
	}
	for _, n := range nights {
		if !n.IsDated && (isDated || shared[n.Start]) {
			n.Unfit = cmp.Or(n.Unfit, noDate)
		}
	}
	nights = slices.DeleteFunc(slices.Clone(nights), func(n *Night) bool { return n.Unfit != "" })
	slices.SortStableFunc(nights, byDate)
	return nights
}

// lines parts nights at the holes in their frequencies. Those on both sides are one line if
// they follow each other in time, as after a jump, or if one side is only a stray night.
func lines(nights []*Night) (all [][]*Night) {
	toned := slices.DeleteFunc(slices.Clone(nights), func(n *Night) bool { return !n.hasTone() })
	hole := linesApart * usualChange(toned)
	slices.SortStableFunc(toned, func(a, b *Night) int { return cmp.Compare(a.Frequency, b.Frequency) })
	var strays []*Night
	for from, to := 0, 1; from < len(toned); from, to = to, to+1 {
		for to < len(toned) && !(toned[to].Frequency-toned[to-1].Frequency > hole) {
			to++
		}
		part := slices.Clone(toned[from:to])
		switch last := len(all) - 1; {
		case len(part) < FewestNights:
			strays = append(strays, part...)
		case last >= 0 && !interleave(all[last], part):
			all[last] = append(all[last], part...)
		default:
			all = append(all, part)
		}
	}
	if len(all) == 0 {
		return [][]*Night{nights}
	}
	usual := make([]float64, len(all))
	for i, line := range all {
		usual[i] = median(line, frequency)
	}
	for _, n := range strays {
		nearest := 0
		for i, hz := range usual {
			if math.Abs(hz-n.Frequency) < math.Abs(usual[nearest]-n.Frequency) {
				nearest = i
			}
		}
		all[nearest] = append(all[nearest], n)
	}
	for i := range all { // every line lacks a night that has no tone
		for _, n := range nights {
			if !n.hasTone() {
				all[i] = append(all[i], n)
			}
		}
	}
	return all
}

// usualChange returns the median distance from a night's frequency to the nearest in the next few nights.
func usualChange(nights []*Night) float64 {
	const ahead = 3 // nights, in case the lines take turns
	var changes []float64
	for i, n := range nights {
		nearest, dates := math.Inf(1), 0
		for k := i + 1; k < len(nights); k++ {
			if nights[k].Start > nights[k-1].Start {
				if dates++; dates > ahead {
					break
				}
			}
			if dates > 0 {
				nearest = min(nearest, math.Abs(nights[k].Frequency-n.Frequency))
			}
		}
		changes = append(changes, nearest)
	}
	return rank.Quantile(changes, 0.5)
}

func interleave(a, b []*Night) bool {
	return slices.MinFunc(a, byDate).Start <= slices.MaxFunc(b, byDate).Start && slices.MinFunc(b, byDate).Start <= slices.MaxFunc(a, byDate).Start
}

// withoutOverlaps keeps, of runs that cover the same time, the one nearest to the line.
func withoutOverlaps(nights []*Night) (kept []*Night) {
	usual := median(nights, frequency)
	slices.SortStableFunc(nights, byDate)
	for _, n := range nights {
		last := len(kept) - 1
		if last < 0 || n.Start >= kept[last].Start+kept[last].Duration-kept[last].Hop {
			kept = append(kept, n)
			continue
		}
		if !kept[last].hasTone() || math.Abs(n.Frequency-usual) < math.Abs(kept[last].Frequency-usual) {
			n, kept[last] = kept[last], n
		}
		if n.File != kept[last].File { // another analysis of the same samples is no news
			n.Unfit = "overlaps another run in time"
		}
	}
	return kept
}
