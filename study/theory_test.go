package study

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// scipyTheory works in Hz at a sample period T, as the paper does, and
// integrates the maximum modulus distribution by adaptive quadrature.
const scipyTheory = `
import itertools, json
import numpy as np
from scipy import integrate, stats

def smm(x, j, dof):
    s = stats.chi(dof, scale=dof ** -0.5)
    cuts = s.ppf([0, 1e-6, 0.01, 0.5, 0.99, 1 - 1e-15])
    f = lambda v: (1 - 2 * stats.norm.sf(x * v)) ** j * s.pdf(v)
    return sum(integrate.quad(f, a, b, epsabs=1e-12)[0] for a, b in zip(cuts, cuts[1:]))

T, settings = 0.1, []
for (n, k, j, alpha), db, uniform in itertools.product(
        [(4, 11, 1, 0.2), (16, 16, 7, 0.05), (7, 300, 3, 1e-4)], [-25, -17, 3], [False, True]):
    eps = 6 / (2 * np.pi * n * T) ** 2 / 10 ** (db / 10) / n
    s0 = (T ** -2 - (n * T) ** -2) / 6
    s1 = 2 * eps + (9 if uniform else 14) / 24 / (n * T) ** 2
    a, r, v = 1 - (1 - alpha) ** (1 / j), np.cbrt(s0 / s1), 2 / 9 / (k - 2)
    pd = stats.norm.cdf(r * stats.norm.ppf(a) + (r - 1) * (1 - v) / np.sqrt(v))
    kept = smm(stats.norm.isf(a / 2), j, k - 1)
    settings.append(dict(block=n, blocks=k, snr=db, uniformjumps=uniform, lags=list(range(2, j + 2)), alpha=alpha,
                         want=[eps * T * T, s0 * T * T, s1 * T * T, pd, pd * (1 - kept), pd * kept]))
modulus = [(x, j, dof, smm(x, j, dof)) for x, j, dof in
           [(0.3, 2, 1), (2.5, 7, 15), (40, 50, 2), (3.5, 500, 10), (2, 4, 1e5)]]
modulus += [(x, 1, dof, 1 - 2 * stats.t.sf(x, dof)) for x in (0.01, 1, 6) for dof in (1, 10, 1e7)]
print(json.dumps(dict(settings=settings, modulus=modulus)))
`

func TestClosedFormsAgreeWithScipy(t *testing.T) {
	var oracle struct {
		Settings []struct {
			Setting
			Alpha float64
			Want  []float64
		}
		Modulus [][4]float64
	}
	if err := json.Unmarshal([]byte(pytest.Run(t, scipyTheory)), &oracle); err != nil {
		t.Fatal(err)
	}
	worst := 0.0
	for _, c := range oracle.Settings {
		printed, walk := c.JointDetection(c.Alpha)
		for i, got := range []float64{c.EstimationVariance(), c.NoiseVariance(), c.WalkVariance(), c.Detection(c.Alpha), printed, walk} {
			miss := math.Abs(got - c.Want[i])
			if i < 3 {
				miss /= c.Want[i] // a variance; the others are chances
			}
			if worst = max(worst, miss); !(miss <= 1e-9) {
				t.Errorf("%+v: form %d = %.12g, scipy has %.12g", c.Setting, i, got, c.Want[i])
			}
		}
	}
	t.Logf("%d settings agree to %.1e", len(oracle.Settings), worst)
	worst = 0
	for _, c := range oracle.Modulus {
		got := MaxModulusCDF(c[0], int(c[1]), c[2])
		if worst = max(worst, math.Abs(got-c[3])); !(math.Abs(got-c[3]) <= 1e-9) {
			t.Errorf("MaxModulusCDF%v = %.12g, scipy has %.12g", c[:3], got, c[3])
		}
	}
	t.Logf("%d values of the maximum modulus distribution agree to %.1e", len(oracle.Modulus), worst)
}

func TestMaxModulusLimits(t *testing.T) {
	if got := MaxModulusCDF(1.959963984540054, 2, math.Inf(1)); math.Abs(got-0.95*0.95) > 1e-12 {
		t.Errorf("with a known scale = %g, want 0.95²", got)
	}
	if got := MaxModulusCDF(-1, 3, 10); got != 0 {
		t.Errorf("below zero = %g, want 0", got)
	}
	if got := MaxModulusCDF(1, 3, 0); !math.IsNaN(got) {
		t.Errorf("with no degrees of freedom = %g, want NaN", got)
	}
}
