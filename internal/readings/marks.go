package readings

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// dropMarks makes gaps of the values that a logger wrote in place of a reading. A blank
// is a stored zero, and origin is what 0 Hz would be stored as.
func (l *Log) dropMarks(values []float64, blank, origin float64, isPhase bool) {
	if n := dropUnfilled(values, blank); n > 0 {
		l.assumef("Left out as runs of zeros, far from their neighbours: %d of the readings.", n)
	}
	if n := dropBlanks(values, blank); n > 0 {
		l.assumef("Left out as zeros that mark gaps, since no other value repeats so often: %d of the readings.", n)
	}
	n := dropExtremes(values) + dropCodes(values)
	if !isPhase {
		n += dropWild(values, origin)
	}
	if n > 0 {
		l.assumef("Left out as error codes or runs of wild values: %d of the readings; --missing names any other code.", n)
	}
}

// dropRuns makes gaps of the runs that are too long for glitches and that isMark picks,
// and counts their values. A run goes on for as long as each value joins its first.
func dropRuns(values []float64, joins func(first, x float64) bool, isMark func(start, stop int) bool) (count int) {
	var runs [][]float64
	for start, stop := 0, 0; start < len(values); start = stop {
		for stop = start + 1; stop < len(values) && joins(values[start], values[stop]); {
			stop++
		}
		if stop-start > reach && isMark(start, stop) {
			runs, count = append(runs, values[start:stop]), count+stop-start
		}
	}
	for _, run := range runs {
		for k := range run {
			run[k] = math.NaN()
		}
	}
	return count
}

func isSame(first, x float64) bool { return x == first }

// dropUnfilled drops the runs of blanks that begin or end suddenly, as where a logger had no signal or never filled its array.
func dropUnfilled(values []float64, blank float64) int {
	if !slices.Contains(values, blank) {
		return 0
	}
	limit := suddenChange(slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return x == blank }))
	isFar := func(k int) bool { return k >= 0 && k < len(values) && math.Abs(values[k]-blank) > limit }
	return dropRuns(values, isSame, func(start, stop int) bool { return values[start] == blank && (isFar(start-1) || isFar(stop)) })
}

// dropBlanks drops every blank if there are far more than of the values next to it, as where Stable32 marks its gaps.
func dropBlanks(values []float64, blank float64) (count int) {
	const (
		fewest = 3 // blanks, among values that never repeat
		// A density may double from one digit to the next, and rounding toward zero doubles that of zero.
		excess     = 10
		neighbours = 8
	)
	if !slices.Contains(values, blank) {
		return 0
	}
	var distances []float64
	for _, x := range values {
		if x == blank {
			count++
		} else if isKnown(x) {
			distances = append(distances, math.Abs(x-blank))
		}
	}
	if count < fewest || len(distances) < 2*count || len(distances) < 2*neighbours {
		return 0
	}
	slices.Sort(distances)
	distinct := slices.Compact(slices.Clone(distances))
	if len(distinct) < neighbours {
		return 0
	}
	if near, _ := slices.BinarySearch(distances, distinct[neighbours-1]); near >= neighbours && count*(neighbours-1) < excess*near {
		return 0
	}
	return drop(values, blank)
}

// dropCodes drops the runs of one value that begin and end suddenly, in a log that otherwise keeps changing.
func dropCodes(values []float64) int {
	if repeats := repeatsIn(values); repeats < reach || 2*repeats > len(values) {
		return 0
	}
	limit := suddenChange(values)
	if limit <= 10*digitOf(values) { // a coarse counter stays at any level
		return 0
	}
	return dropRuns(values, isSame, func(start, stop int) bool {
		isNear := func(k int) bool { return k >= 0 && k < len(values) && math.Abs(values[k]-values[start]) <= limit }
		isFar := func(k int) bool { return k >= 0 && k < len(values) && math.Abs(values[k]-values[start]) > limit }
		return !isNear(start-1) && !isNear(stop) && (isFar(start-1) || isFar(stop))
	})
}

