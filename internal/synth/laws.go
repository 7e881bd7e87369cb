package synth

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
)

// The kinds that real sources follow, and that pass for a walk most easily. Their
// frequency is set at every sample. Sizes are in bins, for a Step of 1.
const (
	// Flicker has flicker frequency noise, with an Allan deviation of 1.
	Flicker Kind = "flicker"
	// Fractional is Brownian motion of the given Hurst exponent, with unit variance
	// over a block. Its spectral index is 2·Hurst + 1.
	Fractional Kind = "fbm"
	// Jumps jumps by ±1, Count times within the middle 80% of the record.
	Jumps Kind = "jumps"
	// Telegraph switches between 0 and 1, after 1/11 of the record on average.
	Telegraph Kind = "telegraph"
	// Glitch is a pulsar's: it slows by 2 over the record, and jumps once by 1, of
	// which half decays in a tenth of the record.
	Glitch Kind = "glitch"
	// WarmUp settles by 1, with a time constant of a quarter of the record.
	WarmUp Kind = "warm-up"
	// Quadratic rises by 1, as the square of the time.
	Quadratic Kind = "quadratic"
	// Flyby is the Doppler shift of a source that passes in a line, 1 from end to end.
	Flyby Kind = "flyby"
	// Sinusoid swings by 1 from peak to peak, Count times in the record.
	Sinusoid Kind = "sinusoid"
)

func sourceKinds() []Kind {
	return []Kind{Flicker, Fractional, Jumps, Telegraph, Glitch, WarmUp, Quadratic, Flyby, Sinusoid}
}

// Law refines the kinds above. It also adds wander to them, and to Constant and Brownian.
type Law struct {
	// Count is that of Jumps and Sinusoid. Zero means 1.
	Count int
	// Hurst is that of Fractional. Zero means 0.3.
	Hurst float64
	// White adds white frequency noise, with this rms of a block's mean, in bins.
	White float64
	// Walk adds Brownian motion, with this rms step in a block, in bins.
	Walk float64
}

// bySample tells whether a tone has a pivot at every sample, drawn by sampleLaw.
func (t Tone) bySample() bool { return slices.Contains(sourceKinds(), t.Kind) || t.Law != Law{} }

func (t Tone) validateLaw() error {
	const mostCount = 1e6
	switch l := t.Law; {
	case t.bySample() && !slices.Contains(append(sourceKinds(), Constant, Brownian), t.Kind):
		return fmt.Errorf("a signal of the kind %s takes no count, Hurst exponent, white noise or walk; choose from %v", t.Kind, append(sourceKinds(), Constant, Brownian))
	case l.Count < 0 || l.Count > mostCount:
		return fmt.Errorf("the count must lie between 1 and %g, not %d", mostCount, l.Count)
	case !(l.Hurst >= 0 && l.Hurst < 1):
		return fmt.Errorf("the Hurst exponent must lie strictly between 0 and 1, not %g", l.Hurst)
	case !within(l.White, 0, maxBins) || !within(l.Walk, 0, maxBins):
		return fmt.Errorf("the added white noise and walk must lie between 0 and %g bins", maxBins)
	}
	return nil
}

// sampleLaw returns a function that draws a tone's frequency at each sample in turn, in bins.
func sampleLaw(t Tone, s Signal, rng *rand.Rand) func() float64 {
	shape, length, root := shapeOf(t, s, rng), float64(s.Len()), math.Sqrt(float64(s.Block-1))
	var sample, walked float64
	walk := t.Law.Walk / root
	if t.Kind == Brownian {
		walk = math.Hypot(walk, t.Step/root)
	}
	return func() float64 {
		bins := t.Step * shape(min(sample/length, 1))
		if sample++; walk > 0 {
			walked += walk * rng.NormFloat64()
		}
		if t.Law.White > 0 {
			bins += t.Law.White * root * rng.NormFloat64()
		}
		return bins + walked
	}
}

// shapeOf draws the frequency of a kind as a function of the share of the record.
func shapeOf(t Tone, s Signal, rng *rand.Rand) func(share float64) float64 {
	count, place := max(t.Law.Count, 1), rng.Float64()
	switch t.Kind {
	case Flicker:
		return powerLawNoise(1, 1/(2*math.Ln2), s.Blocks, rng)
	case Fractional:
		h := cmp.Or(t.Law.Hurst, 0.3)
		return powerLawNoise(2*h+1, 2*math.Gamma(2*h+1)*math.Sin(math.Pi*h)/math.Pow(2*math.Pi, 2*h+1), s.Blocks, rng)
	case Jumps:
		times := make([]float64, count)
		for i := range times {
			times[i] = 0.1 + 0.8*rng.Float64()
		}
		slices.Sort(times)
		return staircase(times, func(int) float64 { return float64(2*rng.IntN(2) - 1) })
	case Telegraph:
		const switches = 11
		var times []float64
		for time := rng.ExpFloat64() / switches; time < 1; time += rng.ExpFloat64() / switches {
			times = append(times, time)
		}
		return staircase(times, func(i int) float64 { return float64(1 - 2*(i%2)) })
	case Glitch:
		return func(share float64) float64 {
			if since := share - 0.2 - 0.6*place; since > 0 {
				return (1+math.Exp(-10*since))/2 - 2*share
			}
			return -2 * share
		}
	case WarmUp:
		return func(share float64) float64 { return -math.Exp(-4 * share) }
	case Quadratic:
		return func(share float64) float64 { return share * share }
	case Flyby:
		const passage = 0.15 // the distance of closest approach over the speed
		return func(share float64) float64 {
			since := share - 0.3 - 0.4*place
			return -since / math.Hypot(since, passage) / 2
		}
	case Sinusoid:
		return func(share float64) float64 { return math.Sin(2*math.Pi*(float64(count)*share+place)) / 2 }
	}
	return func(float64) float64 { return 0 }
}

// staircase steps at ascending times. It must be asked for ascending shares.
func staircase(times []float64, height func(i int) float64) func(share float64) float64 {
	levels := make([]float64, len(times)+1)
	for i := range times {
		levels[i+1] = levels[i] + height(i)
	}
	passed := 0
	return func(share float64) float64 {
		for passed < len(times) && times[passed] <= share {
			passed++
		}
		return levels[passed]
	}
}

// powerLawNoise draws a frequency whose one-sided spectral density is level/ν^index,
// with ν in cycles a block. It is part of a periodic series four records long,
// with a knot every 1/32 of a block, or 2^18 in the record if that is fewer.
func powerLawNoise(index, level float64, blocks int, rng *rand.Rand) func(share float64) float64 {
	const records, knotsInABlock, mostKnots = 4, 32, 1 << 18
	knots := 2
	for knots < min(knotsInABlock*blocks, mostKnots) {
		knots *= 2
	}
	// The Hartley transform of independent values with an even spectrum has that spectrum.
	n, lowest := records*knots, 1/float64(records*blocks)
	values := make([]float64, n)
	for m := 1; m < n/2; m++ {
		size := math.Sqrt(level * lowest * math.Pow(float64(m)*lowest, -index) / 2)
		values[m], values[n-m] = size*rng.NormFloat64(), size*rng.NormFloat64()
	}
	transform := fft.Real(values)
	transform[0] = complex(real(transform[0]), 0)
	at := func(k int) float64 { return real(transform[k]) + imag(transform[k]) - real(transform[0]) }
	return func(share float64) float64 {
		k, part := math.Modf(share * float64(knots))
		return (1-part)*at(int(k)) + part*at(int(k)+1)
	}
}
