package scan

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

const walk = string(statistics.Walk)

// kind returns a verdict in a word: its reason, or its label if it has none.
func kind(v *verdict.Verdict) string {
	return cmp.Or(v.Reason, v.Label)
}

// inWords returns a kind as it reads after "the tone is".
func inWords(kind string) string {
	switch kind {
	case walk:
		return "a walk"
	case verdict.Flicker:
		return "flicker noise"
	case verdict.Weak:
		return "too weak to classify"
	case verdict.Short:
		return "too broken by gaps to classify"
	}
	return kind
}

// inWords returns the ranges as a sentence. Where the finest verdict found no
// tone that can be classified, it is the answer at every scale.
func (s *Scales) inWords(t *track.Track, finest *verdict.Verdict) string {
	last := len(s.RangeKind) - 1
	if last == 0 && finest.Hypothesis != verdict.H1 && finest.Hypothesis != verdict.H2 {
		return finest.Summary
	}
	write := spell.Units{Timed: t.Timed}.Duration
	span := fmt.Sprintf("from %s to %s", write(s.RangeStart[0]), write(s.RangeEnd[last]))
	if last == 0 {
		span = "on every time scale " + span
		if len(s.Scale) == 1 {
			span = "on the time scale of " + write(s.Scale[0])
		}
		if finest.IsOpen() {
			return "A walk is not rejected " + span + ", but nor is it established."
		}
		return fmt.Sprintf("The frequency is %s %s.", inWords(s.RangeKind[0]), span)
	}
	parts := []string{inWords(s.RangeKind[0]) + " below " + write(s.RangeEnd[0])}
	for i := 1; i < last; i++ {
		parts = append(parts, inWords(s.RangeKind[i])+" to "+write(s.RangeEnd[i]))
	}
	parts = append(parts, inWords(s.RangeKind[last])+" beyond")
	text := fmt.Sprintf("On time scales %s, the frequency is %s.", span, strings.Join(parts, ", "))
	if finest.IsOpen() {
		text += " The walk is not established."
	}
	return text
}

func oscillation(t *track.Track, s *statistics.Statistics) string {
	if s.Law != statistics.LawPeriodic && s.Law != statistics.LawOscillating {
		return ""
	}
	return " It oscillates with a period of about " + spell.Units{Timed: t.Timed}.Duration(s.Period) + "."
}

// describe writes the summary from the kind of each window.
func (l *Timeline) describe(t *track.Track, kinds []string) {
	const mostStretches = 8
	write := func(seconds float64) string {
		return spell.Units{Timed: t.Timed}.Instant(seconds, l.Window/10)
	}
	var parts []string
	for i, kind := range kinds[:len(kinds)-1] {
		if kind != kinds[i+1] {
			parts = append(parts, inWords(kind)+" until "+write(l.End[i]))
		}
	}
	final := inWords(kinds[len(kinds)-1])
	switch {
	case len(parts) == 0:
		l.Summary = fmt.Sprintf("No change is significant: the signal is %s from %s to %s.", final, write(l.Start[0]), write(l.End[len(l.End)-1]))
	case len(parts) >= mostStretches:
		l.Summary = fmt.Sprintf("The verdict changes %d times; a longer --window gives a steadier one.", len(parts))
	default:
		l.Summary = fmt.Sprintf("The signal is %s, then %s.", strings.Join(parts, ", "), final)
	}
}
