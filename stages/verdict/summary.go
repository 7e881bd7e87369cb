package verdict

import (
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

// Advice on the block length aims at a comfortable signal-to-noise ratio of a
// block, in dB, and number of blocks, and settles for what is just enough.
const (
	comfortableSNR    = 13.0
	comfortableBlocks = 64
	enoughSNR         = statistics.LowestSNR + 1
	enoughBlocks      = statistics.FewestSteps + 5
)

// summary writes the sentences of a calibrated verdict.
type summary struct {
	*statistics.Statistics
	track *track.Track
	units spell.Units
	alpha float64
}

func (s summary) noise() string {
	if s.ValidBlocks == 0 {
		return "No tone: no block of the record can be used."
	}
	if s.track.OtherLines > 0 {
		return "No tone shows in these blocks, though 'tonewalk lines' lists some. " +
			"A shorter --block follows one that is there briefly, and a longer one that is weak."
	}
	return "No tone: the record looks like noise. A tone too weak for these blocks is not ruled out; " +
		"a longer --block or a narrower --band may find one. 'tonewalk inject' measures how faint a walk would have been found."
}

func (s summary) unstable() string {
	return "An unstable tone: there is more than noise, but its frequency jumps across the band from one block to the next. " +
		"It may be stable over a shorter time, which a shorter --block would show."
}

func (s summary) subject() string { return source{s.track, s.units}.name(s.Frequency) }

func (s summary) short() string {
	steps := max(0, s.ValidBlocks-1)
	text := fmt.Sprintf("%s, too short to classify: %d steps between valid blocks, where the tests need %d.", s.subject(), steps, statistics.FewestSteps)
	switch {
	case steps >= statistics.FewestSteps:
		return s.subject() + ", too broken by gaps to classify: no stretch of it is long enough for the tests."
	case math.IsNaN(s.track.MeanSNR) || s.ValidBlocks == 0:
		return text + " It takes a longer record, or one with fewer gaps."
	}
	longest := float64(max(s.Steps, s.ValidBlocks/2)+1) / enoughBlocks
	if growthFor(s.track.MeanSNR, enoughSNR) > longest {
		return text + " Shorter blocks would be too weak, so it takes a longer record."
	}
	wanted := max(float64(s.ValidBlocks)/comfortableBlocks, growthFor(s.track.MeanSNR, comfortableSNR))
	return text + " Try " + s.block(min(wanted, longest)) + ", or a longer record."
}

// growthFor returns the factor on the block length that turns one SNR into another.
func growthFor(have, want float64) float64 {
	return math.Pow(10, (want-have)/10)
}

// block returns the flag for blocks that are longer by a factor.
func (s summary) block(growth float64) string {
	samples := max(8, math.Floor(float64(s.track.BlockLength)*growth))
	if !s.track.Timed {
		return fmt.Sprintf("--block %.0f", samples)
	}
	return fmt.Sprintf("--block %.0f (%s)", samples, s.units.Duration(s.track.Hop*samples/float64(s.track.BlockLength)))
}
