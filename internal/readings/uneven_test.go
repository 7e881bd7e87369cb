package readings

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// onRandomTimes returns 200 rows, a mean of 50 s apart, each made from its time and a normal deviate.
func onRandomTimes(value func(time, noise float64) float64) rows {
	random, r, time := rand.New(rand.NewPCG(5, 6)), rows{interval: 35}, 0.0
	for range 200 {
		r.times, r.values = append(r.times, time), append(r.values, value(time, random.NormFloat64()))
		time += 50 * random.ExpFloat64()
	}
	return r
}

func TestAWrappedPhaseIsCarriedAcrossLongSteps(t *testing.T) {
	for _, c := range []struct{ hertz, noise float64 }{{0.005, 0.01}, {-0.005, 0.01}, {0, 0.08}} {
		r := onRandomTimes(func(time, e float64) float64 { return math.Remainder(c.hertz*time+c.noise*e, 1) })
		new(Log).unwrap(r, 0)
		for k, cycles := range r.values {
			if off := cycles - c.hertz*r.times[k]; math.Abs(off) > 0.5 {
				t.Errorf("%+v: reading %d is %.2f cycles off", c, k, off)
				break
			}
		}
	}
}

func TestAVeryShortGateIsNotLostInRounding(t *testing.T) {
	l := new(Log)
	l.fromGates(onRandomTimes(func(_, e float64) float64 { return e }), 50, Options{Gate: 1e-12})
	for k, p := 0, l.Phase; k < len(p.Time); k += 2 {
		if gate := p.Time[k+1] - p.Time[k]; math.Abs(gate/(p.Time[1]-p.Time[0])-1) > 1e-9 {
			t.Fatalf("the gate at %g s is %g s, and the first %g s", p.Time[k], gate, p.Time[1]-p.Time[0])
		}
	}
}

func TestErrorsThatAreAllZeroAreNamed(t *testing.T) {
	r := rows{values: []float64{1, 2}, errors: []float64{0, math.NaN()}}
	if err := new(Log).weigh(&r, unit{scale: 1}, 0, Options{}); err == nil || !strings.Contains(err.Error(), "--errors") {
		t.Errorf("got %v", err)
	}
}

func TestPhasesInTwoFarCampaignsHaveATrack(t *testing.T) {
	r, l := onRandomTimes(func(_, e float64) float64 { return e }), new(Log)
	for k := 100; k < len(r.times); k++ {
		r.times[k] += 3e7
	}
	if err := l.place(r, 1, Options{IsPhase: true}); err != nil || len(l.offsets) < fewestBlocks+2 {
		t.Errorf("%d slopes, and the error %v", len(l.offsets), err)
	}
}
