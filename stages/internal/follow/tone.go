package follow

import (
	"math"
	"slices"
)

// Tone is a path in the longest frames that still hold all of it.
type Tone struct {
	Course
	// SNR is the usual one in such a frame.
	SNR float64
	// Spells are the times between which it is there, or nil if it always is.
	Spells [][2]float64
	// Seen marks the frames that it is there in.
	Seen []bool
	// Calm is set if it keeps its power from frame to frame, as nothing Gaussian does in frames so long.
	Calm bool

	// shortest is the hop of the frames that it was first followed in.
	shortest float64
}

// Nearest returns the bin of the course that is nearest to another, within the frames that reach a time.
func (t *Tone) Nearest(time, bin float64) float64 {
	k := max(0, min(int(time/t.Hop)-1, len(t.Bins)-1))
	near := t.Bins[max(0, k-1):min(len(t.Bins), k+3)]
	_, at, _ := t.At(time)
	return max(min(at, slices.Min(near)), min(bin, max(at, slices.Max(near))))
}

// Present reports whether the tone is there at a time.
func (t *Tone) Present(time float64) bool {
	i, _ := slices.BinarySearchFunc(t.Spells, time, func(spell [2]float64, time float64) int {
		return int(math.Copysign(1, spell[1]-time))
	})
	return t.Spells == nil || i < len(t.Spells) && t.Spells[i][0] <= time
}

// Span returns the lowest and the highest bin at which the tone is seen.
func (t *Tone) Span() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for k, bin := range t.Bins {
		if t.Seen[k] {
			low, high = min(low, bin), max(high, bin)
		}
	}
	for side, k := range []int{0, len(t.Bins) - 1} { // it goes on to the ends of the record
		if _, bin, _ := t.At(t.Time(k + 2*side - 1)); t.Seen[k] {
			low, high = min(low, bin), max(high, bin)
		}
	}
	return low, high
}

// LongestSpell returns its duration, or +Inf for a tone that is always there.
func (t *Tone) LongestSpell() (longest float64) {
	if t.Spells == nil {
		return math.Inf(1)
	}
	for _, spell := range t.Spells {
		longest = max(longest, spell[1]-spell[0])
	}
	return longest
}
