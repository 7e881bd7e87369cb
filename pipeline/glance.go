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
	}
	return g
}

// clip puts the extremes in place of the infinite values.
func clip[T float32 | float64](values []T, g glance) {
	for i := 0; g.clips && i < len(values); i++ {
		if math.IsInf(float64(values[i]), 0) {
			values[i] = min(max(values[i], T(g.least)), T(g.most))
		}
	}
}

// notes says what was made of the values, and what else they may be.
func (g glance) notes(foundTone, kindIsGiven bool) (notes []string) {
	if g.clips {
		notes = append(notes, fmt.Sprintf("Note: many values are infinite, and are taken as clipped at %.4g and %.4g.", g.least, g.most))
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
