package verdict

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

const (
	// Unresolved is the reason for Undecided where several lines beat in one bin.
	Unresolved = "unresolved"
	// Unexplained is that where the track accounts for under half of its line's power.
	Unexplained = "unexplained"

	leastExplained = 0.5
)

// describeSource adds what the track knows of the source to a finished verdict. It withdraws
// a verdict on what is only the beat of several lines, or only a part of a line.
func describeSource(v *Verdict, t *track.Track) {
	s, isEmpty := source{t, spell.Units{Timed: t.Timed}}, !slices.Contains(t.Valid, true)
	switch {
	case v.Hypothesis == H0:
		if isEmpty && t.ToneP == 1 {
			v.Summary = "No tone: the record is constant."
		}
		return
	case isEmpty && t.MeanSNR >= statistics.LowestSNR:
		v.Summary = "A tone that no block could follow: gaps spoil them all, or it lies at the very edge of the band. Widen any --band. For real samples " +
			"the highest edge is the Nyquist frequency, at which a tone has no phase: it takes a higher sample rate."
		return
	case t.Unresolved:
		v.Hypothesis, v.Label, v.Reason, v.Summary = Undecided, label(Undecided), Unresolved, s.unresolved()
	case t.Explained > 0 && t.Explained < leastExplained && (v.Hypothesis == H1 || v.Hypothesis == H2):
		v.Hypothesis, v.Label, v.Reason, v.Established, v.Summary = Undecided, label(Undecided), Unexplained, false, s.unexplained()
	case t.Kind == track.Resonance:
		v.Summary += s.resonance()
	}
	v.Summary += s.presence() + s.family() + s.others()
}

// source writes the sentences about the source of a track.
type source struct {
	*track.Track
	units spell.Units
}

func (s source) frequency(hz float64) string { return s.units.Frequency(hz, s.BinWidth/100) }

// name returns the words that open a summary.
func (s source) name(hz float64) string {
	switch {
	case math.IsNaN(hz):
		return "A tone"
	case s.Kind == track.Resonance:
		return "A resonance at " + s.frequency(hz) + s.order(hz)
	}
	return "A tone at " + s.frequency(hz) + s.order(hz)
}

// order places a line in its family, unless it is the fundamental.
func (s source) order(hz float64) string {
	if order := math.Round(hz / s.Fundamental); order > 1 && s.Fundamental != 0 {
		return fmt.Sprintf(" (harmonic %.0f of a fundamental at %s)", order, s.units.Frequency(s.Fundamental, s.BinWidth/100/order))
	}
	return ""
}

func (s source) mean() float64 {
	var sum, count float64
	for k, valid := range s.Valid {
		if valid {
			sum, count = sum+s.Frequency[k], count+1
		}
	}
	return sum / max(count, 1)
}

func (s source) unresolved() string {
	return fmt.Sprintf("Several lines near %s, too close to follow one by one. Their beat would pass for wander, so there is no verdict on it; "+
		"a longer record would part them.", s.units.Frequency(s.mean(), s.BinWidth/10))
}

func (s source) unexplained() string {
	return fmt.Sprintf("%s whose track accounts for only %.0f%% of its power, so there is no verdict on it. "+
		"A shorter --block follows a faster wander, and a narrower --band keeps out what else is there.", s.name(s.mean()), 100*s.Explained)
}

func (s source) resonance() string {
	return fmt.Sprintf(" It is a mode driven by noise, %s wide (Q = %s), and the verdict is about its natural frequency.",
		s.units.Change(s.Width), spell.Number(s.Q, 2))
}

// presentShare returns the share of the record in which the tone is there.
func presentShare(t *track.Track) float64 {
	var present float64
	for i, start := range t.PresentStart {
		present += t.PresentEnd[i] - start
	}
	return present / (t.Hop * float64(len(t.Time)))
}

// isIntermittent reports whether the tone is away for long enough to say so. The
// blocks that it leaves empty are then not spoilt ones.
func isIntermittent(t *track.Track) bool {
	const worthSaying = 0.97
	return len(t.PresentStart) > 0 && presentShare(t) < worthSaying
}

