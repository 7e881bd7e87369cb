package lattice_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/lattice"
)

func TestEvidenceThatSaysNothingSetsNoUpperLimit(t *testing.T) {
	const points = 41
	l := lattice.Lattice{First: []int{0, 30}, Points: points}
	l.Likelihoods = slices.Repeat([][]float64{slices.Repeat([]float64{1}, points)}, len(l.First))
	_, _, high := l.Step()
	if !math.IsInf(high, 1) {
		t.Fatalf("the step is limited to %g points", high)
	}
	for k, chances := range l.Posterior(l.Walk(high)) {
		if total := floats.Sum(chances); !(math.Abs(total-1) < 1e-9) {
			t.Errorf("the chances of block %d add up to %g", k, total)
		}
	}
}

func TestTheSumsAreThoseOfEveryPath(t *testing.T) {
	l := lattice.Lattice{First: []int{0, 1, -1}, Points: 3, Likelihoods: [][]float64{{1, 2, 3}, nil, {5, 1, 4}}}
	m := lattice.Motion{Steps: []float64{0.6, 0.2}, Leap: 0.1}
	chance := func(from, to int) float64 {
		if size := max(to-from, from-to); size < len(m.Steps) {
			return m.Leap/3 + (1-m.Leap)*m.Steps[size]
		}
		return m.Leap / 3
	}
	var total float64
	middle := make([]float64, 3)
	for path := range 27 {
		a, b, c := path%3, path/3%3, path/9
		weight := l.Likelihoods[0][a] / 3 * chance(a, b+1) * chance(b+1, c-1) * l.Likelihoods[2][c]
		total, middle[b] = total+weight, middle[b]+weight
	}
	floats.Scale(1/total, middle)
	if got := l.Evidence(m); math.Abs(got-math.Log(total)) > 1e-12 {
		t.Errorf("the evidence is %g, and the paths give %g", got, math.Log(total))
	}
	if got := l.Posterior(m)[1]; !floats.EqualApprox(got, middle, 1e-12) {
		t.Errorf("the lost block has %g, and the paths give %g", got, middle)
	}
}
