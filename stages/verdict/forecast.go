package verdict

import (
	"fmt"
	"math"
	"strings"

	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/statistics"
)

// withAnswers puts what was asked about covariates and a later time after the first sentence of a text.
func (s summary) withAnswers(text string) string {
	answers := s.effects() + s.forecast()
	if first, rest, ok := strings.Cut(text, ". "); ok {
		return first + "." + answers + " " + rest
	}
	return text + answers
}

func (s summary) effects() string {
	if len(s.AgainstName) == 0 {
		return ""
	}
	var parts []string
	for c, name := range s.AgainstName {
		unit := " for each unit"
		if s.AgainstUnits[c] != "" {
			unit = " for each " + s.AgainstUnits[c]
		}
		slope := statistics.Estimate{Value: s.AgainstCoefficient[c], Low: s.AgainstLow[c], High: s.AgainstHigh[c]}
		size := s.interval(slope, func(hz float64) string { return s.units.Change(hz) + unit })
		if slope.Low <= 0 && slope.High >= 0 {
			parts = append(parts, name+", which shows no effect: "+size)
		} else {
			parts = append(parts, fmt.Sprintf("%s, which moves it by %s and explains %s of the variance", name, size, percent(s.AgainstShare[c])))
		}
	}
	return " That is what is left after " + strings.Join(parts, "; and after ") + "."
}

func (s summary) forecast() string {
	f := s.Forecast
	if !(s.ForecastAhead > 0) || math.IsNaN(f.Value) {
		return ""
	}
	reach := (f.High - f.Low) / 2
	return fmt.Sprintf(" In %s it will be at %s ± %s (%s%% interval), and its phase can be foretold to %s cycles rms.", s.units.Duration(s.ForecastAhead),
		s.units.Frequency(f.Value, reach/10), s.units.Change(roughly(reach)), spell.Number(100*(1-s.alpha), 13), spell.Number(s.ForecastPhaseError, 2))
}
