package printout

import (
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/readings"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/scan"
)

// readingOf says how a log was read, and is empty for a waveform.
func readingOf(run *pipeline.Run) (r readings.Reading) {
	_ = codec.Decode(run.BuiltIn("baseband"), &r) // a run is checked when it is read
	return r
}

func logNotes(run *pipeline.Run) []string {
	if assumed := readingOf(run).Assumed; assumed != "" {
		return []string{assumed}
	}
	return nil
}

func isLog(run *pipeline.Run) bool { return readingOf(run).Quantity != "" }

// logFact says what the readings were taken for.
func logFact(run *pipeline.Run) string {
	r := readingOf(run)
	return when(isLog(run), fmt.Sprintf("%d readings of %s (%s)", run.Provenance.SourceLength, r.Quantity, r.Units))
}

// stability writes the deviations of a log as clocks' data sheets give them.
func (p *page) stability(run *pipeline.Run) {
	d := new(scan.Deviation)
	if !isLog(run) || codec.Decode(run.BuiltIn("allan"), d) != nil || len(d.Fractional) == 0 {
		return
	}
	cell := func(x float64, unit string) string { return when(!math.IsNaN(x), fmt.Sprintf("%.3e%s", x, unit)) }
	p.section(fmt.Sprintf("Deviations as fractions of %.12g Hz, and in time:", d.Nominal), "TAU\tALLAN\tMODIFIED\tHADAMARD\tTIME", len(d.Fractional), func(i int) []string {
		return []string{spell.Units{Timed: true}.Duration(d.Tau[i]),
			cell(d.Fractional[i], ""), cell(d.FractionalModified[i], ""), cell(d.FractionalHadamard[i], ""), cell(d.TimeDeviation[i], " s")}
	})
}
