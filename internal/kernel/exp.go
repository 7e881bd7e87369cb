package kernel

import "math"

// QuickExp returns the exponential of an x within ±700, to 1 part in 10⁴. It is short enough to be inlined.
func QuickExp(x float64) float64 {
	const rounder = 3<<51 + 1023 // leaves a whole number in the lowest bits, with the bias of an exponent
	power := x*math.Log2E + rounder
	x -= (power - rounder) * math.Ln2
	return math.Float64frombits(math.Float64bits(power)<<52) * (1 + x + x*x*(0.5+x*(1.0/6)+x*x*(1.0/24)))
}
