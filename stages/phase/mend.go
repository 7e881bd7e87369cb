package phase

import (
	"math"
	"slices"
)

// mended returns a log with its shortest gaps filled by straight lines, since a
// walk that white noise hides shows only in long runs. It also returns the Fourier
// frequency, in Hz, up to which the filling leaves no mark, or zero for all.
func (p *Phase) mended() (_ *Phase, bandwidth float64) {
	// Longer gaps would multiply the noise of the two readings beside them.
	const longestGap = 4
	out, before := *p, -1
	out.Phase, out.Connected = slices.Clone(p.Phase), slices.Clone(p.Connected)
	for k, radians := range p.Phase { // a phasemeter keeps count through a gap
		if !finite(radians) {
			continue
		}
		for j := before + 1; j < k && before >= 0 && p.Connected[k] && k-before-1 <= longestGap; j++ {
			out.Phase[j], out.Connected[j] = p.Phase[before]+(radians-p.Phase[before])*float64(j-before)/float64(k-before), true
		}
		before = k
	}
	mended := out.Bridged(longestGap)
	readings, filled := mended.present()/p.Interval, (mended.present()-p.present())/p.Interval
	// Filling a share q tilts white frequency noise by about q·ω², and n readings
	// show a tilt of 2/√n.
	if omega := math.Sqrt(2 * math.Sqrt(readings) / filled); filled >= 1 && omega < math.Pi {
		bandwidth = omega / (2 * math.Pi * p.Interval)
	}
	return mended, bandwidth
}
