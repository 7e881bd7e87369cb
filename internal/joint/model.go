package joint

import (
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/tonewalk/tonewalk/internal/clock"
)

// Model is a known modulation: a cubic Hermite spline of its phase.
type Model struct {
	// The knots are in seconds, cycles and Hz.
	time, phase, frequency []float64
	// step is the usual time between them.
	step float64
}

const (
	// Overhang is the number of its own steps for which a model holds beyond a knot, at an end or in a hole.
	Overhang = 1.5
	// A hole is an interval of over so many usual steps. The spline through it would be an invention.
	holeSteps = 10
)

var errRepeats = errors.New("has two values at one time; give each time once")

// PhaseModel returns the model with some phases in cycles, at two or more rising times.
// Phases that never leave one cycle may have been wrapped into it, and are unwrapped.
func PhaseModel(time, cycles []float64) (*Model, error) {
	if !rises(time) {
		return nil, errRepeats
	}
	phase, step := slices.Clone(cycles), clock.Spacing(time, 0.5)
	const rounding = 1e-6
	if slices.Max(cycles)-slices.Min(cycles) <= 1+rounding {
		for k := 1; k < len(phase); k++ {
			phase[k] -= math.Round(phase[k] - phase[k-1])
			// A step that grows past half a cycle comes back as one the other way.
			if k > 1 && time[k]-time[k-2] < 2*Overhang*step && math.Abs(phase[k]-2*phase[k-1]+phase[k-2]) > 0.5 {
				return nil, errors.New("is wrapped, and turns by over half a cycle between values; give it unwrapped, or at more times")
			}
		}
	}
	return &Model{time, phase, slopes(time, phase), step}, nil
}

// FrequencyModel returns the model with some frequencies in Hz, at two or more rising times.
func FrequencyModel(time, hertz []float64) (*Model, error) {
	if !rises(time) {
		return nil, errRepeats
	}
	phase, slope := make([]float64, len(time)), slopes(time, hertz)
	for k := 1; k < len(time); k++ {
		h := time[k] - time[k-1]
		phase[k] = phase[k-1] + h*(hertz[k-1]+hertz[k])/2 + h*h*(slope[k-1]-slope[k])/12 // the integral of a cubic
	}
	return &Model{time, phase, hertz, clock.Spacing(time, 0.5)}, nil
}

func rises(time []float64) bool {
	for k := 1; k < len(time); k++ {
		if !(time[k] > time[k-1]) {
			return false
		}
	}
	return true
}

// slopes returns the derivative at each knot of the polynomial through the five nearest in time,
// which keeps to one side of a long gap.
func slopes(x, y []float64) []float64 {
	const knots = 5
	slope := make([]float64, len(x))
	for k := range x {
		low, high := k, k+1
		for high-low < min(knots, len(x)) {
			if high == len(x) || low > 0 && x[k]-x[low-1] < x[high]-x[k] {
				low--
			} else {
				high++
			}
		}
		for j := low; j < high; j++ {
			if j == k {
				continue
			}
			term := (y[j] - y[k]) / (x[j] - x[k])
			for i := low; i < high; i++ {
				if i != j && i != k {
					term *= (x[k] - x[i]) / (x[j] - x[i])
				}
			}
			slope[k] += term
		}
	}
	return slope
}

// Range returns the least and the most that the model adds to the frequency, in Hz.
func (m *Model) Range() (low, high float64) { return slices.Min(m.frequency), slices.Max(m.frequency) }

// HasHole reports whether the model lacks values for long, somewhere between two times.
func (m *Model) HasHole(from, to float64) bool {
	for k, t := range m.time[1:] {
		if t-m.time[k] > holeSteps*m.step && t > from && m.time[k] < to {
			return true
		}
	}
	return false
}

// Knots returns all the numbers that make the model.
func (m *Model) Knots() []float64 { return slices.Concat(m.time, m.phase, m.frequency) }

// add adds the phase in cycles at some even times to dst. Beyond the knots, the last cubic goes on. In a hole it is NaN.
func (m *Model) add(dst []float64, start, step float64) {
	last := len(m.time) - 2
	k := max(0, min(sort.SearchFloat64s(m.time, start)-1, last))
	for i := range dst {
		t := start + float64(i)*step
		for k < last && t > m.time[k+1] {
			k++
		}
		h := m.time[k+1] - m.time[k]
		if h > holeSteps*m.step && min(t-m.time[k], m.time[k+1]-t) > Overhang*m.step {
			dst[i] = math.NaN()
		}
		u, rise, before, after := (t-m.time[k])/h, m.phase[k+1]-m.phase[k], h*m.frequency[k], h*m.frequency[k+1]
		dst[i] += m.phase[k] + u*(before+u*(3*rise-2*before-after+u*(before+after-2*rise)))
	}
}
