package baseband

import (
	"math"
	"math/cmplx"
)

// leakage returns what a strong tone adds to the mean of the record, multiplied by
// gain, by not having a whole number of cycles. To take that out as an offset would
// put a line at 0 Hz.
//
// It is what a taper over the two ends takes from the mean. Any taper takes the same
// from a tone, but not from noise, and where two disagree it returns 0.
func (r record) leakage(mean complex128, gain float64) (complex128, error) {
	const longestRamp, alike = 1 << 12, 0.1
	ramp := min(r.Len()/8, longestRamp)
	values := make([]float64, int(ramp)*r.width)
	var long, short complex128
	for _, first := range []int64{0, r.Len() - ramp} {
		if err := r.read64(values, first); err != nil {
			return 0, err
		}
		x := samples[float64]{values: values, width: r.width}
		for i := range x.len() {
			re, im := x.at(i)
			excess, inward := complex(re*gain, im*gain)-mean, (float64(i)+0.5)/float64(ramp)
			if first > 0 {
				inward = 1 - inward
			}
			long += excess * complex(tapered(inward), 0)
			short += excess * complex(tapered(2*inward), 0)
		}
	}
	if !(cmplx.Abs(long-short) < alike*cmplx.Abs(long)) { // as with a gap at an end
		return 0, nil
	}
	return long / complex(float64(r.Len()-ramp), 0), nil
}

// tapered returns what a taper takes from a sample so far up its ramp.
func tapered(share float64) float64 {
	share = math.Min(share, 1)
	return 1 - share*share*share*(10+share*(6*share-15))
}
