package phase

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// inRuns returns a noisy phase that is there for the first so many cells of each of 40 periods, each run with whole cycles of its own.
func inRuns(length, period int, radians func(k int) float64) *Phase {
	random, p := rand.New(rand.NewPCG(1, 2)), blank(40*period, 0, 1, Samples)
	for k := range p.Phase {
		if k%period < length {
			p.Phase[k], p.Connected[k] = radians(k)+0.03*random.NormFloat64()+2*math.Pi*float64(k/period%3), k%period > 0
		}
	}
	return p
}

func TestManyGapsAreJoinedOnlyWhereThePhaseCarriesOn(t *testing.T) {
	const period = 32
	drift := func(k int) float64 { return 0.02*float64(k) + 1e-5*float64(k*k) }
	every := func(yield func(int) bool) {
		for i := 1; i < 40 && yield(i); {
			i++
		}
	}
	for name, c := range map[string]struct {
		length  int
		radians func(k int) float64
		apart   []int // runs
	}{
		"a drift":                   {10, drift, nil},
		"a restart in each stretch": {10, func(k int) float64 { return drift(k) - drift(k-k%period) }, slices.Collect(every)},
		"a jump in a gap":           {10, func(k int) float64 { return drift(k) + 0.04*max(0, float64(k)-20*period-20.5) }, []int{20, 21, 22}},
		"one restart in long runs":  {30, func(k int) float64 { return 10*math.Sin(float64(k)/150) + 0.6*float64(min(1, k/(20*period))) }, []int{20}},
	} {
		p := inRuns(c.length, period, c.radians)
		p.join()
		var apart []int
		for i := range every {
			first, last := i*period, (i-1)*period+c.length-1
			if !p.Connected[first] {
				apart = append(apart, i)
			} else if off := p.Phase[first] - p.Phase[last] - c.radians(first) + c.radians(last); math.Abs(off) > 1 {
				t.Errorf("%s: run %d is joined %g rad off", name, i, off)
			}
		}
		if !slices.Equal(apart, c.apart) {
			t.Errorf("%s: the runs %v are apart, want %v", name, apart, c.apart)
		}
	}
}
