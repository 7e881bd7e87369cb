package report

import (
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// lines returns the lines of the survey on the spectrum of the whole band, with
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
	spectrum := chart.Curve{Name: "spectrum", Form: chart.Line, Colour: chart.Black, X: found.BackdropFrequency, Y: found.BackdropPower}
	tones := chart.Curve{Name: "tone", Form: chart.Line}
	resonances := chart.Curve{Name: "resonance", Form: chart.Line, Colour: chart.Green}
	own := chart.Curve{Name: "this run", Form: chart.Line, Colour: chart.Red}
	for i, hertz := range found.Frequency {
		sticks, power := &tones, found.Power[i]
		if i+1 == cut.Line {
			sticks = &own
		} else if found.Kind[i] == lines.Resonance {
			sticks = &resonances
		}
		sticks.X, sticks.Y = append(sticks.X, hertz, hertz, math.NaN()), append(sticks.Y, power-found.SNR[i], power, math.NaN())
	}
	panel := &chart.Panel{X: s.frequencyAxis(), Y: chart.Axis{Label: "Power", Unit: "dB"}}
	for _, curve := range []chart.Curve{spectrum, tones, resonances, own} {
		if len(curve.X) > 0 {
			panel.Curves = append(panel.Curves, curve)
		}
	}
	caption := fmt.Sprintf("The %d lines on the spectrum, which is the power in %s. Each rises from the noise beside it to its own whole power.",
		found.Len(), s.write.Change(found.Resolution))
	return exhibit{Title: "Lines", Caption: caption, panel: panel, pageOnly: true, height: short}, nil
}
