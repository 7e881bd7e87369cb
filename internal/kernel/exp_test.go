package kernel

import (
	"math"
	"testing"
)

func TestQuickExpIsNearTheExactOne(t *testing.T) {
	for x := -700.0; x <= 700; x += 0.0371 {
		if got := QuickExp(x); !(math.Abs(got/math.Exp(x)-1) < 1e-4) {
			t.Fatalf("exp(%g) is %g, not %g", x, math.Exp(x), got)
		}
	}
}
