package clock

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// MaxUneven bounds the samples on uneven times, all of whose times are held in memory.
const MaxUneven = 1 << 25

// ErrSetBack reports an even clock that goes over the same times again.
var ErrSetBack = errors.New("is set back")

// Times are stamps that are used as they are.
type Times struct {
	// First is the earliest stamp, and Since holds each one less that, ascending.
	First float64
	Since []float64
	// Order has the index of the sample at each time. It is nil if the samples are in
	// order, and any without a stamp are at the end.
	Order []int
}

// InMemory returns stamps that are at hand, in double precision.
func InMemory(stamps []float64) Stamps {
	return Stamps{Count: int64(len(stamps)), Epsilon: 0x1p-52, Read: func(dst []float64, first int64) error {
		copy(dst, stamps[first:])
		return nil
	}}
}

// All returns every stamp before any unused tail.
func (s Stamps) All() ([]float64, error) {
	count, err := s.used()
	if err != nil {
		return nil, err
	}
	if s.Count > MaxUneven {
		return nil, fmt.Errorf("it has %d uneven stamps, and the limit is %d", s.Count, MaxUneven)
	}
	all := make([]float64, s.Count)
	for first := int64(0); first < s.Count && err == nil; first += piece {
		err = s.Read(all[first:min(first+piece, s.Count)], first)
	}
	if count == s.Count-1 && !slices.IsSorted(all[:count]) { // among stamps in no order, the last may be zero
		return all, err
	}
	return all[:count], err
}

// Sort puts stamps in order, and leaves out those that are not finite. Equal ones keep theirs.
func Sort(stamps []float64) (Times, error) {
	var t Times
	for i, stamp := range stamps {
		if !math.IsNaN(stamp) && !math.IsInf(stamp, 0) {
			t.Order = append(t.Order, i)
		}
	}
	slices.SortStableFunc(t.Order, func(i, k int) int { return cmp.Compare(stamps[i], stamps[k]) })
	if len(t.Order) < 2 || !(stamps[t.Order[0]] < stamps[t.Order[len(t.Order)-1]]) {
		return Times{}, errors.New("it does not rise, but has one value throughout")
	}
	t.First, t.Since = stamps[t.Order[0]], make([]float64, len(t.Order))
	for k, i := range t.Order {
		t.Since[k] = stamps[i] - t.First
	}
	if math.IsInf(t.Since[len(t.Since)-1], 0) {
		return Times{}, errors.New("its span is too large for a number")
	}
	if slices.IsSorted(t.Order) && t.Order[len(t.Order)-1] == len(t.Order)-1 {
		t.Order = nil
	}
	return t, nil
}

// Spacing returns a quantile of the steps between the distinct ones of some ascending times.
func Spacing(times []float64, share float64) float64 {
	steps := make([]float64, 0, len(times))
	for i := 1; i < len(times); i++ {
		if times[i] > times[i-1] {
			steps = append(steps, times[i]-times[i-1])
		}
	}
	return rank.Quantile(steps, share)
}

// CheckRising fails with [ErrSetBack] if stamps keep to a grid until they first fall, as at
// the end of summer time. Sorting those would shuffle two stretches of the record together.
func CheckRising(stamps []float64) error {
	const fewest = 16 // that show a grid
	for i := 1; i < len(stamps); i++ {
		if stamps[i] < stamps[i-1] {
			if g, err := Fit(InMemory(stamps[:i]), 0); i >= fewest && err == nil && stamps[i-1]-stamps[i] > few*g.Step &&
				slices.ContainsFunc(stamps[i:], func(t float64) bool { return stamps[0] <= t && t <= stamps[i-1] }) {
				return fmt.Errorf("%w by %.3g steps at sample %d", ErrSetBack, (stamps[i-1]-stamps[i])/g.Step, i)
			}
			break
		}
	}
	return nil
}

// checkPlain fails unless what parts stamps from their grid is jitter, which does not
// add up. The distances of uneven times from any grid are a random walk or a smooth
// curve. The test is Durbin and Watson's: the mean square of the changes of a
// distance, over its variance.
func checkPlain(s Stamps, g Grid) error {
	const (
		// A thousandth of a step turns a tone by 0.003 rad at most.
		negligible = 1e-3
		// For n uneven steps the statistic is about 15/n, and over 75/n once in 1000 records.
		walkBound = 100
		pieces    = 64
	)
	if g.Jitter <= negligible || g.Used() > MaxUneven {
		return nil
	}
	stride, buffer := int64(piece), make([]float64, piece)
	if len(g.Runs) == 1 {
		stride = max(piece, g.Used()/pieces)
	}
	var count, sum, squares, changes, distance, largest, tick float64
	for _, run := range g.Runs {
		for from, shift := int64(0), math.NaN(); from < run.Count; from += stride {
			part := buffer[:min(piece, run.Count-from)]
			if err := s.Read(part, run.Index+from); err != nil {
				return err
			}
			if count < few {
				tick = tickOf(part, s.Epsilon)
			}
			for i, t := range part {
				off := (t-g.First)/g.Step - float64(run.Slot+from+int64(i))
				if math.IsNaN(off) {
					continue
				} else if math.IsNaN(shift) { // a recorder may start afresh out of step
					shift = distance - off
				} else if i > 0 {
					changes += (off + shift - distance) * (off + shift - distance)
				}
				distance, largest = off+shift, max(largest, math.Abs(t))
				count, sum, squares = count+1, sum+distance, squares+distance*distance
			}
		}
	}
	variance := squares/count - sum*sum/(count*count)
	// Stamps are rounded to a tick, and errors of arithmetic add up in those that are summed.
	rounding := max(negligible, tick/g.Step/2, s.Epsilon*largest*math.Sqrt(count)/g.Step)
	statistic := changes / count / variance
	if variance <= rounding*rounding || statistic*float64(g.Used()) > walkBound || statistic > 1 && g.Jitter < 0.5 {
		return nil
	}
	return fmt.Errorf("%w: its distances from a grid add up, to %.2g steps rms", ErrUneven, math.Sqrt(variance))
}

// Plus returns the sums of these stamps and a multiple of some others, as of days and
// their seconds. To keep the last digits it takes the first of these from each, and returns it.
func (s Stamps) Plus(other Stamps, factor float64) (sums Stamps, first float64, err error) {
	var head [1]float64
	if err := s.Read(head[:], 0); err != nil {
		return sums, 0, err
	}
	if !math.IsNaN(head[0]) {
		first = head[0]
	}
	var more []float64
	return Stamps{Count: s.Count, Zero: s.Zero - first + factor*other.Zero, Epsilon: 0x1p-50, Read: func(dst []float64, at int64) error {
		more = slices.Grow(more[:0], len(dst))[:len(dst)]
		err := errors.Join(s.Read(dst, at), other.Read(more, at))
		for i := range dst {
			dst[i] = dst[i] - first + factor*more[i]
		}
		return err
	}}, first, nil
}
