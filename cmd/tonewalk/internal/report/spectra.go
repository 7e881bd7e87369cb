package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// band is the frequency axis of the stored spectra.
type band struct {
	lowest, binWidth float64
	bins             int
	circular         bool // the highest bin is next to the lowest
}

func (b band) frequency(bin float64) float64 { return b.lowest + bin*b.binWidth }

// around returns the bins that show where the carriers live, with some room,
// or the whole band if that is most of it.
func (b band) around(carriers []float64) view {
	const leastRoom, mostOfBand = 10, 0.8
	low, high := withoutStrays(carriers, leastRoom*b.binWidth)
	low, high = (low-b.lowest)/b.binWidth, (high-b.lowest)/b.binWidth
	room := max(leastRoom, (high-low)/5)
	first, end := math.Floor(low-room), math.Ceil(high+room)+1
	if crosses := low < -0.5 || high > float64(b.bins)-0.5; !crosses || !b.circular {
		first, end = max(first, 0), min(end, float64(b.bins))
	}
	if !(first < end && end-first <= mostOfBand*float64(b.bins) && math.Abs(first) < math.MaxInt32) {
		return view{0, b.bins}
	}
	return view{int(first), int(end - first)}
}

// withoutStrays returns the extent of the carriers, less any that lie far from
// the bulk, as a peak of noise does when it outshines the tone.
func withoutStrays(carriers []float64, slack float64) (low, high float64) {
	sorted := sortedFinite(carriers)
	if len(sorted) == 0 {
		return extent()
	}
	tail := len(sorted) / 10
	low, high = sorted[tail], sorted[len(sorted)-1-tail]
	reach := 3*(high-low) + slack
	return extent(slices.DeleteFunc(sorted, func(f float64) bool { return f < low-reach || f > high+reach }))
}

// edges returns the frequencies at which a view begins and ends.
func (b band) edges(v view) (low, high float64) {
	return b.frequency(float64(v.first) - 0.5), b.frequency(float64(v.first+v.bins) - 0.5)
}

// spectra returns the spectrogram and the mean spectrum, from one pass over the stored power.
func (s sheet) spectra(ctx context.Context, file *h5io.File) (gram, mean exhibit, err error) {
	gram, mean = exhibit{Title: "Spectrogram", height: tall}, exhibit{Title: "Mean spectrum", pageOnly: true, height: short}
	var axis struct {
		Frequency []float64 `h5:"frequency"`
	}
	if printout.IsLog(s.Run) {
		return exhibit{}, exhibit{}, nil // a log has no spectra to ask for
	}
	if s.BuiltIn("spectra") == nil {
		return gram.absent("This run keeps no spectra. Analyse the file with --spectra power to see them."), exhibit{}, nil
	}
	if err := codec.Decode(s.BuiltIn("spectra"), &axis); err != nil || len(axis.Frequency) == 0 {
		return gram.absent("The band has no bins."), exhibit{}, err
	}
	b := band{axis.Frequency[0], s.Track.BinWidth, len(axis.Frequency), len(axis.Frequency) == s.Track.BlockLength}
	v := view{0, b.bins}
	if hasStableTone(s.Run) {
		v = b.around(s.Track.Frequency)
	}
	p := newPool(len(s.Track.Time), b.bins, v)
	if err := p.read(ctx, file, s.Group+"/spectra/power"); err != nil {
		return gram, mean, err
	}
	raster := s.raster(p)
	if raster == nil {
		return gram.absent("No block of the record has any power."), exhibit{}, nil
	}
	gram.panel = &chart.Panel{X: s.timeAxis(), Y: s.frequencyAxis(), Raster: raster, Curves: s.overlay(b, v)}
	gram.panel.Y.Min, gram.panel.Y.Max = b.edges(v)
	gram.Caption = s.spectrogramCaption(b, p)
	mean.panel, mean.Caption = s.meanSpectrum(b, p), "The power in each bin of the whole band, averaged over the record."
	return gram, mean, nil
}

