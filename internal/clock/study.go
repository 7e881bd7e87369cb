package clock

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// reading is one way to explain stamps: by the floors of windows of one length.
// Short windows tell close dropouts apart, and long ones see through more jitter.
type reading struct {
	window int
	step   float64
	// noise is the amount, in steps, by which 1 floor in 20 falls below the one before.
	// Dropouts only raise the floor, so they have no part in it.
	noise float64
	// tick is the resolution of the stamps.
	tick float64

	// These rank the readings.
	cost       float64
	unexpected bool
}

// point is a stamp and its number.
type point struct{ at, value float64 }

// study measures the step and the noise between floors. It fails if they are
// not those of a steady clock.
func study(stamps []float64, window int, tick float64) (r reading, ok bool) {
	r = reading{window: window, tick: tick}
	var slopes []float64
	for i := window; i < len(stamps); i += window {
		slopes = append(slopes, (stamps[i]-stamps[i-window])/float64(window))
	}
	// Which stamp is a window's lowest depends on the step, so the two are found in turn.
	const rounds = 3
	r.step = rank.Quantile(slopes, 0.5)
	for range rounds {
		if !(r.step > 0) {
			return r, false
		}
		r.refine(differences(floors(stamps, window, r.step)))
	}
	// Jitter does not add up, so floors differ by no more than neighbours do. Uneven
	// steps add up as a random walk, which is √window times as large.
	const negligible, margin = 0.15, 3
	return r, r.step > 0 && r.noise <= max(negligible, margin*scatter(stamps, r.step))
}

// refine sets the step and the noise from the strides between floors.
func (r *reading) refine(strides []point) {
	values := make([]float64, len(strides))
	for i, s := range strides {
		values[i] = s.value / s.at
	}
	typical := rank.Quantile(values, 0.5)
	for i, s := range strides {
		values[i] = s.value/typical - s.at
	}
	r.noise = max(0, -rank.Quantile(values, 0.05))
	var sum point
	for _, s := range strides {
		if math.Abs(s.value/typical-s.at) < r.shortest() {
			sum.at, sum.value = sum.at+s.at, sum.value+s.value
		}
	}
	r.step = sum.value / sum.at
}

// shortest returns the least rise of the floor that counts as a dropout, in steps.
func (r reading) shortest() float64 { return max(1-r.leeway(), r.reach()) }

// reach is more than noise alone moves the floor: 6.6 σ, were it normal.
func (r reading) reach() float64 { return 4 * r.noise }

// leeway is how far a dropout may seem to fall short of its length. It is kept
// small beside jitter, lest a late stamp just before a dropout pass for one.
func (r reading) leeway() float64 {
	if r.window == 1 {
		return 0.5
	}
	return min(0.5, 0.1+2*r.noise)
}

// floors returns the lowest stamp of each window, once the rise of the clock is taken out.
func floors(stamps []float64, window int, step float64) []point {
	lows := make([]point, 0, len(stamps)/window)
	for first := 0; first+window <= len(stamps); first += window {
		low, lowest := point{}, math.Inf(1)
		for i, t := range stamps[first : first+window] {
			if level := t - float64(i)*step; level < lowest {
				low, lowest = point{float64(first + i), t}, level
			}
		}
		if !math.IsInf(lowest, 0) {
			lows = append(lows, low)
		}
	}
	return lows
}

func differences(points []point) []point {
	strides := make([]point, max(0, len(points)-1))
	for i := range strides {
		strides[i] = point{points[i+1].at - points[i].at, points[i+1].value - points[i].value}
	}
	return strides
}

// scatter returns the rms error of one stride in steps, judged by those that fall short.
func scatter(stamps []float64, step float64) float64 {
	sum := 0.0
	for i := 1; i < len(stamps); i++ {
		if short := 1 - (stamps[i]-stamps[i-1])/step; short > 0 {
			sum += short * short
		}
	}
	return math.Sqrt(2 * sum / float64(len(stamps)))
}

// tickOf returns the resolution of stamps: the least by which their strides differ.
func tickOf(stamps []float64, epsilon float64) float64 {
	strides, blur := []float64{0}, 0.0
	for i := 1; i < len(stamps); i++ {
		if stride := stamps[i] - stamps[i-1]; !math.IsNaN(stride) {
			strides, blur = append(strides, stride), max(blur, epsilon*math.Abs(stamps[i]))
		}
	}
	slices.Sort(strides)
	tick := math.Inf(1)
	for i := 1; i < len(strides); i++ {
		if apart := strides[i] - strides[i-1]; apart > 4*blur {
			tick = min(tick, apart)
		}
	}
	if math.IsInf(tick, 0) {
		return blur
	}
	return tick
}

// describe returns the bits that it takes to write the stamps down, given a grid:
// where each dropout is, and how far each stamp lies from its slot. Rounding to
// a tick is free, so 700 Hz in whole milliseconds is not 1000 Hz with dropouts.
func (r reading) describe(g Grid, stamps []float64) float64 {
	offsets, mean := make([]float64, 0, len(stamps)), 0.0
	for _, run := range g.Runs {
		for i, t := range stamps[run.Index:][:run.Count] {
			if off := t - g.First - float64(run.Slot+int64(i))*g.Step; !math.IsNaN(off) {
				offsets, mean = append(offsets, off), mean+off
			}
		}
	}
	count, spread := float64(len(offsets)), 0.0
	for _, off := range offsets {
		spread += math.Abs(off-mean/count) / count
	}
	const (
		// Rounding has a mean error of a quarter of a tick; this leaves it some room.
		ticksPerSpread = 3.5
		lengthBits     = 4
	)
	runs := float64(len(g.Runs))
	bits := count*math.Log2(max(1, ticksPerSpread*spread/r.tick)) + runs*(math.Log2(count/runs)+lengthBits)
	// Of two readings that differ by less than their lines do by chance, prefer the one that would miss less.
	const chance = 0.01 // bits a stamp
	return bits + (lengthBits+chance*count)*math.Log2(max(1, r.shortest()))
}
