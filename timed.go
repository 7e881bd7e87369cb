package tonewalk

import (
	"fmt"

	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// At returns samples together with their times and their standard errors, either of which
// may be nil. The times are in seconds, in any order and with repeats, and replace
// Options.Rate. The errors are in the samples' unit, and are for a log only.
func At(samples baseband.Source, times, errors []float64) (baseband.Source, error) {
	if n := samples.Len(); times != nil && int64(len(times)) != n || errors != nil && int64(len(errors)) != n {
		return nil, fmt.Errorf("there are %d times and %d errors for %d samples; give one for each, or nil", len(times), len(errors), n)
	}
	if times == nil {
		return timed{samples, nil, errors}, nil
	}
	sorted, err := clock.Sort(times)
	if err != nil {
		return nil, fmt.Errorf("the times cannot be used: %w", err)
	}
	width := 1
	if samples.IsComplex() {
		width = 2
	}
	values := make([]float64, width*len(times))
	if err := samples.ReadFloat64(values, 0); err != nil {
		return nil, err
	}
	out := timed{times: sorted.Since}
	var reals []float64
	var pairs []complex128
	for k := range sorted.Since {
		if sorted.Order != nil {
			k = sorted.Order[k]
		}
		if errors != nil {
			out.errors = append(out.errors, errors[k])
		}
		if width == 1 {
			reals = append(reals, values[k])
		} else {
			pairs = append(pairs, complex(values[2*k], values[2*k+1]))
		}
	}
	if out.Source = baseband.Float64(reals); width == 2 {
		out.Source = baseband.Complex128(pairs)
	}
	return out, nil
}

// timed is a source in the order of its times.
type timed struct {
	baseband.Source
	times, errors []float64
}

func (t timed) Times() []float64  { return t.times }
func (t timed) Errors() []float64 { return t.errors }
