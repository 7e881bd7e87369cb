package clock

import (
	"fmt"
	"slices"
	"strconv"
	"testing"
)

func TestTimesWithFewFiguresGiveTheirRate(t *testing.T) {
	for _, c := range []struct {
		rate, first float64
		count       int
	}{{1000, 970, 60_000}, {44100, 0, 500_000}, {1000, 0, 1_100_000}, {3000, 95, 60_000}, {25600, -1.5, 100_000}} {
		stamps := make([]float64, c.count)
		for i := range stamps {
			stamps[i], _ = strconv.ParseFloat(fmt.Sprintf("%.6g", c.first+float64(i)/c.rate), 64)
		}
		g, err := Fit(InMemory(stamps), 0)
		if err != nil || len(g.Runs) != 1 || RateOf(g.Step, g.Doubt, false) != c.rate {
			t.Errorf("%+v gives %.12g Hz in %d runs: %v", c, 1/g.Step, len(g.Runs), err)
		}
		if _, ok := InMemory(slices.Delete(stamps, 5000, 5003)).byFigures(); ok {
			t.Errorf("%+v: three lost samples pass for rounding", c)
		}
	}
}
