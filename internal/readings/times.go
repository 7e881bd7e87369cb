package readings

import (
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/spell"
)

// rows are the readings with their times and errors.
type rows struct {
	values []float64
	// times are in seconds from Options.Start, and nil if the readings are an interval apart.
	// The errors are nil unless they are stated.
	times, errors []float64
	interval      float64
}

func (r *rows) time(k int) float64 {
	if r.times != nil {
		return r.times[k]
	}
	return float64(k) * r.interval
}

// pick returns some of the rows, with their times.
func (r *rows) pick(places []int) rows {
	out := rows{values: make([]float64, len(places)), times: make([]float64, len(places)), interval: r.interval}
	for i, k := range places {
		if out.values[i], out.times[i] = r.values[k], r.time(k); r.errors != nil {
			out.errors = append(out.errors, r.errors[k])
		}
	}
	return out
}

// known returns the places of the readings that are not missing.
func (r *rows) known() []int {
	places := make([]int, 0, len(r.values))
	for k, x := range r.values {
		if isKnown(x) {
			places = append(places, k)
		}
	}
	return places
}

// chooseTimes leaves the grid that the stamps were snapped to if the readings are plainly smoother
// on the stamps. Where the difference cannot matter, or is the stamps' own error, they are not.
func (l *Log) chooseTimes(r *rows, stamps []float64) {
	// Under a drift, jitter that is kept makes at most half of the readings' variance.
	const usual, plainly = 0.75, math.Sqrt2
	places := slices.DeleteFunc(r.known(), func(k int) bool { return k >= len(stamps) || !isKnown(stamps[k]) })
	if r.times != nil || len(places) <= fewestBlocks {
		return
	}
	grid := r.pick(places)
	stamped := grid
	stamped.times = make([]float64, len(places))
	for i, k := range places {
		stamped.times[i] = stamps[k] - stamps[places[0]] + grid.times[0]
	}
	// Stamps in another unit than the rate implies have been overruled.
	if ratio := clock.Spacing(stamped.times, 0.5) / r.interval; !(ratio > 0.25 && ratio < 4) || !slices.IsSorted(stamped.times) {
		return
	}
	roughness := func(r rows) float64 {
		misses := make([]float64, len(r.values)-2)
		for k := range misses {
			t, x := r.times[k:], r.values[k:]
			along := (t[1] - t[0]) / (t[2] - t[0])
			misses[k] = math.Abs(x[1]-x[0]-along*(x[2]-x[0])) / math.Sqrt(1-along+along*along)
		}
		return rank.Quantile(misses, usual)
	}
	if plainly*roughness(stamped) < roughness(grid) {
		*r = stamped
		l.assume("The readings follow their own stamps more closely than an even grid, so those are used as they are.")
	}
}

// dropRepeats keeps one of each value from a logger that reads faster than its instrument
// measures. All the rows of equal values then have about one length.
func (l *Log) dropRepeats(r *rows) {
	var firsts []int
	for k, x := range r.values {
		if k == 0 || x != r.values[k-1] && (isKnown(x) || isKnown(r.values[k-1])) {
			firsts = append(firsts, k)
		}
		if len(firsts) > len(r.values)/2+2 {
			return
		}
	}
	var lengths []float64
	for i := 2; i < len(firsts); i++ {
		lengths = append(lengths, float64(firsts[i]-firsts[i-1]))
	}
	shortest := rank.Quantile(lengths, 0.02)
	if len(lengths) <= fewestBlocks || shortest < 2 || rank.Quantile(lengths, 0.8) > shortest+1 {
		return
	}
	var sum, count float64
	for _, length := range lengths {
		if length <= shortest+1 {
			sum, count = sum+length, count+1
		}
	}
	// A longer row is a value that was measured again, or a gap.
	each, wasEven := sum/count, r.times == nil
	var places []int
	for i, first := range firsts {
		length := len(r.values) - first
		if i+1 < len(firsts) {
			length = firsts[i+1] - first
		}
		for again := range max(1, int(math.Round(float64(length)/each))) {
			places = append(places, first+int(float64(again)*each))
		}
	}
	if *r = r.pick(places); wasEven {
		r.times = nil
	}
	r.interval *= each
	l.assume(fmt.Sprintf("Each reading comes %s times, and is counted once.", spell.Number(each, 2)))
}

// holdChanges fills in the log of a recorder that writes a row only when the value changes. Its values
// move mostly by their last digit and yet never stay, while the time between rows varies.
func (l *Log) holdChanges(r *rows) {
	const mostFilled = 1 << 22
	logged := r.pick(r.known())
	if len(logged.values) <= 2*fewestBlocks || r.errors != nil {
		return
	}
	changes, _ := steps(logged.values)
	tick := clock.Spacing(logged.times, 0)
	if digit := slices.Min(changes); digit == 0 || rank.Quantile(changes, 0.5) > 1.01*digit || !(clock.Spacing(logged.times, 0.75) > 1.5*tick) {
		return
	}
	span := logged.times[len(logged.times)-1] - logged.times[0]
	tick = max(tick, span/mostFilled)
	*r = rows{values: make([]float64, int(math.Round(span/tick))+1), interval: tick}
	for k, row := 0, 0; k < len(r.values); k++ {
		for row+1 < len(logged.times) && logged.times[row+1]-logged.times[0] < (float64(k)+0.5)*tick {
			row++
		}
		r.values[k] = logged.values[row]
	}
	l.assume(fmt.Sprintf("There is a row only where the value changes, so each is held until the next, every %s.", spell.Units{Timed: true}.Duration(tick)))
}

// sameTime is the relative difference within which a gate is the spacing of the readings.
const sameTime = 0.01

// dropOverlaps keeps the readings whose gates do not overlap. The others repeat what those
// hold, and their smoothness would pass for a walk.
func (l *Log) dropOverlaps(r *rows, gate float64) {
	if gate <= (1+sameTime)*r.interval {
		return
	}
	var places []int
	for k, free := 0, math.Inf(-1); k < len(r.values); k++ {
		if r.time(k) >= free {
			places, free = append(places, k), r.time(k)+(1-sameTime)*gate
		}
	}
	wasEven := r.times == nil
	*r = r.pick(places)
	if r.interval = clock.Spacing(r.times, 0.5); wasEven {
		r.times = nil
	}
	l.assume(fmt.Sprintf("The gates overlap, so only the %d readings whose gates do not are used.", len(places)))
}
