package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/statistics"
)

// tone describes a tone that has been classified: first how far its frequency
// moves and how, then the lesser parts of the wander, then what is left open.
func (s summary) tone(model statistics.Model) string {
	if model != s.Model {
		return fmt.Sprintf("%s: %s.", s.subject(), model)
	}
	moves := s.subject() + " whose frequency moves by " + s.units.Change(s.WanderRMS) + " rms"
	if !(s.WanderRMS > 0) {
		moves = s.subject() + " whose frequency moves" // too little to show above the noise, but in the slowest modes
	}
	switch {
	case model == statistics.Steady:
		return fmt.Sprintf("%s that holds steady.%s Nor is a drift of up to %s.", s.subject(), s.hiddenWalk(), s.units.Slope(max(-s.Drift.Low, s.Drift.High))) + s.jitter()
	case model == statistics.Drifting && s.Background != "":
		return moves + ", mostly in a drift of " + s.interval(s.Drift, s.units.Slope) + "." + s.background("Besides that") + s.lesserParts()
	case model == statistics.Drifting:
		return fmt.Sprintf("%s that drifts at %s and does not otherwise wander.%s", s.subject(), s.interval(s.Drift, s.units.Slope), s.hiddenWalk()) + s.jitter()
	case model == statistics.Walk:
		return moves + s.walk() + s.lesserParts() + s.slowReversion() + s.misfit()
	case s.Law == statistics.LawJumps:
		return moves + ", in jumps and not as a random walk: " + s.jumps() + "." + s.background("Between jumps") + s.lesserParts()
	case s.Law == statistics.LawPeriodic:
		return fmt.Sprintf("%s, but not as a random walk: it swings about its mean with a period of about %s, which holds %s of the variance.",
			moves, s.units.Duration(s.Period), percent(s.PeriodShare)) + s.background("Besides that") + s.lesserParts()
	}
	return moves + ", but not as a random walk: " + s.law() + "." + s.orReversion() + s.misfit() + s.lesserParts()
}

// walk ends the first sentence of an H1.
func (s summary) walk() string {
	size := s.interval(s.Step, s.units.Change) + " every " + s.units.Duration(s.track.Hop)
	if s.NotRuledOut == "" {
		return fmt.Sprintf(" and wanders as a random walk, by %s. Its %s rules out flicker noise and a smooth curve, on time scales from %s to %s.",
			size, s.index(), s.units.Duration(s.ShortestScale), s.units.Duration(s.LongestScale))
	}
	rivals := strings.NewReplacer(statistics.LawFlicker, "flicker noise", statistics.LawSmooth, "a smooth curve", statistics.LawJumps, "a few jumps", ",", " or ")
	return fmt.Sprintf("; a random walk is not rejected, but not established: the record cannot tell it from %s, which would take one of about %s. "+
		"As a walk it moves by %s, and it has a %s.", rivals.Replace(s.NotRuledOut), s.units.Duration(roughly(s.RecordNeeded)), size, s.index())
}

func (s summary) index() string {
	return "spectral index of " + s.interval(s.SpectralIndex, func(x float64) string { return spell.Number(x, 3) })
}

// law says how the frequency moves, jumps and periodic terms apart.
func (s summary) law() string {
	home := "its mean"
	if s.PDrift <= s.alpha && math.Abs(s.Drift.Value)*s.track.Hop*float64(len(s.track.Time)) > 2*s.WanderRMS {
		home = "its trend"
	}
	switch time := s.ReversionTime; {
	case s.Background == statistics.LawWalk:
		return "a random walk of " + s.units.Change(s.Step.Value) + " every " + s.units.Duration(s.track.Hop) + " is not rejected"
	case s.Background == statistics.LawWhite:
		return "it is back at " + home + " within " + s.units.Duration(s.ShortestScale) + " or so, as in white frequency noise"
	case s.Background == statistics.LawFlicker:
		return "it is flicker noise, which moves as far on every time scale, with a " + s.index()
	case s.Background == statistics.LawRough:
		return "its steps tend to undo each other on every time scale, with a " + s.index()
	case s.Background == statistics.LawSmooth && s.SpectralIndex.High >= smoothIndex:
		return "its steps persist, as on a smooth curve, with a " + s.index()
	case s.Background == statistics.LawSmooth:
		return "its steps persist, so it tends to keep going the way it went, with a " + s.index()
	case math.IsNaN(time.High):
		return "it is pulled back toward " + home + ", in a time that the record does not fix"
	case time.Low == 0:
		return "it is pulled back toward " + home + " within " + s.units.Duration(time.High)
	default:
		return "it is pulled back toward " + home + " in " + s.interval(time, s.units.Duration)
	}
}

