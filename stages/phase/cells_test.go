package phase

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestTurnedIsOnTheCircleAtAnyNumberOfCycles(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		cycles := random.NormFloat64() * math.Pow(10, float64(random.IntN(12)-2))
		if got, want := turned(cycles), cmplx.Rect(1, 2*math.Pi*math.Remainder(cycles, 1)); !(cmplx.Abs(got-want) < 2e-15) {
			t.Fatalf("%g cycles: got %g, want %g", cycles, got, want)
		}
	}
	if got := turned(math.NaN()); !cmplx.IsNaN(got) {
		t.Errorf("NaN cycles: got %g", got)
	}
}

func TestAClickIsDroppedAndAStepIsNot(t *testing.T) {
	const click, step = 100, 300
	random, c := rand.New(rand.NewPCG(1, 2)), &cells{mean: make([]complex128, 500)}
	for i := range c.mean {
		c.mean[i] = complex(float64(100+50*(i/step))+random.NormFloat64(), random.NormFloat64())
	}
	c.mean[click] += 20i
	c.dropClicks()
	if !cmplx.IsNaN(c.mean[click]) || int(c.present()) != len(c.mean)-1 {
		t.Errorf("the click is %v, and %g cells are left of %d", c.mean[click], c.present(), len(c.mean))
	}
}
