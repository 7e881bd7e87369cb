package printout

import (
	"fmt"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/readings"
	"github.com/tonewalk/tonewalk/pipeline"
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

// IsLog reports whether a run is of a log of frequency or phase, not of a waveform.
func IsLog(run *pipeline.Run) bool { return readingOf(run).Quantity != "" }

// logFact says what the readings were taken for.
func logFact(run *pipeline.Run) string {
	r := readingOf(run)
	return when(IsLog(run), fmt.Sprintf("%d readings of %s (%s)", run.Provenance.SourceLength, r.Quantity, r.Units))
}
