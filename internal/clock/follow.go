package clock

import (
	"fmt"
	"math"
)

const (
	// maxRuns bounds the dropouts, whose list then fills 100 MiB.
	maxRuns = 1 << 22
	// maxSlots keeps slots exact as floats.
	maxSlots = 1 << 52
	// maxLows bounds the floors that are kept for the final line.
	maxLows = 1 << 16
	// few is the number of samples, or of runs, that may be as they are by chance.
	few = 8
)

// follower takes the stamps one by one as levels: their distance, in steps,
// from where the reading's step alone would put them.
type follower struct {
	reading
	Grid
	// ahead holds the levels of the next window, and behind those of the last, less the dropouts.
	ahead, behind lowest
	lost          int64
	// slip is the sum of the fractions of a step that restarts have left over.
	slip float64
	// lows holds the slot and the level of the lowest stamp in each stretch.
	lows    []point
	stretch int64
}

// follow passes over all the stamps, and returns their grid if the reading holds.
func (r reading) follow(s Stamps) (Grid, error) {
	f := follower{reading: r, Grid: Grid{Runs: []Run{{}}}, stretch: max(int64(r.window), s.Count/maxLows)}
	window := int64(r.window)
	levels, buffer, level := make([]float64, window), make([]float64, piece), 0.0
	for next := range s.Count + window - 1 {
		if next < s.Count {
			if next%piece == 0 {
				if err := s.Read(buffer[:min(piece, s.Count-next)], next); err != nil {
					return Grid{}, err
				}
			}
			if t := buffer[next%piece]; next == 0 {
				f.First = t
			} else if !math.IsNaN(t) { // a sample with no stamp follows the one before
				level = (t-f.First)/r.step - float64(next)
			}
			levels[next%window] = level
			f.ahead.add(next, level)
		}
		if i := next - window + 1; i >= 0 && !f.take(i, levels[i%window], next >= s.Count) {
			return Grid{}, fmt.Errorf("%w: it has more than %d dropouts, or one without end", ErrUneven, maxRuns)
		}
	}
	return f.finish(s.Count)
}

// take places sample i, and reports whether the limits hold.
func (f *follower) take(i int64, level float64, nearEnd bool) bool {
	if i > 0 {
		floor := f.behind.since(i - int64(f.window))
		rise := f.ahead.since(i) - float64(f.lost) - floor
		if !(math.Abs(rise)+float64(f.lost) < maxSlots) {
			return false
		}
		// The last stamps have too few after them to show that they are not just late.
		if rise >= f.shortest() && (!nearEnd || rise > 1.25*f.Jitter) {
			f.skip(i, rise)
		} else if f.window == 1 {
			f.Jitter = max(f.Jitter, math.Abs(rise))
		}
		if f.window > 1 {
			f.Jitter = max(f.Jitter, level-float64(f.lost)-floor)
		}
	}
	f.behind.add(i, level-float64(f.lost))
	f.Runs[len(f.Runs)-1].Count++
	low := point{float64(i + f.lost), level - float64(f.lost) - f.slip}
	if i%f.stretch == 0 {
		f.lows = append(f.lows, low)
	} else if last := &f.lows[len(f.lows)-1]; low.value < last.value {
		*last = low
	}
	return len(f.Runs) <= maxRuns
}

// skip starts a new run at sample i, where the floor rises.
func (f *follower) skip(i int64, rise float64) {
	length := math.Floor(rise + f.leeway())
	const exact = 0.05
	if rest := rise - length; f.window == 1 && math.Abs(rest) > max(exact, f.reach()) {
		// The recorder started afresh. The fractions must not add up.
		f.Restarts, f.slip = f.Restarts+1, f.slip+rest
		length, f.slip = length+math.Round(f.slip), f.slip-math.Round(f.slip)
	}
	if length == 0 {
		return
	}
	// A few late stamps just before a dropout raise the floor early, by no more than the jitter.
	for n := len(f.Runs); n > 1 && f.window > 1; n-- {
		last, before := f.Runs[n-1], &f.Runs[n-2]
		if last.Count > few || float64(last.Slot-before.Slot-before.Count) > f.Jitter {
			break
		}
		before.Count, f.Runs = before.Count+last.Count, f.Runs[:n-1]
	}
	f.lost += int64(length)
	f.Runs = append(f.Runs, Run{Index: i, Slot: i + f.lost})
}

// finish fits a line to the floors, which must all lie near it.
func (f *follower) finish(count int64) (Grid, error) {
	lows := f.lows
	if f.window > 1 {
		lows = lows[1 : len(lows)-1] // these had only part of a window to go by
	}
	slope, wander := fitLine(lows)
	span := lows[len(lows)-1].at - lows[0].at
	// A computer's clock strays from a crystal by up to 10 ppm as the room warms and cools.
	// One dropout that went unseen would leave half a step.
	const stray, leeway = 1e-5, 0.4
	if !(wander <= leeway+f.reach()+stray*float64(count)) || f.isFarFetched(count) {
		return Grid{}, ErrUneven
	}
	f.Step, f.Jitter, f.Hidden = f.step*(1+slope), max(f.Jitter, wander), int64(f.reach())
	// The length of a long dropout was itself measured in steps, so it adds nothing.
	f.Doubt = 2 * max(wander, f.noise) / min(span, float64(count))
	// A few wild stamps pass for jitter about any line, even one that falls.
	if !(f.Step > 0 && f.Doubt < 1) {
		return Grid{}, ErrUneven
	}
	return f.Grid, nil
}

// isFarFetched reports whether the dropouts only stand in for something else.
func (f *follower) isFarFetched(count int64) bool {
	const fewestPerRestart, shortBurst, farApart = 64, 1024, 50
	runs, crowded := int64(len(f.Runs)), int64(0)
	for _, run := range f.Runs {
		if f.window > 1 && run.Count <= max(few, int64(f.window)) {
			crowded++
		}
	}
	return int64(f.Restarts) > 1+count/fewestPerRestart || // uneven steps
		runs > few && 2*crowded > runs || // a change of rate
		runs > few && count < runs*shortBurst && f.lost > farApart*count // the emptying of a buffer
}

// fitLine returns the slope of the least-squares line, and the largest distance from it.
func fitLine(points []point) (slope, worst float64) {
	var mean point
	for _, p := range points {
		mean.at, mean.value = mean.at+p.at/float64(len(points)), mean.value+p.value/float64(len(points))
	}
	var products, squares float64
	for _, p := range points {
		products, squares = products+(p.at-mean.at)*(p.value-mean.value), squares+(p.at-mean.at)*(p.at-mean.at)
	}
	slope = products / squares
	for _, p := range points {
		worst = max(worst, math.Abs(p.value-mean.value-slope*(p.at-mean.at)))
	}
	return slope, worst
}

// lowest is the minimum of a sliding window. It keeps the levels that no later one undercuts.
type lowest struct {
	queue []point
	head  int
}

func (l *lowest) add(i int64, level float64) {
	for len(l.queue) > l.head && l.queue[len(l.queue)-1].value >= level {
		l.queue = l.queue[:len(l.queue)-1]
	}
	if l.head > piece && 2*l.head > len(l.queue) {
		l.queue, l.head = l.queue[:copy(l.queue, l.queue[l.head:])], 0
	}
	l.queue = append(l.queue, point{float64(i), level})
}

// since returns the lowest level from sample i on, and forgets those before.
func (l *lowest) since(i int64) float64 {
	for l.queue[l.head].at < float64(i) {
		l.head++
	}
	return l.queue[l.head].value
}
