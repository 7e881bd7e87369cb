package statistics

import (
	"github.com/tonewalk/tonewalk/stages/phase"
)

// addEffects gives that of each covariate.
func (e estimator) addEffects(against []phase.Covariate) {
	for c, effect := range e.model.Effects() {
		slope := effect.Interval(e.alpha)
		e.AgainstName, e.AgainstUnits = append(e.AgainstName, against[c].Name), append(e.AgainstUnits, against[c].Units)
		e.AgainstCoefficient, e.AgainstShare = append(e.AgainstCoefficient, slope.Value), append(e.AgainstShare, effect.Share)
		e.AgainstLow, e.AgainstHigh = append(e.AgainstLow, slope.Low), append(e.AgainstHigh, slope.High)
	}
}

// addForecast foretells the frequency so many seconds after the record ends. What any covariates
// will do is not known, so their effect counts as wander here.
func (e estimator) addForecast(p *phase.Phase, end, ahead float64) {
	m := e.model
	if ahead > 0 && len(p.Against) > 0 {
		plain := *p
		plain.Against = nil
		m = plain.Model(e.hop)
	}
	if ahead == 0 || m == nil {
		return
	}
	end = max(end, p.Time[len(p.Time)-1])
	f := m.Forecast(end, ahead, e.alpha)
	e.ForecastAhead, e.ForecastTime, e.ForecastPhaseError = ahead, end+ahead, f.PhaseError
	e.Forecast = Estimate{p.Reference + f.Frequency.Value, p.Reference + f.Frequency.Low, p.Reference + f.Frequency.High}
}
