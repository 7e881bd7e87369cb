package report

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/pipeline"
)

// FigureOptions says how to draw a figure.
type FigureOptions struct {
	Format string // one of [chart.Formats]
	DPI    int
	// Bare leaves out the verdict above the panels.
	Bare bool
}

// Figure draws a run of an open file across the two columns of a journal's page.
func Figure(ctx context.Context, file *h5io.File, run *pipeline.Run, o FigureOptions) ([]byte, error) {
	const width, fontSize, squeeze = 7 * 72, 8, 0.85
	all, err := exhibits(ctx, file, run)
	if err != nil {
		return nil, err
	}
	// The mean spectrum is all the evidence for a record with no stable tone.
	all = slices.DeleteFunc(all, func(e exhibit) bool { return e.panel == nil || e.pageOnly && hasStableTone(run) })
	if len(all) == 0 && o.Bare {
		return nil, &h5io.Error{File: run.File, Object: run.Group, Err: errors.New("has neither a tone nor spectra to draw; analyse the file with --spectra power")}
	}
	figure := chart.Figure{Width: width, FontSize: fontSize, DPI: o.DPI}
	if !o.Bare {
		figure.Title = fmt.Sprintf("%s:%s: %s (%s)", filepath.Base(run.Source()), printout.SeriesName(run.Provenance),
			heading(run), run.Verdict.Hypothesis)
		figure.Caption = strings.TrimSpace(printout.StaleNote(run) + " " + run.Verdict.Summary)
	}
	for i, e := range all {
		e.panel.Title = fmt.Sprintf("(%c) %s", 'a'+i, e.Title)
		if i == 0 || !e.Half || !all[i-1].Half {
			figure.Rows = append(figure.Rows, chart.Row{Height: e.height * fontSize * squeeze})
		}
		row := &figure.Rows[len(figure.Rows)-1]
		row.Panels = append(row.Panels, *e.panel)
	}
	return figure.Render(o.Format)
}
