package synth

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// pivotLaw returns a function that draws a tone's pivots in turn, in bins from
// where it starts.
func pivotLaw(t Tone, block int, rng *rand.Rand) func() float64 {
	var position, velocity float64
	walk := func(jump func() float64, displacement float64) func() float64 {
		return func() float64 {
			position += jump()
			return t.Step * (position + displacement*(rng.Float64()-0.5))
		}
	}
	switch t.Kind {
	case Walk:
		return walk(func() float64 { return math.Round(rng.NormFloat64()) }, 1)
	case Uniform:
		return walk(func() float64 { return float64(rng.IntN(3) - 1) }, 1)
	case Gauss:
		return walk(rng.NormFloat64, 0)
	case Brownian:
		scale := 1 / math.Sqrt(float64(block-1))
		return walk(func() float64 { return scale * rng.NormFloat64() }, 0)
	case Heavy:
		return walk(func() float64 {
			z := rng.NormFloat64()
			return rng.NormFloat64() / math.Sqrt(z*z+2*rng.ExpFloat64())
		}, 0)
	case Persistent:
		return walk(func() float64 {
			velocity = t.Rho*velocity + 0.4*rng.NormFloat64()
			return velocity
		}, 0)
	case Reverting:
		position = rng.NormFloat64() / math.Sqrt(1-t.Rho*t.Rho)
		return walk(func() float64 { return (t.Rho-1)*position + rng.NormFloat64() }, 0)
	case FM:
		position = rng.Float64()
		return func() float64 {
			position += 1 / t.Period
			return 3 * t.Step * math.Sin(2*math.Pi*position)
		}
	case Hop:
		return func() float64 { return float64(block) * (rng.Float64() - 0.5) }
	default:
		return func() float64 { return 0 }
	}
}

// An oscillator makes one tone. Frequencies are in cycles per sample, and
// times in samples.
type oscillator struct {
	nextPivot    func() float64
	bin          float64
	start, drift float64
	amplitude    float64
	held         bool

	origin, spacing float64 // pivot i is at origin + i·spacing
	pivot           float64 // index of the pivot ahead
	behind, ahead   float64 // frequencies at the two nearest pivots

	time      float64
	frequency float64 // at the last sample
	phase     uint64  // at the last sample, in 2⁻⁶⁴ cycles
	cycles    float64 // turned since the last block began
}

func newOscillator(t Tone, s Signal, rng *rand.Rand) *oscillator {
	t = t.WithDefaults(s.Block)
	n := float64(s.Block)
	o := &oscillator{
		nextPivot: pivotLaw(t, s.Block, rng),
		bin:       1 / n,
		drift:     t.Drift / n / (n - 1),
		amplitude: math.Pow(10, t.SNR/20),
		held:      t.Held,
		spacing:   t.Spacing,
		phase:     rng.Uint64(),
		pivot:     1,
	}
	o.start = startFrequency(t, s, rng.Float64()-0.5)
	if shift := rng.Float64(); t.Unaligned {
		o.origin = -shift * o.spacing
	}
	if t.bySample() {
		o.nextPivot = sampleLaw(t, s, rng)
	}
	o.behind = o.bin * o.nextPivot()
	o.ahead = o.bin * o.nextPivot()
	return o
}

// startFrequency places a tone whose Start is not given, displacement bins
// from the usual place. The paper's walks start from the centre of a bin.
func startFrequency(t Tone, s Signal, displacement float64) float64 {
	if t.Start != nil {
		return *t.Start
	}
	if t.Kind == Hop {
		return 0
	}
	n := float64(s.Block)
	bins := n/8 + displacement
	if s.Real {
		bins += n / 8
	}
	if t.Kind == Walk || t.Kind == Uniform {
		bins = math.Round(bins)
	}
	return bins / n
}

// add adds the tone's next samples to dst.
func (o *oscillator) add(dst []complex128, circle *circle) {
	for len(dst) > 0 {
		end := o.origin + o.pivot*o.spacing
		if o.time >= end {
			o.behind, o.ahead = o.ahead, o.bin*o.nextPivot()
			o.pivot++
			continue
		}
		slope := (o.ahead - o.behind) / o.spacing
		if o.held {
			slope = 0
		}
		frequency := o.start + o.drift*o.time + o.behind + slope*(o.time-end+o.spacing)
		count := min(len(dst), int(math.Ceil(end-o.time)))
		o.ramp(dst[:count], frequency, slope+o.drift, circle)
		dst = dst[count:]
	}
}

// ramp adds a linear chirp whose first sample has the given frequency. The
// phase follows by the trapezoid rule. It is kept in an integer that wraps once
// a cycle, so the rounding errors of one ramp's rotations never reach the next.
func (o *oscillator) ramp(dst []complex128, frequency, slope float64, circle *circle) {
	if o.time == 0 {
		o.frequency = -frequency // no time has passed before the first sample
	}
	lead := (o.frequency + frequency) / 2
	o.phase += turns(lead)
	z := scale(o.amplitude, circle.point(o.phase))
	dst[0] += z
	steps := float64(len(dst) - 1)
	if steps > 0 {
		turn, change := cmplx.Rect(1, 2*math.Pi*(frequency+slope/2)), cmplx.Rect(1, 2*math.Pi*slope)
		for i := 1; i < len(dst); i++ {
			z *= turn
			turn *= change
			dst[i] += z
		}
		o.phase += turns(steps * (frequency + slope*steps/2))
	}
	o.cycles += lead + steps*(frequency+slope*steps/2)
	o.frequency = frequency + slope*steps
	o.time += steps + 1
}

// turns converts cycles to a phase in units of 2⁻⁶⁴ cycles.
func turns(cycles float64) uint64 {
	return uint64(int64((cycles-math.RoundToEven(cycles))*(1<<63))) << 1
}
