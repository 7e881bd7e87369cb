package analysis

import (
	"context"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// surveying returns the settings of the survey. Only for the strongest tone of a
// long record may a glance do.
func (r *Record) surveying() lines.Options {
	const long = 1 << 18 // samples; a shorter record is always surveyed in full, and so keeps its survey
	return lines.Options{Thorough: r.Options.Tones != 1 && r.source.Len() > long}
}

func linesParams(r *Record) any {
	return struct {
		baseband.Options
		Survey     lines.Options `json:"survey,omitzero"`
		KeepOffset bool          `json:"keep_offset"`
	}{r.Conditioning(), r.surveying(), r.Options.KeepOffset}
}

func runLines(ctx context.Context, in *Input) (any, error) {
	if err := in.tone.Check(ctx); err != nil { // before the work, and not after it
		return nil, err
	}
	return in.tone.Survey(ctx)
}

// Survey lists the lines of the record.
func (r *Record) Survey(ctx context.Context) (*lines.Lines, error) {
	if r.found == nil {
		signal, err := r.Searched(ctx)
		if err != nil {
			return nil, err
		}
		if r.found, err = lines.Survey(ctx, signal, r.surveying()); err != nil {
			return nil, err
		}
	}
	return r.found, nil
}

// lines returns the result of the survey, which has no line if there was none. The fitted
// sources are too large to store, so a step that needs them makes the survey again.
func (t *Tone) lines(ctx context.Context) (_ *lines.Lines, err error) {
	if t.found == nil {
		if t.found = new(lines.Lines); t.names["lines"] != "" {
			t.found, err = t.Survey(ctx)
		}
	}
	return t.found, err
}