// smoothIndex is where the spectral index of a smooth curve begins, less the
// half by which a curve's shape may lower it.
const smoothIndex = 3.5

func (s summary) background(when string) string {
	if s.Background == "" {
		return " " + when + " it shows no wander."
	}
	return " " + when + ", " + s.law() + "."
}

// jumps gives the largest few, in order of time.
func (s summary) jumps() string {
	const most = 3
	order := make([]int, len(s.JumpTime))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, k int) int { return cmp.Compare(math.Abs(s.JumpSize[k]), math.Abs(s.JumpSize[i])) })
	var parts []string
	for _, i := range slices.Sorted(slices.Values(order[:min(most, len(order))])) {
		parts = append(parts, fmt.Sprintf("by %s at %s", s.units.Change(s.JumpSize[i]), s.units.Instant(s.JumpTime[i], s.ShortestScale)))
	}
	text := parts[len(parts)-1]
	if len(parts) > 1 {
		text = strings.Join(parts[:len(parts)-1], ", ") + " and " + text
	}
	if len(order) > most {
		return fmt.Sprintf("%d times, most of all %s", len(order), text)
	}
	return text
}

// lesserParts mentions whatever the first sentence has not.
func (s summary) lesserParts() (text string) {
	if len(s.JumpTime) > 0 && s.Law != statistics.LawJumps {
		text += " It also jumps, " + s.jumps() + "; the wander is judged between the jumps."
	}
	if s.PDrift <= s.alpha && s.Model != statistics.Drifting {
		text += " It also drifts, at " + s.interval(s.Drift, s.units.Slope) + "."
	}
	if s.Linewidth > 0 {
		text += " White frequency noise alone would make the line " + s.units.Change(s.Linewidth) + " wide."
	}
	if s.Period > 0 && s.Law != statistics.LawPeriodic {
		text += fmt.Sprintf(" A periodic term with a period of %s holds %s of the variance.", s.units.Duration(s.Period), percent(s.PeriodShare))
	}
	return text
}

// orReversion names mean reversion where another law has only just beaten it.
func (s summary) orReversion() string {
	if s.Background == statistics.LawReverting || !(s.ReversionTime.Value > 0) {
		return ""
	}
	return " Mean reversion in about " + s.units.Duration(roughly(s.ReversionTime.Value)) + " is not ruled out."
}

func (s summary) slowReversion() string {
	if s.ReversionTime.Low == 0 {
		return " The record cannot rule out mean reversion of any speed."
	}
	return " The record cannot rule out mean reversion slower than " + s.units.Duration(s.ReversionTime.Low) + "."
}

// misfit describes the scales of a wander that no one law fits.
func (s summary) misfit() string {
	if len(s.RangeIndex) == 0 {
		return ""
	}
	const text = " No single law fits it on every time scale"
	if len(s.RangeIndex) == 1 {
		return text + "; the spectrum in the report shows where."
	}
	words := map[int]string{0: "pulled back", 2: "like a walk", 4: "smooth"}
	var parts []string
	for i, index := range s.RangeIndex {
		if i+1 < len(s.RangeIndex) {
			parts = append(parts, words[index]+" up to "+s.units.Duration(roughly(s.RangeStart[i+1])))
		} else {
			parts = append(parts, "and "+words[index]+" beyond")
		}
	}
	return text + ": it is " + strings.Join(parts, ", ") + "."
}

func (s summary) hiddenWalk() string {
	return fmt.Sprintf(" A walk of up to %s every %s is not ruled out.", s.units.Change(s.Step.High), s.units.Duration(s.track.Hop))
}

// jitter mentions carriers that keep to a line less closely than they should.
func (s summary) jitter() string {
	const notable = 2
	if !(s.Scatter >= notable) {
		return ""
	}
	return fmt.Sprintf(" The carriers scatter %.1f times as much as noise explains, so it may jitter within a block.", s.Scatter)
}

// interval writes an estimate and its limits.
func (s summary) interval(e statistics.Estimate, write func(float64) string) string {
	return fmt.Sprintf("%s (%s%% interval %s to %s)", write(e.Value), spell.Number(100*(1-s.alpha), 13), spell.Number(e.Low, 3), spell.Number(e.High, 3))
}

func percent(share float64) string { return spell.Number(100*share, 2) + "%" }

// roughly rounds to two significant digits.
func roughly(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return math.Round(x/unit) * unit
}
