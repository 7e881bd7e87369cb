package printout

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/statistics"
)

// Fact is a labelled line of numbers.
type Fact struct{ Label, Text string }

// Facts returns the few numbers behind a verdict.
func Facts(run *pipeline.Run) []Fact {
	var facts []Fact
	add := func(label string, parts ...string) {
		if text := join(parts); text != "" {
			facts = append(facts, Fact{label, text})
		}
	}
	from, t, s := run.Provenance, run.Track, run.Statistics
	units := codec.Units{Timed: t.Timed}
	if from.Method == tonewalk.Paper {
		add("stable?", labelled("Z0 = ", s.Z0, 4), labelled("stable below ", s.Z0Threshold, 4))
		add("walk?", labelled("V1 = ", s.V1, 4), labelled("rejected above ", s.V1Threshold, 4))
	} else {
		add("p-values", when(!IsLog(run), pValue("noise alone", t.ToneP)), pValue("no wander", s.PWander), pValue("random walk", s.PWalk))
		add("SNR", estimate(s.SNR, "dB in a block"))
		add("wander", when(s.WanderRMS > 0, spell.Number(s.WanderRMS, 3)+" "+units.Spell("Hz")+" rms"),
			when(!math.IsNaN(s.SpectralIndex.Value), "spectral index "+strings.Replace(estimate(s.SpectralIndex, ""), "  ", " ", 1)))
		add("step", estimate(s.Step, units.Spell("Hz")+" a block"))
		add("diffusion", estimate(s.Diffusion, units.Spell("Hz^2/s")))
		add("drift", estimate(s.Drift, units.Spell("Hz/s")))
		r := s.ReversionTime
		unit, name := spell.Units{Timed: t.Timed}.TimeUnit(rank.Quantile([]float64{r.Value, r.Low}, 0.5))
		for c, name := range s.AgainstName {
			slope := statistics.Estimate{Value: s.AgainstCoefficient[c], Low: s.AgainstLow[c], High: s.AgainstHigh[c]}
			add("against", name, estimate(slope, units.Spell("Hz")+" a unit"), spell.Number(100*s.AgainstShare[c], 2)+"% of the variance")
		}
		if f, write := s.Forecast, (spell.Units{Timed: t.Timed}); f.High > f.Low {
			hz := func(x float64) string { return write.Frequency(x, (f.High-f.Low)/100) }
			add("forecast", fmt.Sprintf("%s (%s to %s) in %s", hz(f.Value), hz(f.Low), hz(f.High), write.Duration(s.ForecastAhead)),
				"phase to "+spell.Number(s.ForecastPhaseError, 2)+" cycles rms")
		}
		add("reversion", estimate(statistics.Estimate{Value: r.Value / unit, Low: r.Low / unit, High: r.High / unit}, name))
	}
	_, duration := Span(run)
	add("record", spell.Units{Timed: t.Timed}.Duration(duration)+when(Start(run) != "", " from "+Start(run)), when(cutOf(run).OffsetFound, "offset at 0 Hz left out"))
	add("log", logFact(run))
	blocks := fmt.Sprintf("%d, each of %d sample%s", from.Blocks, from.BlockLength, when(from.BlockLength != 1, "s"))
	if t.Timed {
		blocks += " (" + spell.Units{Timed: true}.Duration(float64(from.BlockLength)/from.SampleRate) + ")"
	}
	add("blocks", blocks, when(cutOf(run).Chosen, "length chosen from the data"), when(s.DroppedBlocks > 0, fmt.Sprint(s.DroppedBlocks, " dropped")))
	add("rate", when(t.Timed, fmt.Sprintf("%.10g Hz from %s", from.SampleRate, from.SampleRateFrom)),
		when(from.CenterFrom != "", fmt.Sprintf("centre %.12g Hz from %s", from.Center, from.CenterFrom)))
	add("method", string(from.Method), fmt.Sprint("alpha ", from.Alpha))
	return facts
}

// join lists the parts that are not empty.
func join(parts []string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func labelled(label string, x float64, digits int) string {
	return when(!math.IsNaN(x), label+spell.Number(x, digits))
}

func pValue(hypothesis string, p float64) string {
	if p < 1e-12 {
		return hypothesis + " < 1e-12"
	}
	return labelled(hypothesis+" ", p, 2)
}

// estimate writes a value with its interval, or the one limit that is known.
func estimate(e statistics.Estimate, units string) string {
	known := func(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
	value, low, high := spell.Number(e.Value, 3), spell.Number(e.Low, 3), spell.Number(e.High, 3)
	switch {
	case known(e.Value) && known(e.Low) && known(e.High):
		return fmt.Sprintf("%s %s (%s to %s)", value, units, low, high)
	case known(e.Value) && known(e.Low):
		return fmt.Sprintf("%s %s (at least %s)", value, units, low)
	case known(e.Value):
		return value + " " + units
	case known(e.High):
		return "below " + high + " " + units
	case known(e.Low):
		return "above " + low + " " + units
	}
	return ""
}
