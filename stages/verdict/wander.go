package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/statistics"
)

// tone describes a tone that has been classified, and what that rests on.
func (s summary) tone(model statistics.Model) string {
	if model != s.Model {
		return fmt.Sprintf("%s: %s.", s.subject(), model)
	}
	if s.OverHump > 0 {
		return s.faint(model)
	}
	if s.StretchScale > 0 {
		return s.withAnswers(s.wander(model)) + " Time scales beyond " + s.units.Duration(roughly(s.StretchScale)) + " rest on the changes of frequency between stretches."
	}
	return s.withAnswers(s.wander(model))
}

// wander says first how far the frequency moves and how, then the lesser parts of the
// wander, then what is left open.
func (s summary) wander(model statistics.Model) string {
	moves := s.subject() + " whose frequency moves by " + s.units.Change(s.WanderRMS) + " rms"
	if !(s.WanderRMS > 0) {
		moves = s.subject() + " whose frequency moves" // too little to show above the noise, but in the slowest modes
	}
	if s.Trend > 1 {
		moves += fmt.Sprintf(" about a trend of degree %d", s.Trend)
	}
	if s.driftLeads() && (model != statistics.Drifting || s.Background != "" || s.Period > 0) {
		return s.drifting(moves)
	}
	switch {
	case model == statistics.Steady && s.Trend > 1:
		return fmt.Sprintf("%s that follows a trend of degree %d, with no mean drift, and does not otherwise wander.%s", s.subject(), s.Trend, s.hiddenWalk())
	case model == statistics.Steady:
		return fmt.Sprintf("%s that holds steady.%s Nor is a drift of up to %s.", s.subject(), s.hiddenWalk(), s.units.Slope(max(-s.Drift.Low, s.Drift.High))) + s.jitter()
	case model == statistics.Drifting && s.Trend > 1:
		return fmt.Sprintf("%s that follows a trend of degree %d, with a mean drift of %s, and does not otherwise wander.%s",
			s.subject(), s.Trend, s.interval(s.Drift, s.units.Slope), s.hiddenWalk())
	case model == statistics.Drifting:
		return fmt.Sprintf("%s that drifts at %s and does not otherwise wander.%s", s.subject(), s.interval(s.Drift, s.units.Slope), s.hiddenWalk()) + s.jitter()
	case model == statistics.Walk:
		return moves + s.walk() + s.misfit() + s.lesserParts() + s.slowReversion()
	case s.Law == statistics.LawJumps:
		return moves + ", in jumps and not as a random walk: " + s.jumps() + "." + s.background("Between jumps") + s.lesserParts()
	case s.Law == statistics.LawPeriodic:
		return fmt.Sprintf("%s, but not as a random walk: it swings about its mean with a period of about %s, which holds %s of the variance.",
			moves, s.units.Duration(s.Period), percent(s.PeriodShare)) + s.background("Besides that") + s.lesserParts()
	case s.Law == statistics.LawOscillating:
		return fmt.Sprintf("%s, but not as a random walk: it oscillates with a period of about %s, and each swing dies away in about %s. That holds %s of the variance.",
			moves, s.units.Duration(roughly(s.Period)), s.units.Duration(roughly(s.ReversionTime.Value)), percent(s.PeriodShare)) + s.lesserParts()
	}
	return moves + ", but" + s.otherLaw()
}

// driftLeads tells whether a significant drift makes most of the variance, in a
// tone that is not named for its jumps or its swing.
func (s summary) driftLeads() bool {
	if !(s.PDrift <= s.alpha) || s.Trend > 1 || s.Law == statistics.LawJumps || s.swings() {
		return false
	}
	var times []float64
	for k, valid := range s.track.Valid {
		if valid {
			times = append(times, s.track.Time[k])
		}
	}
	return s.Model == statistics.Drifting || math.Abs(s.Drift.Value)*stat.PopStdDev(times, nil) > s.WanderRMS/math.Sqrt2
}

func (s summary) swings() bool {
	return s.Law == statistics.LawPeriodic || s.Law == statistics.LawOscillating
}

