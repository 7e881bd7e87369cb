package analysis

import (
	"context"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// surveying returns the settings of the survey. Only for the strongest tone of a
// long record may a glance do.
func (r *Record) surveying() lines.Options {
	return lines.Options{Thorough: r.Options.Tones != 1 && r.source.Len() > lines.GlanceFrom}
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
	signal, err := r.Searched(ctx)
	if err != nil {
		return nil, err
	}
	return lines.Survey(ctx, signal, r.surveying())
}

// lines returns the result of the survey, which has no line if there was none.
func (t *Tone) lines() (*lines.Lines, error) {
	if t.found == nil {
		found := new(lines.Lines)
		if name := t.names["lines"]; name != "" {
			if err := t.Results.Decode(name, found); err != nil {
				return nil, err
			}
		}
		if err := found.Validate(); err != nil {
			return nil, err
		}
		t.found = found
	}
	return t.found, nil
}
