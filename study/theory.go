package study

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// NoiseVariance returns σ0² = (1 − 1/N²)/6, the variance of the peak's step
// from block to block when there is only noise, in (cycles per sample)².
// Multiply by the square of the sample rate for Hz².
func (s Setting) NoiseVariance() float64 {
	n := float64(s.Block)
	return (1 - 1/(n*n)) / 6
}

// EstimationVariance returns σε² = 6/((2π)² N³ SNR), the variance that the
// paper takes for the error of a block's carrier, in (cycles per sample)².
func (s Setting) EstimationVariance() float64 {
	n := float64(s.Block)
	return 6 / (4 * math.Pi * math.Pi * n * n * n * math.Pow(10, s.SNR/10))
}

// WalkVariance returns σ1² = 2σε² + c/N², the variance of the carrier's step
// under a walk, in (cycles per sample)². The constant c is 14/24 for normal
// jumps and 9/24 for uniform ones.
func (s Setting) WalkVariance() float64 {
	n, c := float64(s.Block), 14.0/24
	if s.UniformJumps {
		c = 9.0 / 24
	}
	return 2*s.EstimationVariance() + c/(n*n)
}

// Detection returns the analytic ROC of Proposition 1: the chance that the
// Controlled Variations test finds a walk stable,
//
//	Φ(r·Φ⁻¹(α*) + (r − 1)(1 − v)/√v),  r = ∛(σ0²/σ1²),  v = 2/(9(K − 2)).
//
// It assumes that the peak of every block is the tone's, so it is too hopeful
// below about 15 dB a block; [ROC] measures by how much.
func (s Setting) Detection(alpha float64) float64 {
	r := math.Cbrt(s.NoiseVariance() / s.WalkVariance())
	v := 2 / (9 * float64(s.Blocks-2))
	normal := distuv.UnitNormal
	return normal.CDF(r*normal.Quantile(s.level(alpha)) + (r-1)*(1-v)/math.Sqrt(v))
}

// JointDetection returns two products of [Setting.Detection] with a chance
// from the Chow–Denning test, whose statistic V1 is taken to follow the
// studentised maximum modulus distribution SMM(J, K−1).
//
// The paper prints the first, with P(V1 > threshold): the chance that a walk
// is found stable and is then rejected. The second, with P(V1 ≤ threshold), is
// the chance of the verdict H1.
func (s Setting) JointDetection(alpha float64) (printed, walk float64) {
	threshold := -distuv.UnitNormal.Quantile(s.level(alpha) / 2)
	kept := MaxModulusCDF(threshold, s.tests(), float64(s.Blocks-1))
	detection := s.Detection(alpha)
	return detection * (1 - kept), detection * kept
}

// level returns the Šidák level α* = 1 − (1 − α)^(1/J).
func (s Setting) level(alpha float64) float64 {
	return -math.Expm1(math.Log1p(-alpha) / float64(s.tests()))
}

// MaxModulusCDF returns P(max|Zᵢ|/S ≤ x) for count independent standard normal
// Zᵢ and an independent S² ~ χ²(dof)/dof: the studentised maximum modulus
// distribution. It is good to 1e-9, and NaN unless count and dof are at least 1.
func MaxModulusCDF(x float64, count int, dof float64) float64 {
	given := func(s float64) float64 { return math.Pow(math.Erf(max(x, 0)*s/math.Sqrt2), float64(count)) }
	switch {
	case count < 1 || !(dof >= 1):
		return math.NaN()
	case math.IsInf(dof, 1):
		return given(1)
	}
	// The density of u = ln S is smooth and dies away on both sides, so the
	// trapezoid rule converges geometrically.
	spread := 1 / math.Sqrt(2*dof)
	var sum, total float64
	for u := -12*spread - 40/dof; u < 12*spread; u += spread / 32 {
		density := math.Exp(dof * (u - math.Expm1(2*u)/2))
		sum += density * given(math.Exp(u))
		total += density
	}
	return sum / total
}
