package scan

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/stages/internal/wander"
	"github.com/tonewalk/tonewalk/stages/track"
)

// The types of noise, by the slope of the Allan deviation on logarithmic axes.
const (
	whitePhase       = "white-phase"           // −1
	whiteFrequency   = "white-frequency"       // −½
	flickerFrequency = "flicker-frequency"     // 0
	walkFrequency    = "random-walk-frequency" // +½
	drift            = "drift"                 // +1
)

// Deviation is the overlapping Allan deviation of a track. Its slices are empty
// when no two valid blocks are adjacent.
type Deviation struct {
	// Tau is the averaging time, in seconds.
	Tau []float64 `h5:"tau"`
	// Deviation is in Hz, and Low and High are its confidence limits.
	Deviation []float64 `h5:"deviation"`
	Low       []float64 `h5:"deviation_low"`
	High      []float64 `h5:"deviation_high"`
	// Pairs counts the differences behind each value.
	Pairs []int `h5:"pairs"`
	// Noise is the type that the local slope shows: white-phase, white-frequency,
	// flicker-frequency, random-walk-frequency or drift.
	Noise []string `h5:"noise_type"`
}

// Allan returns the overlapping Allan deviation of the carriers, as NIST Special
// Publication 1065 defines it, at 1, 2, 3, 5 and 7 times each power of ten of
// blocks up to a third of the record, with intervals of level 1 − alpha. Drift is
// not removed. A gap under half the averaging time is bridged by a straight line,
// and no difference is taken across a longer one.
func Allan(t *track.Track, alpha float64) *Deviation {
	record := wander.FromTrack(t)
	d := &Deviation{}
	var factors []int
	for decade := 1; 3*decade <= len(t.Valid); decade *= 10 {
		for _, m := range []int{decade, 2 * decade, 3 * decade, 5 * decade, 7 * decade} {
			if 3*m > len(t.Valid) {
				break
			}
			if variance, pairs := allanVariance(record.Bridged(m).Runs(), m); pairs > 0 {
				factors = append(factors, m)
				d.Tau, d.Pairs = append(d.Tau, float64(m)*t.Hop), append(d.Pairs, pairs)
				d.Deviation = append(d.Deviation, math.Sqrt(variance)*t.BinWidth)
			}
		}
	}
	for i, m := range factors {
		d.Noise = append(d.Noise, d.noiseAt(i, m))
		spread := distuv.ChiSquared{K: max(1, allanDoF(d.Noise[i], float64(d.Pairs[i]), float64(m)))}
		d.Low = append(d.Low, d.Deviation[i]*math.Sqrt(spread.K/spread.Quantile(1-alpha/2)))
		d.High = append(d.High, d.Deviation[i]*math.Sqrt(spread.K/spread.Quantile(alpha/2)))
	}
	return d
}

// allanVariance returns half the mean square of the difference between adjacent
// means of m carriers, and the number of such differences.
func allanVariance(series wander.Series, m int) (variance float64, pairs int) {
	for _, run := range series {
		y := run.Carriers
		if len(y) < 2*m {
			continue
		}
		var difference float64
		for k := range m {
			difference += y[k+m] - y[k]
		}
		variance += difference * difference
		for k := 2 * m; k < len(y); k++ {
			difference += (y[k] - y[k-m]) - (y[k-m] - y[k-2*m])
			variance += difference * difference
		}
		pairs += len(y) - 2*m + 1
	}
	return variance / (2 * float64(m) * float64(m) * float64(max(pairs, 1))), pairs
}

// noiseAt names the slope between the neighbours of point i, which averages m
// blocks. Where too few independent means are left to show a slope, the type is
// that of the point before.
func (d *Deviation) noiseAt(i, m int) string {
	const fewestMeans = 12
	if i > 0 && d.Pairs[i] < fewestMeans*m {
		return d.Noise[i-1]
	}
	left, right := max(i-2, 0), min(i+1, len(d.Tau)-1)
	switch slope := math.Log(d.Deviation[right]/d.Deviation[left]) / math.Log(d.Tau[right]/d.Tau[left]); {
	case slope > 0.8:
		return drift
	case slope > 0.25:
		return walkFrequency
	case slope > -0.25:
		return flickerFrequency
	case slope < -0.75:
		return whitePhase
	}
	return whiteFrequency // also for a frequency that never changes
}

// allanDoF returns the equivalent degrees of freedom of an overlapping Allan
// variance (NIST SP 1065, table 5). Drift is given those of a walk.
func allanDoF(noise string, pairs, m float64) float64 {
	n := pairs + 2*m // phase points
	switch {
	case pairs == 1:
		return 1
	case noise == whitePhase:
		return (n + 1) * (n - 2*m) / (2 * (n - m))
	case noise == whiteFrequency:
		return (3*(n-1)/(2*m) - 2*(n-2)/n) * 4 * m * m / (4*m*m + 5)
	case noise == flickerFrequency && m == 1:
		return 2 * (n - 2) * (n - 2) / (2.3*n - 4.9)
	case noise == flickerFrequency:
		return 5 * n * n / (4 * m * (n + 3*m))
	}
	return (n - 2) / m * ((n-1)*(n-1) - 3*m*(n-1) + 4*m*m) / ((n - 3) * (n - 3))
}