func (s source) presence() string {
	if !isIntermittent(s.Track) {
		return ""
	}
	spells, share := len(s.PresentStart), presentShare(s.Track)
	when := fmt.Sprintf("from %s to %s", s.units.Duration(s.PresentStart[0]), s.units.Duration(s.PresentEnd[spells-1]))
	if spells > 1 {
		when = fmt.Sprintf("in %d spells %s", spells, when)
	}
	return fmt.Sprintf(" It is there for %.0f%% of the record, %s, and only that part is judged.", 100*share, when)
}

func (s source) family() string {
	if len(s.Harmonics) < 2 {
		if math.Round(s.mean()/s.Fundamental) == 1 {
			return " It is the fundamental of a family of harmonics."
		}
		return ""
	}
	orders := make([]string, len(s.Harmonics))
	for i, order := range s.Harmonics {
		orders[i] = strconv.Itoa(order)
	}
	return " The track combines the harmonics " + strings.Join(orders, ", ") + "."
}

func (s source) others() string {
	switch s.OtherLines {
	case 0:
		return ""
	case 1:
		return " There is 1 other line; 'tonewalk lines' lists it."
	}
	return fmt.Sprintf(" There are %d other lines; 'tonewalk lines' lists them.", s.OtherLines)
}

// weakSummary describes a tone that is too weak in a block to be classified.
func weakSummary(t *track.Track, stats *statistics.Statistics) string {
	s := source{t, spell.Units{Timed: t.Timed}}
	level := "under 0 dB" // any lower figure is too uncertain to quote
	if t.MeanSNR > 0 {
		level = fmt.Sprintf("%.1f dB", math.Floor(t.MeanSNR*10)/10)
	}
	text := fmt.Sprintf("%s, too weak to classify: %s in a block, where the tests need %.0f dB.", s.name(stats.Frequency), level, statistics.LowestSNR)
	if !math.IsNaN(stats.OverHump) {
		text = fmt.Sprintf("%s, too weak to classify: at %s in a block, the record cannot tell it from a hump of noise, or from a tone that fades or outruns the block.",
			s.name(stats.Frequency), level)
	}
	if len(t.Smoothed) > 0 && math.IsInf(t.SmoothedStepHigh, 1) {
		text += fmt.Sprintf(" Its smoothed track moves by %s or more every %s.", s.units.Change(t.SmoothedStepLow), s.units.Duration(t.Hop))
	} else if len(t.Smoothed) > 0 {
		text += fmt.Sprintf(" Its smoothed track moves by %s (95%% interval %s to %s) every %s.", s.units.Change(t.SmoothedStep),
			spell.Number(t.SmoothedStepLow, 3), spell.Number(t.SmoothedStepHigh, 3), s.units.Duration(t.Hop))
	}
	return text + s.advice()
}

// advice names a longer block only if the tone would then be strong enough,
// still stay within a bin or two, and leave enough blocks.
func (s source) advice() string {
	const wantedSNR, fewestBlocks, largestStep = statistics.LowestSNR + 2, statistics.FewestSteps + 5, 2.0
	growth := math.Pow(10, (wantedSNR-max(s.MeanSNR, 0))/10)
	// A walk's step, in bins, grows as the block length to the power of 3/2.
	if s.SmoothedStepLow/s.BinWidth*math.Pow(growth, 1.5) > largestStep {
		return " It moves too fast for a longer --block to help; it takes a stronger signal."
	}
	var blocks float64
	for _, valid := range s.Valid {
		if valid {
			blocks++
		}
	}
	flag := fmt.Sprintf("--block %.0f", math.Ceil(float64(s.BlockLength)*growth))
	if s.Timed {
		flag += " (" + s.units.Duration(s.Hop*growth) + ")"
	}
	if blocks < fewestBlocks*growth {
		return fmt.Sprintf(" It takes %s, and so a record of at least %s.", flag, s.units.Duration(fewestBlocks*growth*s.Hop))
	}
	return " Try " + flag + ", which helps if the tone stays within a bin or two for that long."
}
