package model

import (
	"math/rand/v2"
	"testing"
)

func TestWildValuesAtTheEndsOfARunAreLeftOut(t *testing.T) {
	random, x := rand.New(rand.NewPCG(1, 2)), make([]float64, 600)
	for k := range x {
		x[k] = random.NormFloat64()
	}
	x[0], x[1], x[599] = 200, 50, -50
	runs := Series{Runs: []Run{{Cycles: x}}, Interval: 1}.cutAtSlips().Runs
	if len(runs) != 1 || runs[0].First != 2 || runs[0].end() != 599 {
		t.Errorf("got %d runs, the first from %d up to %d", len(runs), runs[0].First, runs[0].end())
	}
}
