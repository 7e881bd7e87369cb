// Package clock turns the stamps of any format into times. It reads dates in text,
// guesses the unit of bare numbers, and finds the even grid behind the stamps of a
// real recorder. Stamps that are not plainly a grid are used as they are.
//
// A sample's slot is its place on that grid, and a step is the time from one
// slot to the next. A stamp may be rounded or late, but the ones after it are
// back on the grid; after a dropout they all lie whole steps later. So the
// earliest stamps of a stretch, its floor, show the grid, and a lasting rise of
// the floor shows a dropout.
package clock

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Stamps are the times of some samples, in any one unit.
type Stamps struct {
	Count int64
	// Read fills dst with the stamps from first on. One that is missing is NaN.
	Read func(dst []float64, first int64) error
	// Zero is what a stored zero reads as.
	Zero float64
	// Whole marks integers, and Epsilon is the relative precision of the others.
	Whole   bool
	Epsilon float64
	// Period is where a counter starts again from its lowest value, or 0.
	Period float64
}

// Run is a stretch without a dropout: Count samples from Index on, the first in Slot.
type Run struct{ Index, Slot, Count int64 }

// Grid places samples in time.
type Grid struct {
	// First is the first stamp.
	First, Step float64
	// Doubt is the relative error of Step.
	Doubt float64
	// Runs leave out the dropouts, and any unused tail.
	Runs []Run
	// Jitter is the width of the band, about the grid, in which the stamps lie, in steps.
	Jitter float64
	// Hidden is the longest dropout that the jitter could hide, in steps.
	Hidden int64
	// Restarts counts the dropouts that did not last a whole number of steps.
	Restarts int
}

// Used returns the number of samples before the unused tail.
func (g Grid) Used() int64 { last := g.Runs[len(g.Runs)-1]; return last.Index + last.Count }

// Slots returns the length of the series, with its dropouts.
func (g Grid) Slots() int64 { last := g.Runs[len(g.Runs)-1]; return last.Slot + last.Count }

var (
	// ErrCoarse reports stamps that change too seldom to fix a rate.
	ErrCoarse = errors.New("is too coarse")
	// ErrUneven reports stamps that lie on no grid.
	ErrUneven = errors.New("is not uniform")
)

const (
	// piece is how many stamps are read at a time.
	piece = 4096
	// studied is how many stamps show what kind of clock it is.
	studied = 1 << 18
	// fewestWindows is how many floors make a median that can be trusted.
	fewestWindows = 16
)

// Fit returns the grid of the stamps. Where they allow several, it prefers one
// with the expected step, if that is not 0.
func Fit(s Stamps, expected float64) (g Grid, err error) {
	// Samples before the first stamp are taken to lead up to it without a dropout.
	head := make([]float64, min(s.Count, few))
	if err := s.Read(head, 0); err != nil {
		return g, err
	}
	skipped := int64(slices.IndexFunc(head, func(t float64) bool { return !math.IsNaN(t) }))
	if skipped <= 0 || s.Count-skipped < 2 {
		return fit(s, expected)
	}
	read := s.Read
	s.Count, s.Read = s.Count-skipped, func(dst []float64, first int64) error { return read(dst, first+skipped) }
	if g, err = fit(s, expected); err != nil {
		return g, err
	}
	g.First, g.Runs[0].Count = g.First-float64(skipped)*g.Step, g.Runs[0].Count+skipped
	for i := 1; i < len(g.Runs); i++ {
		g.Runs[i].Index, g.Runs[i].Slot = g.Runs[i].Index+skipped, g.Runs[i].Slot+skipped
	}
	return g, nil
}

func fit(s Stamps, expected float64) (g Grid, err error) {
	if s.Count, err = s.used(); err != nil {
		return g, err
	}
	g, err = Even(s)
	if errors.Is(err, ErrUneven) || err == nil && g.Jitter > 0.01 {
		if rounded, ok := s.byFigures(); ok {
			return rounded, nil
		}
	}
	if err == nil {
		return g, checkPlain(s, g)
	} else if !errors.Is(err, ErrUneven) {
		return g, err
	}
	if s.Period > 0 {
		if s, err = s.unwrapped(); err != nil {
			return g, err
		}
		return fit(s, expected)
	}
	uneven, head := err, make([]float64, min(s.Count, studied))
	if err := s.Read(head, 0); err != nil {
		return g, err
	}
	readings := s.readings(head, expected)
	// Stamps that never change are coarse too, unless they were never set.
	if len(readings) == 0 && (repeats(head) || head[0] != s.Zero && slices.Min(head) == slices.Max(head)) {
		return g, fmt.Errorf("%w: %d of its stamps have only %d distinct values", ErrCoarse, len(head), len(slices.Compact(head)))
	}
	const tried = 3 // each is a pass over all the stamps
	for _, r := range readings[:min(len(readings), tried)] {
		if g, err = r.follow(s); err == nil {
			err = checkPlain(s, g)
		}
		if !errors.Is(err, ErrUneven) {
			return g, err
		}
	}
	return Grid{}, uneven
}

// unwrapped returns the stamps that a counter without a limit would have given.
func (s Stamps) unwrapped() (Stamps, error) {
	var wraps []int64
	read, period, buffer, last := s.Read, s.Period, make([]float64, piece), math.Inf(-1)
	for first := int64(0); first < s.Count && len(wraps) < maxRuns; first += piece {
		part := buffer[:min(piece, s.Count-first)]
		if err := read(part, first); err != nil {
			return s, err
		}
		for i, t := range part {
			// A counter that is set back, or holds noise, seldom falls by nearly its whole range.
			if t < last-0.75*period {
				wraps = append(wraps, first+int64(i))
			}
			if !math.IsNaN(t) {
				last = t
			}
		}
	}
	s.Period, s.Read = 0, func(dst []float64, first int64) error {
		err := read(dst, first)
		for i := range dst {
			before, _ := slices.BinarySearch(wraps, first+int64(i)+1)
			dst[i] += float64(before) * period
		}
		return err
	}
	return s, nil
}

