package synth

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Dates turn a tone into a log, as of a pulsar: readings of its frequency or its phase in
// blocks that are drawn at random within observing seasons, each with an error of its own.
type Dates struct {
	// Count is the number of readings, or zero for no log.
	Count   int
	IsPhase bool
	// Error is the rms error of a frequency, in bins. That of a phase gives the frequency
	// between two readings, at their mean distance, the same.
	Error float64
}

const (
	seasons, inSeason = 8, 0.7
	// errorSpread is the standard deviation of the logarithm of an error.
	errorSpread = 0.4
)

// Validate reports what, if anything, keeps a signal from being read on the dates.
func (d Dates) Validate(s Signal) error {
	switch {
	case s.Kind == Noise || len(s.Others) > 0:
		return errors.New("a log is of one tone")
	case d.Count < 2 || d.Count > s.Blocks/2:
		return fmt.Errorf("the readings must number from 2 to half of the %d blocks, not %d", s.Blocks, d.Count)
	case !(d.Error > 0 && d.Error <= maxBins):
		return fmt.Errorf("the error of a reading must lie above 0 and up to %g bins, not %g", maxBins, d.Error)
	}
	return nil
}

// Read returns the log of a tone's carriers. Times are in samples, and values and errors
// in cycles or in cycles per sample.
func (d Dates) Read(s Signal, carriers []float64) (times, values, errors []float64) {
	random, hop := rand.New(rand.NewPCG(s.Seed, 0x6461746573)), float64(s.Block-1)
	blocks := slices.DeleteFunc(random.Perm(len(carriers)), func(k int) bool {
		return math.Mod(seasons*float64(k)/float64(len(carriers)), 1) >= inSeason
	})
	blocks = blocks[:min(d.Count, len(blocks))]
	slices.Sort(blocks)
	usual := d.Error / float64(s.Block) * math.Exp(-errorSpread*errorSpread)
	var cycles float64
	for i, passed := 0, 0; i < len(blocks); i++ {
		for ; passed < blocks[i]; passed++ {
			cycles += carriers[passed] * hop
		}
		time, value, size := (float64(passed)+0.5)*hop, carriers[passed], usual*math.Exp(errorSpread*random.NormFloat64())
		if d.IsPhase {
			time, value, size = float64(passed)*hop, cycles, size*float64(len(carriers))*hop/float64(d.Count)/math.Sqrt2
		}
		times, values, errors = append(times, time), append(values, value+size*random.NormFloat64()), append(errors, size)
	}
	return times, values, errors
}

// stretchGate leaves of a record only its stretches, each at a random place in its share of the time.
type stretchGate struct {
	random         *rand.Rand
	period, length float64
	current        int
	start          float64
}

func newStretchGate(s Signal, random *rand.Rand) *stretchGate {
	period := float64(s.Len()) / float64(s.Stretches)
	return &stretchGate{random: random, period: period, length: s.Coverage * period, current: -1}
}

// isOpen must be asked about ascending samples.
func (g *stretchGate) isOpen(sample int64) bool {
	if which := int(float64(sample) / g.period); which != g.current {
		g.current, g.start = which, float64(which)*g.period+g.random.Float64()*(g.period-g.length)
	}
	return g.start <= float64(sample) && float64(sample) < g.start+g.length
}
