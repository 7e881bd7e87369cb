package readings

import (
	"cmp"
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

// extent returns the number of readings that are not missing, and the seconds from the first to the last.
func (r *rows) extent() (count int, seconds float64) {
	last := 0
	for k, x := range r.values {
		if isKnown(x) {
			count, last = count+1, k
		}
	}
	return count, r.time(last) - r.time(max(0, slices.IndexFunc(r.values, isKnown)))
}

// chooseTimes leaves the grid that the stamps were snapped to if the readings are plainly smoother
// on the stamps. Where the difference cannot matter, or is the stamps' own error, they are not.
func (l *Log) chooseTimes(r *rows, stamps []float64) {
	// Under a drift, jitter that is kept makes at most half of the readings' variance.
	const usual, plainly = 0.75, math.Sqrt2
	if r.times != nil {
		return
	}
	places := slices.DeleteFunc(r.known(), func(k int) bool { return k >= len(stamps) || !isKnown(stamps[k]) })
	if len(places) <= fewestBlocks || !slices.IsSortedFunc(places, func(a, b int) int { return cmp.Compare(stamps[a], stamps[b]) }) {
		return
	}
	stamped := func(k int) float64 { return stamps[k] - stamps[places[0]] + r.time(places[0]) }
	// quantile is that of a measure of each so many places in a row.
	quantile := func(share float64, width int, measure func(at []int) float64) float64 {
		return rank.QuantileOf(len(places)-width+1, share, func(dst []float64, first int) {
			for i := range dst {
				dst[i] = measure(places[first+i:])
			}
		})
	}
	spacing := quantile(0.5, 2, func(at []int) float64 {
		if step := stamped(at[1]) - stamped(at[0]); step > 0 {
			return step
		}
		return math.NaN()
	})
	// Stamps in another unit than the rate implies have been overruled.
	if ratio := spacing / r.interval; !(ratio > 0.25 && ratio < 4) {
		return
	}
	roughness := func(time func(k int) float64) float64 {
		return quantile(usual, 3, func(at []int) float64 {
			x, start := r.values, time(at[0])
			along := (time(at[1]) - start) / (time(at[2]) - start)
			return math.Abs(x[at[1]]-x[at[0]]-along*(x[at[2]]-x[at[0]])) / math.Sqrt(1-along+along*along)
		})
	}
	if plainly*roughness(stamped) < roughness(r.time) {
		picked := r.pick(places)
		for i, k := range places {
			picked.times[i] = stamped(k)
		}
		*r = picked
		l.assume("The readings follow their own stamps more closely than an even grid, so those are used as they are.")
	}
}

// dropRepeats keeps one of each value from a logger that reads faster than its instrument
// measures. All the rows of equal values then have about one length.
func (l *Log) dropRepeats(r *rows) {
	isFirst := func(k int) bool {
		return k == 0 || r.values[k] != r.values[k-1] && (isKnown(r.values[k]) || isKnown(r.values[k-1]))
	}
	for k, count := 0, 0; k < len(r.values); k++ {
		if isFirst(k) {
			if count++; count > len(r.values)/2+2 {
				return
			}
		}
	}
	var firsts []int
	for k := range r.values {
		if isFirst(k) {
			firsts = append(firsts, k)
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
	// On a grid, a quarter of the spacings are long only if a fifth of the readings are missing.
	if count, _ := r.extent(); count <= 2*fewestBlocks || r.errors != nil || r.times == nil && 5*count > 4*len(r.values)+5 {
		return
	}
	logged := r.pick(r.known())
	tick := clock.Spacing(logged.times, 0)
	if repeatsIn(logged.values) > 0 || usualChange(logged.values, 0.5) > 1.01*digitOf(logged.values) || !(clock.Spacing(logged.times, 0.75) > 1.5*tick) {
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
