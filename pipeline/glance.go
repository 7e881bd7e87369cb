package pipeline

import (
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/rank"
)

// glanced is how many samples show what kind of values a waveform has.
const glanced = 4096

// glance is what the first samples of a waveform show. The zero value is nothing odd.
type glance struct {
	// clips is set if infinite values keep coming, as an oscilloscope writes its over-range.
	// They are then read as least and most, the extremes of the others. A stray one stays a gap.
	clips       bool
	least, most float64
	// level is the median, and change that of the size of the steps.
	level, change float64
	// isSmooth is set if the values only rise or fall, or move far more than any one step.
	isSmooth bool
	// code, if hasCode is set, repeats far from all the other values, as a logger's mark for no sample does.
	code    float64
	hasCode bool
}

func glanceAt(r *h5io.Reader) (g glance) {
	const fewestPeaks, steps = 4, 20
	values := make([]float64, min(r.Len(), glanced))
	if r.IsComplex() {
		values = append(values, values...)
	}
	if r.ReadFloat64(values, 0) != nil || len(values) < 2 { // the analysis will say why
		return g
	}
	for k, x := range values {
		if isOverRange(x) {
			values[k] = x * math.Inf(1)
		}
	}
	peaks, changes := 0, make([]float64, len(values)-1)
	for k, x := range values[1:] {
		if changes[k] = math.Abs(x - values[k]); math.IsInf(x, 0) && x != values[k] {
			peaks++
		}
	}
	g.least, g.most = rank.Quantile(values, 0), rank.Quantile(values, 1)
	if g.clips = peaks >= fewestPeaks && g.least < g.most; !r.IsComplex() {
		packing := r.Info().Packing
		// Unsigned samples have had their midpoint taken out, and a converter's bias is no reading.
		g.level, g.change = rank.Quantile(values, 0.5), rank.Quantile(slices.DeleteFunc(changes, func(x float64) bool { return x == 0 }), 0.5)
		if r.Blank() == 0 && packing.Scale != 0 {
			g.level += packing.Offset / packing.Scale
		}
		g.isSmooth = g.most-g.least > steps*g.change
		g.code, g.hasCode = codeIn(values)
		g.code -= r.Blank()
	}
	return g
}

// isOverRange reports an infinity, or what SCPI instruments write for one.
func isOverRange(x float64) bool { return math.IsInf(x, 0) || math.Abs(math.Abs(x)/9.9e37-1) < 1e-6 }

// codeIn returns an extreme that repeats, a hundred times as far from the other values as they are from each other.
func codeIn(values []float64) (code float64, ok bool) {
	const factor = 100
	for _, code := range []float64{rank.Quantile(values, 0), rank.Quantile(values, 1)} {
		others := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return x == code })
		least, most := rank.Quantile(others, 0), rank.Quantile(others, 1)
		if repeats := len(values) - len(others); repeats > 1 && repeats < len(others) && most > least && max(least-code, code-most) > factor*(most-least) {
			return code, true
		}
	}
	return 0, false
}

// clip puts the extremes in place of the infinite values.
func clip[T float32 | float64](values []T, g glance) {
	for i := 0; g.clips && i < len(values); i++ {
		if isOverRange(float64(values[i])) {
			values[i] = min(max(values[i], T(g.least)), T(g.most))
		}
	}
}

// notes says what was made of the values, and what else they may be.
func (g glance) notes(foundTone, kindIsGiven bool) (notes []string) {
	if g.clips {
		notes = append(notes, fmt.Sprintf("Note: many values are infinite or over range, and are taken as clipped at %.4g and %.4g.", g.least, g.most))
	}
	if g.hasCode {
		return append(notes, fmt.Sprintf("Note: the value %[1]v repeats far from the others; if it stands for no sample, give --missing %[1]v.", g.code))
	}
	const (
		// A 16-bit converter's bias is at most 2¹⁵ times its last digit.
		surely, maybe = 1 << 16, 100
		// A fractional frequency or a time error changes by between these. Volts are larger, and strain is smaller.
		tiniest, tiny = 1e-18, 1e-7
	)
	ratio := math.Abs(g.level) / g.change
	if !kindIsGiven && (ratio > surely || !foundTone && (ratio > maybe || g.isSmooth || g.change < tiny && g.change > tiniest)) {
		notes = append(notes, fmt.Sprintf("Note: the values lie near %.4g and change by only %.2g at a time, as in a log and not a waveform; "+
			"for a counter's readings give --quantity frequency, and for a phase or a time error --quantity phase.", g.level, g.change))
	}
	return notes
}
