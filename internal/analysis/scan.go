package analysis

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/scan"
	"github.com/tonewalk/tonewalk/stages/statistics"
)

// atOtherScales leaves out the lags, which suit only the track's own blocks.
func (o Options) atOtherScales() statistics.Options {
	return statistics.Options{Alpha: o.Alpha, Seed: o.Seed}
}

func scanParams(r *Record) any { return r.Options.atOtherScales() }

func runScan(ctx context.Context, in *Input) (any, error) {
	t, p, err := trackAndPhase(in)
	if err != nil {
		return nil, err
	}
	return scan.ScalesOf(ctx, t, p, in.tone.Options.atOtherScales())
}

func allanParams(r *Record) any {
	return struct {
		statistics.Options
		Nominal float64   `json:"nominal,omitzero"`
		Taus    []float64 `json:"taus,omitempty"`
		Octaves bool      `json:"octaves,omitzero"`
	}{r.Options.atOtherScales(), r.Options.Nominal, r.Options.Taus, r.Options.Octaves}
}

func runAllan(_ context.Context, in *Input) (any, error) {
	if in.tone.octaves != nil {
		return in.tone.octaves, nil
	}
	t, p, err := trackAndPhase(in)
	if err != nil {
		return nil, err
	}
	return in.tone.Options.deviations(p, t.Hop), nil
}

func (o Options) deviations(p *phase.Phase, hop float64) *scan.Deviation {
	return scan.Deviations(p, scan.DeviationOptions{Alpha: o.Alpha, Hop: hop, Nominal: o.Nominal, Taus: o.Taus, Octaves: o.Octaves})
}

type windowParams struct {
	statistics.Options
	Samples int     `json:"window_samples,omitzero"`
	Seconds float64 `json:"window_seconds,omitzero"`
}

func (o Options) hasWindows() bool { return o.Window != 0 || o.WindowSeconds != 0 }

func (o Options) windows() windowParams {
	return windowParams{o.atOtherScales(), o.Window, o.WindowSeconds}
}

func recallWindows(o *Options, parameters []byte) error {
	var w windowParams
	err := json.Unmarshal(parameters, &w)
	o.Window, o.WindowSeconds = w.Samples, w.Seconds
	return err
}

func runWindows(ctx context.Context, in *Input) (any, error) {
	t, p, err := trackAndPhase(in)
	if err != nil {
		return nil, err
	}
	w := in.tone.Options.windows()
	if w.Seconds > 0 && !t.Timed {
		return nil, errors.New("a --window in seconds needs a sample rate, and none is known; give --rate, or --window in samples")
	}
	rate := t.BinWidth * float64(t.BlockLength)
	return scan.WindowsOf(ctx, t, p, w.Seconds+float64(w.Samples)/rate, w.Options)
}
