package report

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/track"
)

// trace is a track with no more points than can be seen. A point stands for
// perPoint blocks: their mean, and the range that their carriers cover with
// their errors. It is NaN if none of them is valid.
type trace struct {
	time, mean, low, high []float64
	perPoint              int
}

func newTrace(t *track.Track, mostPoints int) trace {
	tr := trace{perPoint: ceilDiv(len(t.Time), mostPoints)}
	for first := 0; first < len(t.Time); first += tr.perPoint {
		end := min(first+tr.perPoint, len(t.Time))
		// Sums are taken from the first carrier, to keep the mHz of a GHz tone.
		origin, low, high := math.NaN(), math.NaN(), math.NaN()
		var sum, count float64
		for k := first; k < end; k++ {
			f, spread := t.Frequency[k], t.FrequencyErrors[k]
			if !t.Valid[k] || !rank.Finite(f) {
				continue
			}
			if count == 0 {
				origin, low, high = f, f, f
			}
			if !rank.Finite(spread) {
				spread = 0
			}
			sum, count, low, high = sum+(f-origin), count+1, min(low, f-spread), max(high, f+spread)
		}
		tr.time, tr.mean = append(tr.time, (t.Time[first]+t.Time[end-1])/2), append(tr.mean, origin+sum/count)
		tr.low, tr.high = append(tr.low, low), append(tr.high, high)
	}
	return tr
}

// widths returns the height of the band at each point.
func (tr trace) widths() []float64 {
	widths := make([]float64, len(tr.low))
	for i := range widths {
		widths[i] = tr.high[i] - tr.low[i]
	}
	return widths
}

// folded returns the means wrapped into a band, with a break at each crossing
// of its edge.
func (tr trace) folded(low, width float64) (time, frequency []float64) {
	var lastTurn float64
	for i, f := range tr.mean {
		turn := math.Floor((f - low) / width)
		if i > 0 && turn != lastTurn {
			time, frequency = append(time, tr.time[i]), append(frequency, math.NaN())
		}
		time, frequency, lastTurn = append(time, tr.time[i]), append(frequency, f-turn*width), turn
	}
	return time, frequency
}
