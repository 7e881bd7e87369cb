package model

import (
	"math"
	"math/rand/v2"
	"testing"
)

// steadyPhases returns 4000 on random times, each with the error that its number gives.
func steadyPhases(errorOf func(k int) float64) Series {
	random, run, time := rand.New(rand.NewPCG(1, 2)), Run{}, 0.0
	for k := range 4000 {
		e := errorOf(k)
		time += random.ExpFloat64()
		run.Times, run.Weights, run.Cycles = append(run.Times, time), append(run.Weights, math.Pow(e, -2)), append(run.Cycles, e*random.NormFloat64())
	}
	return Series{Runs: []Run{run}, Interval: 1, Block: 1, Resolution: 1e-12, Sampled: 1, StatedError: 1}
}

func TestANoisySpellWithStatedErrorsIsNoWander(t *testing.T) {
	m := Fit(steadyPhases(func(k int) float64 { return 1 + 29*float64(k/3200) }))
	if m.PWander < 0.01 || len(m.Jumps) > 0 {
		t.Errorf("p = %g, with %d jumps", m.PWander, len(m.Jumps))
	}
}

func TestErrorsThatAverageOutKeepTheEvenCells(t *testing.T) {
	if steadyPhases(func(k int) float64 { return float64(1 + k%5) }).inOwnCells().isUneven() {
		t.Error("the readings keep their times")
	}
}

func TestTheScalesWithinTwoFarCampaignsAreNamed(t *testing.T) {
	s := unevenWalk(1, 200, 4)
	late := s.Runs[0].part(100, 200, Resumed)
	for k := range late.Times {
		late.Times[k] += 1e5
	}
	s.Runs = []Run{s.Runs[0].part(0, 100, Resumed), late}
	if shortest, _ := Fit(s).Reach(AsWalk); !(shortest > 0.5 && shortest < 10) {
		t.Errorf("the shortest scale is %g s, for readings about 1 s apart", shortest)
	}
}
