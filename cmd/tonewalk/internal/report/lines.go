package report

import (
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// lines returns the lines of the survey as a stick spectrum of the whole band, with
// the run's own marked. A lone line needs no such picture.
func (s sheet) lines() (exhibit, error) {
	found, err := s.Lines()
	if err != nil || found == nil || found.Len() < 2 {
		return exhibit{}, err
	}
	var cut struct {
		Line int `h5:"line"`
	}
	if err := s.Result("baseband", &cut); err != nil {
		return exhibit{}, err
	}
	tones := chart.Curve{Name: "tone", Form: chart.Line}
	resonances := chart.Curve{Name: "resonance", Form: chart.Line, Colour: chart.Green}
	own := chart.Curve{Name: "this run", Form: chart.Dots, Colour: chart.Red}
	for i, hertz := range found.Frequency {
		sticks := &tones
		if found.Kind[i] == lines.Resonance {
			sticks = &resonances
		}
		sticks.X, sticks.Y = append(sticks.X, hertz, hertz, math.NaN()), append(sticks.Y, 0, found.SNR[i], math.NaN())
		if i+1 == cut.Line {
			own.X, own.Y = []float64{hertz}, []float64{found.SNR[i]}
		}
	}
	panel := &chart.Panel{X: s.frequencyAxis(), Y: chart.Axis{Label: "Height over the noise", Unit: "dB"}}
	for _, curve := range []chart.Curve{tones, resonances, own} {
		if len(curve.X) > 0 {
			panel.Curves = append(panel.Curves, curve)
		}
	}
	caption := fmt.Sprintf("The %d lines of the spectrum. A line's height is its power over that of the noise beside it in %s.",
		found.Len(), s.write.Change(found.Resolution))
	return exhibit{Title: "Lines", Caption: caption, panel: panel, pageOnly: true, height: short}, nil
}
