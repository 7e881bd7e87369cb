package trial

import (
	"math"
	"testing"
)

// Each end p of the interval solves |hits/n − p| = z·√(p(1−p)/n).
func TestIntervalInvertsTheScoreTest(t *testing.T) {
	const n, z = 50, 1.96
	for _, hits := range []int{0, 1, 20, n} {
		share := float64(hits) / n
		low, high := Interval(hits, n, z)
		if !(0 <= low && low <= share && share <= high && high <= 1 && low < high) {
			t.Errorf("%d hits give %g to %g", hits, low, high)
		}
		for _, p := range []float64{low, high} {
			if miss := (share-p)*(share-p) - z*z*p*(1-p)/n; math.Abs(miss) > 1e-12 {
				t.Errorf("%d hits: the end %g misses by %g", hits, p, miss)
			}
		}
	}
}

func TestAShortSampleDoesNotPass(t *testing.T) {
	for _, c := range []struct {
		share float64
		holds bool
	}{{8. / 12, false}, {0.8, false}, {0.88, true}, {0.95, true}} {
		err := Holds(0.9, 12, func(trials int) (int, error) { return int(math.Round(c.share * float64(trials))), nil })
		if (err == nil) != c.holds {
			t.Errorf("a share of %g against 0.9: %v", c.share, err)
		}
	}
}
