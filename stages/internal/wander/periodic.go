package wander

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// spectralLine is one coefficient that stands above a fitted spectrum.
type spectralLine struct {
	omega, power float64
	// floor is the mean power well below omega, set by towers.
	floor float64
	// p is its p-value as the highest of all.
	p float64
}

// strongestLine finds the coefficient that stands highest above a fit.
func (sp *spectrum) strongestLine(f fit) spectralLine {
	var line spectralLine
	var highest float64
	for i, b := range sp.bands {
		if b.peakOmega >= topEdge {
			continue // the variance differs too much across this band
		}
		z := b.peakZ - f.drift*b.peakO
		if height := z * z / f.variance[i]; height > highest {
			highest, line.omega, line.power = height, b.peakOmega, z*z
		}
	}
	line.p = min(1, sp.count*2*distuv.UnitNormal.CDF(-math.Sqrt(highest)))
	return line
}

// towers tells whether a line holds much of the power round it and has little
// below it, which persistent steps would not give. A strong line needs this
// check, because it drags any smooth fit up to itself.
func (sp *spectrum) towers(line *spectralLine) bool {
	const share, chance = 0.3, 1e-3
	var around, below, count float64
	for _, b := range sp.bands {
		if b.peakOmega < 2*line.omega {
			around += b.zz
		}
		if b.peakOmega < 0.6*line.omega {
			below, count = below+b.zz, count+b.count
		}
	}
	if count == 0 || line.power < share*around {
		return false
	}
	line.floor = below / count
	return count*2*distuv.StudentsT{Sigma: 1, Nu: count}.CDF(-math.Sqrt(line.power/line.floor)) < chance
}