// repeats reports whether stamps rise, but mostly equal the one before.
// Many dates on no grid are not the ticks of a coarse clock.
func repeats(stamps []float64) bool {
	distinct := slices.Compact(slices.Clone(stamps))
	if !slices.IsSorted(stamps) || len(distinct) < 2 || 2*len(distinct) > len(stamps) {
		return false
	}
	_, err := Even(InMemory(distinct))
	return len(distinct) < fewestWindows || err == nil
}

// readings returns the ways to explain some stamps, best first.
func (s Stamps) readings(head []float64, expected float64) []reading {
	s.Count, s.Read = int64(len(head)), InMemory(head).Read
	tick := tickOf(head, s.Epsilon)
	var readings []reading
	for window := 1; window == 1 || window*fewestWindows <= len(head); window *= 2 {
		r, ok := study(head, window, tick)
		if !ok {
			continue
		}
		if g, err := r.follow(s); err == nil {
			const crystal = 1e-3 // no oscillator is further than this from its nominal rate
			r.cost, r.unexpected = r.describe(g, head), math.Abs(g.Step-expected) > crystal*expected
			readings = append(readings, r)
		}
	}
	slices.SortStableFunc(readings, func(a, b reading) int {
		if a.unexpected == b.unexpected {
			return cmp.Compare(a.cost, b.cost)
		} else if a.unexpected {
			return 1
		}
		return -1
	})
	return readings
}

// used returns the number of stamps before a tail that was allocated but never
// filled, and so is all zero, all missing, or all one value from before the
// start or from far beyond the end.
func (s Stamps) used() (int64, error) {
	if s.Count < 3 {
		return s.Count, nil
	}
	var start [1]float64
	var pair [2]float64
	if err := errors.Join(s.Read(start[:], 0), s.Read(pair[:], s.Count-2)); err != nil {
		return 0, err
	}
	filler := s.Zero
	if pair[0] == pair[1] {
		filler = pair[1]
	}
	isLate := filler >= start[0] && filler != s.Zero
	blank := func(t float64) bool { return t == filler || math.IsNaN(t) }
	// An axis may cross zero or end at it, but is not zero twice in a row.
	if !blank(pair[1]) || pair[0] < pair[1] {
		return s.Count, nil
	}
	low, high := int64(0), s.Count-1
	for low < high {
		middle := (low + high) / 2
		if err := s.Read(pair[:], middle); err != nil {
			return 0, err
		}
		if blank(pair[0]) && blank(pair[1]) {
			high = middle
		} else {
			low = middle + 1
		}
	}
	if low < 2 {
		return s.Count, nil // there is no axis to have a tail
	}
	if err := s.Read(pair[:1], low-1); err != nil {
		return 0, err
	}
	// A coarse clock repeats its last stamp too, but no pause lasts so many times the record.
	const far = 1000
	if isLate && (pair[0] == start[0] || filler-pair[0] < far*(pair[0]-start[0])) {
		return s.Count, nil
	}
	return low, nil
}

// Even returns the grid of stamps that lie on a rising line, and otherwise
// [ErrUneven]. A long series is sampled: a gap anywhere moves all that follows it.
func Even(s Stamps) (Grid, error) {
	const (
		pieces = 64
		// leeway is how far a stamp may lie from its place, in steps.
		leeway = 0.1
		// Stamps rounded by more than a step fix it to this by their ends alone, or are studied.
		fine = 1e-5
	)
	buffer := make([]float64, min(s.Count, piece))
	var ends [2]float64
	if err := errors.Join(s.Read(ends[:1], 0), s.Read(ends[1:], s.Count-1)); err != nil {
		return Grid{}, err
	}
	span := ends[1] - ends[0]
	g := Grid{First: ends[0], Step: span / float64(s.Count-1), Runs: []Run{{Count: s.Count}}}
	if !(g.Step > 0) || math.IsInf(g.Step, 0) {
		return Grid{}, fmt.Errorf("%w: it does not rise, but runs from %g to %g", ErrUneven, ends[0]-s.Zero, ends[1]-s.Zero)
	}
	rounding := max(math.Abs(ends[0]), math.Abs(ends[1])) * s.Epsilon
	if s.Whole && g.Step > 2 && g.Step != math.Round(g.Step) {
		rounding++
	}
	worst, worstAt := 0.0, int64(0)
	for first := int64(0); first < s.Count; first += max(piece, s.Count/pieces) {
		part := buffer[:min(piece, s.Count-first)]
		if err := s.Read(part, first); err != nil {
			return Grid{}, err
		}
		for i, t := range part {
			if off := math.Abs(t - g.First - float64(first+int64(i))*g.Step); off > worst {
				worst, worstAt = off, first+int64(i)
			}
		}
	}
	g.Doubt, g.Jitter = max(worst, rounding)/span, worst/g.Step
	if worst > leeway*g.Step+rounding || g.Jitter > 3*leeway && g.Doubt > fine {
		return Grid{}, fmt.Errorf("%w: sample %d lies %.3g steps from its place", ErrUneven, worstAt, g.Jitter)
	}
	g.Doubt = min(g.Doubt, max(worst, leeway*g.Step)/span) // a coarse type may hold its values exactly
	return g, nil
}
