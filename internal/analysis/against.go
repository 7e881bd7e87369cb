package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/readings"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/phase"
)

const maxCovariates = 16

func (o Options) validateAgainst() error {
	switch {
	case o.Method == Paper && (len(o.Against) > 0 || o.Forecast != 0):
		return errors.New("the paper's test has no --against or --forecast; use --method calibrated")
	case len(o.Against) > maxCovariates:
		return fmt.Errorf("--against is given %d times, and the limit is %d", len(o.Against), maxCovariates)
	case slices.Contains(o.Against, ""):
		return errors.New("--against needs the NAME of a column or a dataset, or FILE:NAME")
	}
	return nil
}

// covariateDigests stand for the covariates among the parameters.
func (r *Record) covariateDigests() (digests []string) {
	for _, c := range r.Covariates {
		digests = append(digests, fmt.Sprint(digestOf(c.Time), digestOf(c.Value), c.Units, c.PerReading))
	}
	return digests
}

// describe gives a phase what is known of it, and fits its model.
func (r *Record) describe(p *phase.Phase, hop float64) error {
	if len(r.Covariates) != len(r.Options.Against) {
		return errors.New("--against names what is in a file; for samples in memory, set Against in their phase.Phase")
	}
	p.Trend, p.Against = r.Options.Trend, r.Covariates
	for _, c := range p.Against {
		if err := covers(c, p, hop); err != nil {
			return err
		}
	}
	if len(p.Against) > 0 {
		if c := p.Redundant(); c >= 0 {
			return fmt.Errorf("--against %s: is constant, or follows the trend or the other covariates, so its effect cannot be told; leave it out", p.Against[c].Name)
		}
	}
	p.Describe(hop)
	return nil
}

// covers checks that a covariate reaches to within two of its own steps of both ends of a phase.
func covers(c phase.Covariate, p *phase.Phase, hop float64) error {
	first, last := slices.IndexFunc(p.Phase, rank.Finite), len(p.Phase)-1
	if first < 0 {
		return nil
	}
	for !rank.Finite(p.Phase[last]) {
		last--
	}
	from, to, reach := c.Time[0], c.Time[len(c.Time)-1], 2*max(clock.Spacing(c.Time, 0.5), hop)
	if from-reach <= p.Time[first] && to+reach >= p.Time[last] {
		return nil
	}
	write := spell.Units{Timed: p.Timed}.Duration
	return fmt.Errorf("--against %s: has values from %s to %s after the first sample, and the tone lasts from %s to %s; check both clocks, or pick a stretch with --start and --end",
		c.Name, write(from), write(to), write(p.Time[first]), write(p.Time[last]))
}

// end returns the time at which a waveform's samples end, which its whole blocks may not reach.
// A log's phase ends with its readings.
func (r *Record) end() float64 {
	if r.Options.Forecast == 0 || r.Options.Quantity.IsLog() {
		return 0
	}
	if times := readings.TimesOf(r.source); len(times) > 0 {
		return r.start + times[len(times)-1]
	}
	return r.start + float64(r.source.Len())/cmp.Or(r.Options.Rate, 1)
}

// phaseOf returns the phase of a tone with its covariates, which are not stored.
func phaseOf(in *Input) (*phase.Phase, error) {
	p, err := need[phase.Phase](in, "phase")
	if err == nil {
		p.Against = in.tone.Covariates
	}
	return p, err
}
