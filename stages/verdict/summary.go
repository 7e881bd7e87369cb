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
	return "No tone: the record looks like noise. A tone too weak for these blocks is not ruled out; " +
		"a longer --block or a narrower --band may find one."
}

func (s summary) unstable() string {
	return "An unstable tone: there is more than noise, but its frequency jumps across the band from one block to the next. " +
		"It may be stable over a shorter time, which a shorter --block would show."
}

func (s summary) subject() string {
	return "A tone at " + s.units.Frequency(s.Frequency, s.track.BinWidth/100)
}

func (s summary) weak() string {
	snr, level := s.track.MeanSNR, fmt.Sprintf("%.1f dB", math.Floor(s.track.MeanSNR*10)/10)
	if !(snr > 0) {
		snr, level = 0, "under 0 dB" // any lower figure is too uncertain to build advice on
	}
	text := fmt.Sprintf("%s, too weak to classify: %s in a block, where the tests need %.0f dB.", s.subject(), level, statistics.LowestSNR)
	wanted, longest := growthFor(snr, comfortableSNR), float64(s.Steps+1)/enoughBlocks
	if longest < growthFor(snr, enoughSNR) {
		return fmt.Sprintf("%s It takes %s, and so a record of at least %s.", text, s.block(wanted), s.units.Duration(enoughBlocks*wanted*s.track.Hop))
	}
	return fmt.Sprintf("%s Try %s, which helps if the tone stays within a bin or two for that long.", text, s.block(min(wanted, longest)))
}

func (s summary) short() string {
	text := fmt.Sprintf("%s, too short to classify: %d steps between valid blocks, where the tests need %d.", s.subject(), s.Steps, statistics.FewestSteps)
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

// tone describes a tone that has been classified.
func (s summary) tone(model statistics.Model) string {
	if model != s.Model {
		return fmt.Sprintf("%s: %s.", s.subject(), model)
	}
	switch model {
	case statistics.Walk:
		return s.walk()
	case statistics.Reverting:
		return s.reverting()
	case statistics.Persistent:
		return s.subject() + " that wanders, but not as a random walk: its steps persist, so it tends to keep going the way it went." + s.drift() + s.otherScales()
	case statistics.Drifting:
		return fmt.Sprintf("%s that drifts at %s and does not otherwise wander.%s", s.subject(), s.interval(s.Drift, s.units.Slope), s.hiddenWalk()) + s.jitter()
	}
	return fmt.Sprintf("%s that holds steady.%s Nor is a drift of up to %s.", s.subject(), s.hiddenWalk(), s.units.Slope(max(-s.Drift.Low, s.Drift.High))) + s.jitter()
}

func (s summary) walk() string {
	text := fmt.Sprintf("%s whose frequency wanders as a random walk, by %s every %s.%s",
		s.subject(), s.interval(s.Step, s.units.Change), s.units.Duration(s.track.Hop), s.drift())
	if s.ReversionTime.Low == 0 {
		return text + " The record cannot rule out mean reversion of any speed."
	}
	return text + " The record cannot rule out mean reversion slower than " + s.units.Duration(s.ReversionTime.Low) + "."
}

func (s summary) reverting() string {
	text := s.subject() + " that wanders, but not as a random walk: "
	switch time := s.ReversionTime; {
	case !math.IsNaN(s.Period):
		text += "it swings about its mean with a period of about " + s.units.Duration(s.Period) + "."
	case math.IsNaN(time.High):
		text += "it is pulled back toward its mean, in a time that the record does not fix."
	case time.Low == 0:
		text += "it is pulled back toward its mean within " + s.units.Duration(time.High) + "."
	default:
		text += "it is pulled back toward its mean in " + s.interval(time, s.units.Duration) + "."
	}
	return text + s.drift() + s.otherScales()
}

func (s summary) otherScales() string {
	return " A walk on some other time scale is not ruled out."
}

func (s summary) hiddenWalk() string {
	return fmt.Sprintf(" A walk of up to %s every %s is not ruled out.", s.units.Change(s.Step.High), s.units.Duration(s.track.Hop))
}

// jitter mentions carriers that keep to a line less closely than they should.
func (s summary) jitter() string {
	const notable = 2
	if s.Scatter < notable {
		return ""
	}
	return fmt.Sprintf(" The carriers scatter %.1f times as much as noise explains, so it may jitter within a block.", s.Scatter)
}

// drift mentions the drift of a wandering tone, if it is significant.
func (s summary) drift() string {
	if !(s.PDrift <= s.alpha) {
		return ""
	}
	return " It also drifts, at " + s.interval(s.Drift, s.units.Slope) + "."
}

// interval writes an estimate and its limits.
func (s summary) interval(e statistics.Estimate, write func(float64) string) string {
	return fmt.Sprintf("%s (%s%% interval %s to %s)", write(e.Value), spell.Number(100*(1-s.alpha), 13), spell.Number(e.Low, 3), spell.Number(e.High, 3))
}
