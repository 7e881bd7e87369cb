package structure

import (
	"context"
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

// Version changes whenever the same input would give other results.
const Version = 1

// The values of Structure.Modulation.
const (
	Constant  = "constant"  // no ramp shows within a block
	Linear    = "linear"    // a ramp does, but no bend
	Higher    = "higher"    // the frequency bends within a block
	Undecided = "undecided" // there is no stable tone strong enough to tell
)

const (
	shortestBlock = 8       // baseband samples; a cubic phase needs some to spare
	sampleBudget  = 1 << 24 // baseband samples read for each statistic
	fewestBlocks  = 64      // read even where they exceed the budget
	// phaseFloor, in radians, is what single precision and the baseband filter
	// can leave in the phase of a perfect tone.
	phaseFloor = 1e-5
)

// Structure is how the frequency of a tone moves, beyond the verdict. A number
// that the record does not determine is NaN. Where the sample rate is unknown,
// read samples for seconds.
type Structure struct {
	// Modulation is the lowest order of frequency modulation within a block
	// that the data do not reject.
	Modulation string `h5:"modulation"`
	// PConstant and PLinear are the p-values of those two orders.
	PConstant float64 `h5:"p_constant"`
	PLinear   float64 `h5:"p_linear"`

	// PTrend is the p-value of "no trend", allowing for the wander that the
	// verdict found. It is [statistics.Statistics.PDrift].
	PTrend float64 `h5:"p_trend"`

	// PPivots is the p-value of "the frequency bends as much at one time as at
	// any other". It is NaN where a periodic modulation spoils the test. The four
	// estimates exist only where it is below alpha.
	PPivots float64 `h5:"p_pivots"`
	// PivotPeriod is the time from one pivot to the next, and PivotTime that of
	// one pivot from the first sample. Each is in seconds, with a standard error.
	PivotPeriod      float64 `h5:"pivot_period"`
	PivotPeriodError float64 `h5:"pivot_period_error"`
	PivotTime        float64 `h5:"pivot_time"`
	PivotTimeError   float64 `h5:"pivot_time_error"`

	// Summary says the same in plain words.
	Summary string `h5:"summary"`
}

// Measure tests the structure of a tone at the error rate alpha. The track and
// its statistics must be those of the calibrated method on the same blocks.
func Measure(ctx context.Context, b *baseband.Blocks, t *track.Track, stats *statistics.Statistics, alpha float64) (*Structure, error) {
	if len(t.Valid) != b.Count {
		return nil, fmt.Errorf("the track has %d blocks and the record %d; use the blocks that the track was made from", len(t.Valid), b.Count)
	}
	nan := math.NaN()
	s := &Structure{
		Modulation: Undecided, PConstant: nan, PLinear: nan, PTrend: stats.PDrift,
		PPivots: nan, PivotPeriod: nan, PivotPeriodError: nan, PivotTime: nan, PivotTimeError: nan,
	}
	if s.Summary = obstacle(b, stats); s.Summary != "" {
		return s, nil
	}

	var err error
	if s.PConstant, s.PLinear, err = modulationP(ctx, b, t, stats.SNR.Value); err != nil {
		return nil, err
	}
	switch {
	case s.PLinear < alpha:
		s.Modulation = Higher
	case s.PConstant < alpha:
		s.Modulation = Linear
	default:
		s.Modulation = Constant
	}

	phase, err := followPhase(ctx, b, t)
	if err != nil {
		return nil, err
	}
	found := findPivots(phase)
	switch {
	case found.p >= alpha:
		s.PPivots = found.p
	case !found.modulated:
		s.PPivots = found.p
		s.PivotPeriod, s.PivotPeriodError = found.period, found.periodError
		s.PivotTime, s.PivotTimeError = found.time, found.timeError
	}
	s.Summary = s.describe(t, stats, alpha)
	return s, nil
}

// obstacle says why the structure cannot be measured, or returns "".
func obstacle(b *baseband.Blocks, stats *statistics.Statistics) string {
	switch {
	case stats.Model == "":
		return "There is no stable tone whose structure could be measured."
	case stats.Model == statistics.Weak || stats.OverHump > 0:
		return "The tone is too weak in a block for its structure to be measured; try a longer --block."
	case b.N < shortestBlock:
		return fmt.Sprintf("A block holds %d samples of the band, and its structure needs %d; try a longer --block or a wider --band.", b.N, shortestBlock)
	}
	return ""
}

// affordable returns how many blocks one statistic may read.
func affordable(b *baseband.Blocks) int { return max(sampleBudget/b.N, fewestBlocks) }

// carrier returns the tone's frequency in block k, in cycles per baseband sample.
func carrier(b *baseband.Blocks, t *track.Track, k int) float64 {
	return (float64(b.FirstBin) + (t.Frequency[k]-b.Frequency(0))/b.BinWidth) / float64(b.N)
}

func countValid(valid []bool) int {
	count := 0
	for _, ok := range valid {
		if ok {
			count++
		}
	}
	return count
}
