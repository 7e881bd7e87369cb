package track

import "math"

// A course is where a tone has lately been, and so where it should be next.
type course struct {
	last, steps int // the last block seen, and the number of steps seen
	frequency   float64
	// Running means of the step, of its square and of the log of the energy.
	drift, square, level float64
}

// untangle makes each of several tones keep to its own course. The search for the
// first cannot tell it from another of like strength, and may have changed
// between them; where they cross, drift and energy say which came out where.
func (f *follower) untangle() {
	courses := make([]course, len(f.tones))
	for i := range courses {
		courses[i].last = -1
	}
	for k := range f.count {
		for i, a := range f.tones {
			for j, b := range f.tones[:i] {
				if a.states[k] == gap || b.states[k] == gap || courses[i].last < 0 || courses[j].last < 0 {
					continue
				}
				kept := f.surprise(courses[i], a, k) + f.surprise(courses[j], b, k)
				if f.surprise(courses[i], b, k)+f.surprise(courses[j], a, k) < kept {
					a.fits[k], b.fits[k] = b.fits[k], a.fits[k]
					a.amplitudes[k], b.amplitudes[k] = b.amplitudes[k], a.amplitudes[k]
				}
			}
		}
		for i, t := range f.tones {
			if f.standsAlone(t, k) {
				f.extend(&courses[i], t, k)
			}
		}
	}
}

// standsAlone reports whether a tone's fit in block k is surely its own. Where
// two tones meet, one fit may take both and leave the other to the noise, so a
// near neighbour must have its usual energy too.
func (f *follower) standsAlone(t *tone, k int) bool {
	if t.states[k] == gap || contrast(t.fits[k]) < clearContrast/4 || f.nearest(t, k) < resolution {
		return false
	}
	for _, other := range f.tones {
		near := math.Abs(f.wrap(other.fits[k].Frequency-t.fits[k].Frequency)) < 4*resolution
		if ratio := other.fits[k].Energy / other.energy; near && f.nearest(t, k) < 4*resolution && (ratio < 0.5 || ratio > 2) {
			return false
		}
	}
	return true
}

// surprise returns minus the log likelihood, with heavy tails, that a course
// leads to the fit that t holds in block k.
func (f *follower) surprise(c course, t *tone, k int) float64 {
	const leastVariance, levelVariance = 0.01, 0.25
	blocks, variance := float64(k-c.last), c.square-c.drift*c.drift+leastVariance
	if c.steps < 3 {
		variance += fastStep * fastStep
	}
	miss := f.wrap(t.fits[k].Frequency - c.frequency - c.drift*blocks)
	change := math.Log(float64(t.fits[k].Energy)) - c.level
	return math.Log1p(miss*miss/(variance*blocks)/4) + math.Log1p(change*change/levelVariance/4)
}

// extend adds block k of a tone to its course.
func (f *follower) extend(c *course, t *tone, k int) {
	const memory = 24 // blocks
	frequency, level := t.fits[k].Frequency, math.Log(float64(t.fits[k].Energy))
	if c.last < 0 {
		c.level = level
	} else {
		c.steps++
		step, share := f.wrap(frequency-c.frequency)/float64(k-c.last), 1/float64(min(c.steps, memory))
		c.drift += share * (step - c.drift)
		c.square += share * (step*step - c.square)
		c.level += share / 2 * (level - c.level)
	}
	c.last, c.frequency = k, frequency
}

// nearest returns the distance in bins from a tone to the nearest other in block k.
func (f *follower) nearest(t *tone, k int) float64 {
	distance := math.Inf(1)
	for _, other := range f.tones {
		if other != t && other.states[k] != gap {
			distance = min(distance, math.Abs(f.wrap(other.fits[k].Frequency-t.fits[k].Frequency)))
		}
	}
	return distance
}

// allowForNeighbours sets aside the blocks in which two tones cannot be told
// apart, and raises the noise of those in which they are near.
func (f *follower) allowForNeighbours() {
	for k := range f.count {
		// A tone that has vanished near another has been taken into that one's fit.
		reach := resolution
		for _, t := range f.tones {
			if t.states[k] == absent {
				reach = 2 * resolution
			}
		}
		for _, t := range f.tones {
			if t.states[k] == gap {
				continue
			}
			distance := f.nearest(t, k)
			if distance < reach {
				t.states[k] = crossed
				continue
			}
			// The neighbour's fit takes up to a quarter of the noise that the
			// residual would show, and close by, the two fits trade errors.
			taken, traded := 0.28/(1+math.Pow(distance/5, 4)), math.Pow(1.7/distance, 8)
			t.noise[k] *= float32(1 + taken + min(traded, 2))
		}
	}
}