// dropWild drops the runs of frequencies that no jump of the same source explains, as when a counter loses its signal.
func dropWild(values []float64, origin float64) int {
	// They are all 3000 median deviations away, which is 2000 standard ones, and most are a tenth of the frequency.
	const share, factor = 0.1, 3000
	usual := rank.Quantile(values, 0.5)
	medianDeviation := func(some []float64) float64 {
		return rank.QuantileOf(len(some), 0.5, func(deviations []float64, first int) {
			for k, x := range some[first:][:len(deviations)] {
				deviations[k] = math.Abs(x - usual)
			}
		})
	}
	spread, frequency := max(digitOf(values), medianDeviation(values)), math.Abs(usual-origin)
	if frequency < 10*spread { // these are deviations from a frequency that is not known
		return 0
	}
	isFar := func(x float64) bool { return math.Abs(x-usual) > factor*spread }
	if !slices.ContainsFunc(values, isFar) {
		return 0
	}
	return dropRuns(values, func(first, x float64) bool { return isFar(first) && isFar(x) }, func(start, stop int) bool {
		if medianDeviation(values[start:stop]) <= share*frequency {
			return false
		}
		// A source that was retuned for a good part of the log is as steady as it was.
		return float64(stop-start) < share*float64(len(values)) || usualChange(values[start:stop], 0.5) > 100*spread
	})
}

// dropExtremes drops the least or the greatest value, wherever it is, if it repeats and lies far from all the others.
func dropExtremes(values []float64) (count int) {
	// So far is a hundred times the spread of the middle half, which is 135 standard deviations.
	const codes, factor, fewestOthers = 4, 100, 8
	for range codes {
		before := count
		for _, code := range []float64{rank.Quantile(values, 0), rank.Quantile(values, 1)} {
			isCode := func(x float64) bool { return x == code }
			if repeats := floats.Count(isCode, values); repeats <= reach || len(values)-repeats < fewestOthers {
				continue
			}
			others := slices.DeleteFunc(slices.Clone(values), isCode)
			spread, distance := rank.Quantile(others, 0.75)-rank.Quantile(others, 0.25), math.Abs(code-rank.Quantile(others, 0.5))
			if least := 4 * digitOf(others); !(spread > least) {
				// A coarse counter repeats any level, but shows the digit beside it too.
				spread, distance = least, max(rank.Quantile(others, 0)-code, code-rank.Quantile(others, 1))
			}
			if distance > factor*spread {
				count += drop(values, code)
			}
		}
		if count == before {
			break
		}
	}
	return count
}

// drop makes a gap of each value that is a mark, and counts them.
func drop(values []float64, mark float64) (count int) {
	for k, x := range values {
		if x == mark {
			values[k], count = math.NaN(), count+1
		}
	}
	return count
}

// checkDigits fails if a phase has grown so large that its type rounds its changes away.
func checkDigits(phases []float64, isSingle bool) error {
	const largestInteger = 1 << 16 // of the other types that are read as float32
	largest := max(rank.Quantile(phases, 1), -rank.Quantile(phases, 0))
	if largest <= largestInteger && !slices.ContainsFunc(phases, func(x float64) bool { return isKnown(x) && x != math.Trunc(x) }) {
		return nil
	}
	bend := func(share float64) float64 {
		return rank.QuantileOf(len(phases)-2, share, func(bends []float64, first int) {
			for k, x := 0, phases[first:]; k < len(bends); k++ {
				bends[k] = math.Abs(x[k] - 2*x[k+1] + x[k+2])
			}
		})
	}
	// Rounding alone bends a line by up to two last digits. A counter's whole cycles bend it seldom, but by more.
	switch most := bend(1); {
	case isSingle && bend(0.9) <= 2*largest*0x1p-23:
		return errors.New("its phase is stored as float32, whose last digit is larger than the changes of frequency; " +
			"save it as float64, or less a nominal frequency's phase")
	case most > 0 && most <= 2*largest*0x1p-52:
		return errors.New("its phase grows so large that float64 has too few digits for the changes of frequency; " +
			"save it less a nominal frequency's phase, and give that as --nominal")
	}
	return nil
}
