package phase

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// Covariate is a quantity, such as a temperature, that the frequency may follow.
type Covariate struct {
	Name, Units string
	// Time is on the clock of the phase, and ascending. The covariate runs straight
	// from each Value, which is finite, to the next, and stays level beyond the ends.
	Time, Value []float64
	// PerReading says instead that each reading of a log of frequency has a value of its own.
	PerReading bool
}

// Integral returns that of a covariate over the seconds, up to each time of the phase: the cycles
// that 1 Hz for each of its units would add. Only its changes within a run have a meaning.
func (p *Phase) Integral(c Covariate) []float64 {
	if p.Source != Samples {
		return p.integral(c, 0)
	}
	const instants = 4 // which stand for the mean over a cell
	mean := make([]float64, len(p.Time))
	for i := range instants {
		floats.AddScaled(mean, 1.0/instants, p.integral(c, p.Interval*((float64(i)+0.5)/instants-0.5)))
	}
	return mean
}

func (p *Phase) integral(c Covariate, later float64) []float64 {
	out, last := make([]float64, len(p.Time)), len(c.Time)-1
	areas := make([]float64, len(c.Time))
	for i := 1; i <= last; i++ {
		areas[i] = areas[i-1] + (c.Time[i]-c.Time[i-1])*(c.Value[i]+c.Value[i-1])/2
	}
	for k, t := range p.Time {
		if t += later; c.PerReading && k > 0 {
			// A reading begins at its stamp or is centred on it.
			gate := t - p.Time[k-1]
			near := p.Time[k-1] + gate/4
			i := min(sort.SearchFloat64s(c.Time, near), last)
			if i > 0 && near-c.Time[i-1] < c.Time[i]-near {
				i--
			}
			if p.Connected[k] {
				out[k] = out[k-1] + gate*c.Value[i]
			}
		} else if !c.PerReading {
			next := sort.SearchFloat64s(c.Time, t)
			i, slope := max(next-1, 0), 0.0
			if next > 0 && next <= last {
				slope = (c.Value[next] - c.Value[i]) / (c.Time[next] - c.Time[i])
			}
			out[k] = areas[i] + (t-c.Time[i])*(c.Value[i]+slope*(t-c.Time[i])/2)
		}
	}
	return out
}

// known returns the integral of each covariate about its mean, which keeps the last digits.
func (p *Phase) known() (columns [][]float64) {
	for _, c := range p.Against {
		c.Value = append([]float64(nil), c.Value...)
		floats.AddConst(-stat.Mean(c.Value, nil), c.Value)
		columns = append(columns, p.Integral(c))
	}
	return columns
}

// Redundant returns the first of Against that the trend and those before it already account
// for while there is a phase, or -1. The effect of such a one cannot be told.
func (p *Phase) Redundant() int {
	const most, rounding = 4096, 1e-6
	var ends []int
	for k := 1; k < len(p.Time); k++ {
		if p.Connected[k] && p.Time[k] > p.Time[k-1] && rank.Finite(p.Phase[k]) {
			ends = append(ends, k)
		}
	}
	var basis [][]float64
	isNew := func(value func(k int) float64) bool {
		var x []float64
		for i := 0; i < len(ends); i += 1 + len(ends)/most {
			x = append(x, value(ends[i]))
		}
		whole := floats.Norm(x, 2)
		for _, b := range basis {
			floats.AddScaled(x, -floats.Dot(x, b), b)
		}
		left := floats.Norm(x, 2)
		floats.Scale(1/left, x)
		basis = append(basis, x)
		return left > rounding*whole
	}
	if len(ends) <= 2+p.Trend+len(p.Against) {
		return -1 // the record is too short for any fit
	}
	from, to := p.Time[ends[0]], p.Time[ends[len(ends)-1]]
	for degree := range max(1, p.Trend) + 1 {
		isNew(func(k int) float64 { return math.Pow((p.Time[k]+p.Time[k-1]-from-to)/(to-from), float64(degree)) })
	}
	for c, column := range p.known() {
		if !isNew(func(k int) float64 { return (column[k] - column[k-1]) / (p.Time[k] - p.Time[k-1]) }) {
			return c
		}
	}
	return -1
}

// partOf returns the values of some columns from one index up to another.
func partOf(columns [][]float64, from, to int) (part [][]float64) {
	for _, column := range columns {
		part = append(part, column[from:to])
	}
	return part
}
