package pipeline

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/readings"
)

const defaultRateFrom = "the default for a log"

// forSeries settles, by its units, whether a series is a waveform or a log. It
// returns the analysis and the description that follow from that.
func (a Analysis) forSeries(info h5io.Info, isComplex bool) (Analysis, h5io.Info, error) {
	units := info.Packing.Units
	if units == "1" {
		units = ""
	}
	units = cmp.Or(a.Units, units)
	notef := func(format string, args ...any) {
		info.Notes = append(slices.Clip(info.Notes), fmt.Sprintf(format, args...))
	}
	name := cmp.Or(info.Query.Field, path.Base(info.Dataset))
	seconds, _ := quantity.TimeUnit(units)
	switch isAngle, isCycle := readings.IsAngle(units); {
	case seconds != 0 && quantity.Mentions(name, "period") && !isComplex && (a.Quantity == "" || a.Quantity == tonewalk.FrequencyLog):
		a.Quantity, units = tonewalk.FrequencyLog, readings.Periods+"-"+units
		notef("the values are periods, so their inverses are read as a log of frequency; --quantity samples takes them for a waveform")
	case strings.HasPrefix(units, "dB") && !a.Quantity.IsLog():
		notef("the values are in %s, which have no sign: a waveform in them shows twice its frequency, so save it on a linear scale", units)
	case a.Quantity != "" || isComplex:
	case readings.IsHertz(units):
		a.Quantity = tonewalk.FrequencyLog
		notef("the values are in %s, so they are read as a log of frequency; --quantity samples takes them for a waveform", units)
	case isCycle:
		a.Quantity = tonewalk.PhaseLog
		notef("the values are in %s, so they are read as a log of phase; --quantity samples takes them for a waveform", units)
	case a.Units != "":
		return a, info, fmt.Errorf("--units %s are those of a log; give --quantity frequency or phase", a.Units)
	case isAngle && (info.Query.Channel != "" || info.Query.Slice != ""): // as along a sensing fibre
		notef("the values are in %s, and are taken for a waveform; for a phasemeter's log give --quantity phase", units)
	case isAngle:
		return a, info, fmt.Errorf("is in %s; give --quantity phase if it is a log of a tone's phase, or --quantity samples if it is an angle that oscillates", units)
	case units == "" && isNamedAsLog(name):
		notef("the values have no unit, and are taken for a waveform; for a log of a tone's frequency or phase give --quantity")
	}
	if !a.Quantity.IsLog() {
		return a, info, nil
	}
	// A log's unsigned readings are counts, and the packing restores them.
	info.Notes = slices.DeleteFunc(slices.Clone(info.Notes), func(note string) bool { return strings.HasPrefix(note, "the samples are unsigned") })
	if scale := info.Packing.Scale; scale != 1 {
		notef("the readings are multiplied by the file's scale factor, %g", scale)
	}
	if a.Units, a.Spectra = units, NoSpectra; info.Rate.From == "" {
		info.Rate = h5io.Quantity{Value: 1, From: defaultRateFrom}
		notef("no rate is known, so the readings are taken to be 1 s apart; --rate overrides that")
	}
	return a, info, nil
}

func isNamedAsLog(name string) bool {
	return quantity.Mentions(name, "frequency", "freq", "phase", "period")
}
