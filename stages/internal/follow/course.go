package follow

import (
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// Course is the frequency of a tone at all times: straight lines through its bins in frames
// that are a fixed hop apart. Frame k is centred on the time (k + 1)·Hop, and lasts two hops.
type Course struct {
	Hop  float64
	Bins []float64
	// cycles is the phase at each frame.
	cycles []float64
}

// NewCourse returns the course through some bins, which it keeps.
func NewCourse(hop float64, bins []float64) Course {
	c := Course{hop, bins, make([]float64, len(bins))}
	for k := 1; k < len(bins); k++ {
		c.cycles[k] = c.cycles[k-1] + hop*(bins[k-1]+bins[k])/2
	}
	return c
}

// Shifted returns the course so many bins higher, with the same phase at time 0.
func (c Course) Shifted(by float64) Course {
	shifted := Course{c.Hop, make([]float64, len(c.Bins)), make([]float64, len(c.Bins))}
	for k, bin := range c.Bins {
		shifted.Bins[k], shifted.cycles[k] = bin+by, c.cycles[k]+by*c.Time(k)
	}
	return shifted
}

// Time returns the centre of frame k.
func (c Course) Time(k int) float64 { return float64(k+1) * c.Hop }

// At returns the phase in cycles at a time, the frequency there and its rate of change.
func (c Course) At(time float64) (cycles, bin, rate float64) {
	k := max(0, min(int(time/c.Hop)-1, len(c.Bins)-2))
	if k+1 < len(c.Bins) {
		rate = (c.Bins[k+1] - c.Bins[k]) / c.Hop
	}
	since := time - c.Time(k)
	return c.cycles[k] + since*(c.Bins[k]+rate*since/2), c.Bins[k] + rate*since, rate
}

// Phasors fills dst with exp(2πi·sign·phase) at the times start, start + step and so on.
func (c Course) Phasors(dst []complex64, start, step, sign float64) {
	const longest = 4096 // samples over which the recurrence keeps its precision
	turn := func(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*sign*(cycles-math.Round(cycles))) }
	for first := 0; first < len(dst); {
		time := start + float64(first)*step
		count := min(len(dst)-first, longest, int(c.Hop*(math.Floor(time/c.Hop)+1)/step-time/step)+1)
		cycles, bin, rate := c.At(time + step/1e6)
		cycles -= bin * step / 1e6
		kernel.Best().Chirp(dst[first:first+count], turn(cycles), turn(step*(bin+rate*step/2)), turn(rate*step*step))
		first += count
	}
}