// drifting describes a tone whose drift outweighs the rest.
func (s summary) drifting(moves string) string {
	moves += ", mostly in a drift of " + s.interval(s.Drift, s.units.Slope)
	switch s.Model {
	case statistics.Drifting:
		return moves + "." + s.background("Besides that") + s.lesserParts()
	case statistics.Walk:
		return moves + strings.Replace(s.walk(), " and wanders", ", and about that line wanders", 1) + s.misfit() + s.lesserParts() + s.slowReversion()
	}
	return moves + ". About that line it wanders, but" + s.otherLaw()
}

// otherLaw ends the first sentence on a wander that is not a walk, and adds the rest.
func (s summary) otherLaw() string {
	if len(s.RangeIndex) > 1 {
		return " not as one random walk." + s.misfit() + " As one power law it would have a " + s.index() + "." + s.lesserParts()
	}
	return " not as a random walk: " + s.law() + "." + s.orReversion() + s.misfit() + s.lesserParts()
}

// walk ends the first sentence of an H1.
func (s summary) walk() string {
	size := s.interval(s.Step, s.units.Change) + " every " + s.units.Duration(s.track.Hop)
	if s.NotRuledOut == "" {
		return fmt.Sprintf(" and wanders as a random walk, by %s. Its %s rules out flicker noise and a smooth curve, on time scales from %s to %s.",
			size, s.index(), s.units.Duration(s.ShortestScale), s.units.Duration(s.LongestScale))
	}
	needed := ", which would take a record of about " + s.units.Duration(roughly(s.RecordNeeded))
	if strings.Contains(s.NotRuledOut, statistics.LawAdded) || s.NotRuledOut == statistics.LawMixed {
		needed = "" // length alone may not help
	}
	return fmt.Sprintf("; a random walk is not rejected, but not established: the record cannot tell it from %s%s. As a walk it moves by %s, and it has a %s.",
		s.doubts(), needed, size, s.index())
}

// doubts lists what is not ruled out.
func (s summary) doubts() string {
	rivals := strings.NewReplacer(statistics.LawWhite, "white frequency noise", statistics.LawFlicker, "flicker noise", statistics.LawSmooth, "a smooth curve", statistics.LawJumps, "a few jumps",
		statistics.LawAdded, "noise or echoes that move its amplitude as much", statistics.LawMixed, "a mix of laws").Replace(s.NotRuledOut)
	return listed(strings.Split(rivals, ","), "or")
}

// listed joins some words with commas, and the last with a conjunction.
func listed(parts []string, conjunction string) string {
	last := len(parts) - 1
	if last == 0 {
		return parts[0]
	}
	return strings.Join(parts[:last], ", ") + " " + conjunction + " " + parts[last]
}

func (s summary) index() string {
	return "spectral index of " + s.interval(s.SpectralIndex, func(x float64) string { return spell.Number(x, 3) })
}

// law says how the frequency moves, jumps and periodic terms apart.
func (s summary) law() string {
	home := "its mean"
	if s.driftLeads() {
		home = "the line"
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
		unit, name := s.units.TimeUnit(time.Value)
		time = statistics.Estimate{Value: time.Value / unit, Low: time.Low / unit, High: time.High / unit}
		return "it is pulled back toward " + home + " in " + s.interval(time, func(x float64) string { return spell.Number(x, 3) + " " + name })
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
	text := listed(parts, "and")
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
	if s.PDrift <= s.alpha && !s.driftLeads() {
		text += " It also drifts, at " + s.interval(s.Drift, s.units.Slope) + "."
	}
	if s.Linewidth > 0 {
		text += " White frequency noise alone would make the line " + s.units.Change(s.Linewidth) + " wide."
	}
	if s.Period > 0 && !s.swings() {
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
	const usual, most = 3, 12
	digits := usual
	for digits < most && e.Low < e.High && spell.Number(e.Low, digits) == spell.Number(e.High, digits) {
		digits++
	}
	return fmt.Sprintf("%s (%s%% interval %s to %s)", write(e.Value), spell.Number(100*(1-s.alpha), 13), spell.Number(e.Low, digits), spell.Number(e.High, digits))
}

func percent(share float64) string { return spell.Number(100*share, 2) + "%" }

// roughly rounds to two significant digits.
func roughly(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return math.Round(x/unit) * unit
}