// raster returns the cells in dB, or nil if none has any power. The colours run
// from low in the noise to the usual peak of a column, so a glitch or a silent
// bin does not flatten the rest.
func (s sheet) raster(p *pool) *chart.Raster {
	const leastRange, mostRange = 3, 100 // dB
	r := &chart.Raster{Rows: p.rows, Label: "power", Unit: "dB"}
	var peaks []float64
	for column := range slices.Chunk(p.cells, p.rows) {
		for _, power := range column {
			r.Values = append(r.Values, decibels(power))
		}
		_, peak := extent(r.Values[len(r.Values)-p.rows:])
		peaks = append(peaks, peak)
	}
	if !anyFinite(peaks) {
		return nil
	}
	r.High = math.Ceil(rank.Quantile(peaks, 0.95))
	r.Low = min(max(math.Floor(rank.Quantile(r.Values, 0.2)), r.High-mostRange), r.High-leastRange)
	return r
}

// overlay returns the track as it lies over a spectrogram.
func (s sheet) overlay(b band, v view) []chart.Curve {
	if !hasStableTone(s.Run) {
		return nil
	}
	curve := chart.Curve{Name: "track", X: s.trace.time, Y: s.trace.mean, Form: chart.Line, Colour: chart.Red}
	if s.folds(b, v) {
		curve.X, curve.Y = s.trace.folded(b.frequency(-0.5), float64(b.bins)*b.binWidth)
	}
	return []chart.Curve{curve}
}

// folds reports whether the whole band is shown, and the track leaves it.
func (s sheet) folds(b band, v view) bool {
	low, high := b.edges(v)
	least, most := extent(s.trace.mean)
	return b.circular && v.bins == b.bins && (least < low || most > high)
}

func (s sheet) spectrogramCaption(b band, p *pool) string {
	const leakingSNR = 30 // dB
	text := "The power in each block and in each bin of " + s.write.Change(b.binWidth)
	if units := s.Provenance.SourceUnits; units != "" && units != "1" {
		text += ", in dB re 1 (" + usertext.Line(units) + ")²"
	}
	text += "."
	switch {
	case p.first < 0 || p.first+p.bins > b.bins:
		text += " The track crosses the edge of the band, so the picture goes on past that edge with the bins from the other end."
	case p.bins < b.bins:
		text += fmt.Sprintf(" Shown are the %d bins round the track, of the band's %d.", p.bins, b.bins)
	case hasStableTone(s.Run) && s.folds(b, p.view):
		text += " Where the track leaves the band at one edge it comes back at the other; the next picture shows it unwrapped."
	}
	switch {
	case p.blocksPerColumn > p.averaged:
		text += fmt.Sprintf(" A column covers %d blocks, and shows the strongest mean of %d in a row.", p.blocksPerColumn, p.averaged)
	case p.averaged > 1:
		text += fmt.Sprintf(" A column is the mean of %d blocks.", p.averaged)
	}
	if p.binsPerRow > 1 {
		text += fmt.Sprintf(" A row shows the strongest of %d bins.", p.binsPerRow)
	}
	if low, high := extent(s.Track.Frequency); hasStableTone(s.Run) && high-low < b.binWidth {
		text += " The track covers less than a bin; the next picture shows it in detail."
	}
	if s.Track.MeanSNR > leakingSNR {
		text += " Blocks have no window, so a tone this strong leaks into other bins as vertical streaks."
	}
	return text
}

func (s sheet) meanSpectrum(b band, p *pool) *chart.Panel {
	x, level := p.meanSpectrum()
	for i, bin := range x {
		x[i] = b.frequency(bin)
	}
	panel := &chart.Panel{X: s.frequencyAxis(), Y: chart.Axis{Label: "Power", Unit: "dB"}, Curves: []chart.Curve{{X: x, Y: level, Form: chart.Line}}}
	panel.X.Min, panel.X.Max = b.edges(view{0, b.bins})
	if p.bins < b.bins {
		first := (p.first%b.bins + b.bins) % b.bins
		for _, turn := range []int{0, b.bins} {
			from, to := b.edges(view{first - turn, p.bins})
			panel.Spans = append(panel.Spans, chart.Span{Name: "in the spectrogram", From: from, To: to, Colour: chart.Orange})
		}
	}
	return panel
}
