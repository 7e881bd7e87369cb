package report

import (
	"cmp"
	"errors"
	"html"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/pipeline"
)

// recording is a simulated series and the way to analyse it.
type recording struct {
	synth.Signal
	analysis pipeline.Analysis
	dataset  string
	untimed  bool
}

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// analysed returns the open file with the recording's runs.
func (r recording) analysed(t *testing.T) (*h5io.File, []*pipeline.Run) {
	t.Helper()
	r.Kind, r.Block, r.Blocks, r.Seed = cmp.Or(r.Kind, synth.Gauss), cmp.Or(r.Block, 128), cmp.Or(r.Blocks, 128), 1
	r.analysis.Block = r.Block
	record, err := synth.Generate(r.Signal)
	path := filepath.Join(t.TempDir(), "run.h5")
	tx, createErr := h5io.Create(t.Context(), path)
	check(t, err, createErr)
	series := &h5io.Dataset{Name: cmp.Or(r.dataset, "iq"), Shape: []int{len(record.Samples)}, Data: record.Samples, Attrs: h5io.Attrs{{Name: "units", Value: r.dataset}}}
	if !r.untimed {
		series.Attrs = append(series.Attrs, h5io.Attr{Name: "sample_rate", Value: 1000.0})
	}
	check(t, tx.Put("/", &h5io.Group{Datasets: []*h5io.Dataset{series}}), tx.Commit())
	_, err = pipeline.Analyze(t.Context(), path, pipeline.Options{Analysis: r.analysis})
	check(t, err)
	file, err := h5io.Open(t.Context(), path, h5io.OpenOptions{})
	check(t, err)
	t.Cleanup(func() { check(t, file.Close()) })
	runs, err := pipeline.Runs(file)
	check(t, err)
	return file, runs
}

func pageOf(t *testing.T, file *h5io.File, runs []*pipeline.Run) string {
	t.Helper()
	page, err := Page(t.Context(), Files{file.Path(): file}, runs, func(run *pipeline.Run) (string, error) { return run.Provenance.Dataset, nil })
	check(t, err)
	return string(page)
}

func with(o tonewalk.Options) pipeline.Analysis { return pipeline.Analysis{Options: o} }

func TestEveryKindOfRun(t *testing.T) {
	const usual = "Spectrogram,Track,Spectrum of the wander,Variance ratio,Allan deviation,Mean spectrum"
	scanned := with(tonewalk.Options{Scan: true, WindowSeconds: 4})
	for name, c := range map[string]struct {
		recording
		drawn, says string
	}{
		"walk":       {recording{Signal: synth.Signal{Step: 1}}, usual, "bins round the track"},
		"steady":     {recording{Signal: synth.Signal{Kind: synth.Constant}}, usual, "No wander stands out"},
		"noise":      {recording{Signal: synth.Signal{Kind: synth.Noise}}, "Spectrogram,Mean spectrum", "no tone to follow"},
		"unstable":   {recording{Signal: synth.Signal{Kind: synth.Hop}}, "Spectrogram,Track,Mean spectrum", needsStableTone},
		"short":      {recording{Signal: synth.Signal{Step: 1, Blocks: 12}}, usual, "A tone too short to classify"},
		"paper":      {recording{Signal: synth.Signal{Step: 1, Block: 127}, analysis: with(tonewalk.Options{Method: tonewalk.Paper})}, "Spectrogram,Track,Variance ratio,Allan deviation,Mean spectrum", "the paper's test does not reject"},
		"no spectra": {recording{Signal: synth.Signal{Step: 1}, analysis: pipeline.Analysis{Spectra: pipeline.NoSpectra}}, "Track,Spectrum of the wander,Variance ratio,Allan deviation", "--spectra power"},
		"gaps":       {recording{Signal: synth.Signal{Step: 1, Gaps: 0.1}}, usual, ">no data<"},
		"absent":     {recording{Signal: synth.Signal{Step: 0.1, SNR: 10, Effects: synth.Effects{Duty: 0.5}}}, usual, "The tone is absent from"},
		"no rate":    {recording{Signal: synth.Signal{Step: 1}, untimed: true}, usual, "Frequency (cycles/sample)"},
		"faint":      {recording{Signal: synth.Signal{Step: 1, Amplitude: 1e-23}}, usual, ">power −4"},
		"10 GHz":     {recording{Signal: synth.Signal{Step: 0.1, SNR: 20}, analysis: with(tonewalk.Options{Rate: 0.1, Center: 1e10})}, usual, "Offset (mHz)"},
		"band edge":  {recording{Signal: synth.Signal{Step: 0.3, Drift: 0.2, Start: new(0.45)}}, usual, "crosses the edge"},
		"wrapping":   {recording{Signal: synth.Signal{Step: 0.3, Drift: 1, Block: 32, SNR: 10}}, usual, "comes back at the other"},
		"scanned":    {recording{Signal: synth.Signal{Step: 1}, analysis: scanned}, "Spectrogram,Track,Spectrum of the wander,Variance ratio,Allan deviation,Time scales,Along time,Mean spectrum", "each window of"},
	} {
		t.Run(name, func(t *testing.T) {
			file, runs := c.analysed(t)
			all, err := exhibits(t.Context(), file, runs[0])
			check(t, err)
			var drawn []string
			for _, e := range all {
				if e.panel != nil {
					drawn = append(drawn, e.Title)
				}
			}
			if got := strings.Join(drawn, ","); got != c.drawn {
				t.Errorf("drew %s, want %s", got, c.drawn)
			}
			if all[0].panel != nil && hasStableTone(runs[0]) {
				trackLiesOnRidge(t, all[0])
			}
			page := html.UnescapeString(pageOf(t, file, runs))
			entry := NewEntry(runs[0])
			for _, sentence := range append(entry.Details(), entry.Lead()) {
				if verdictAt := strings.Index(page, sentence); verdictAt < 0 || verdictAt > strings.Index(page, "<figure") {
					t.Error("the verdict does not come first")
				}
			}
			if sections := strings.Count(page, "<figure"); sections != len(drawn) {
				t.Errorf("%d sections for %d pictures", sections, len(drawn))
			}
			if !strings.Contains(page, c.says) {
				t.Errorf("the page does not say %q", c.says)
			}
			_, err = Figure(t.Context(), file, runs[0], FigureOptions{Format: ".svg", DPI: 72})
			check(t, err)
		})
	}
}

func TestALegendNamesOnlyWhatIsDrawn(t *testing.T) {
	for _, c := range []struct {
		synth.Signal
		floorShows bool
	}{{synth.Signal{Kind: synth.Constant}, true}, {synth.Signal{Step: 0.3, SNR: 60}, false}} {
		file, runs := recording{Signal: c.Signal}.analysed(t)
		if named := strings.Contains(pageOf(t, file, runs), ">white phase noise<"); named != c.floorShows {
			t.Errorf("at %g dB, the floor is in the legend: %t", c.SNR, named)
		}
	}
}

// trackLiesOnRidge checks the axes of a spectrogram against its track.
func trackLiesOnRidge(t *testing.T, spectrogram exhibit) {
	t.Helper()
	p, curve := spectrogram.panel, spectrogram.panel.Curves[0]
	columns := slices.Collect(slices.Chunk(p.Raster.Values, p.Raster.Rows))
	var misses []float64
	for i, frequency := range curve.Y {
		if rank.Finite(frequency) {
			column := columns[int((curve.X[i]-p.X.Min)/(p.X.Max-p.X.Min)*float64(len(columns)))]
			row := (frequency - p.Y.Min) / (p.Y.Max - p.Y.Min) * float64(len(column))
			misses = append(misses, math.Abs(row-0.5-float64(slices.Index(column, slices.Max(column)))))
		}
	}
	// A carrier is within half a bin of its peak, but for noise and a fast sweep.
	if miss := rank.Quantile(misses, 0.75); !(miss <= 0.5) {
		t.Errorf("the track lies %g rows from the ridge", miss)
	}
}

const pageLimit = 5_000_000

func TestMillionBlocksMakeASmallPage(t *testing.T) {
	file, runs := recording{
		Signal:   synth.Signal{Block: 8, Blocks: 1_000_000, Step: 0.001, SNR: 15, Gaps: 0.2, GapLength: 1500},
		analysis: with(tonewalk.Options{Method: tonewalk.Paper}),
	}.analysed(t)
	page := pageOf(t, file, runs)
	if len(page) > pageLimit || !strings.Contains(page, "mean and range of 1250 blocks") {
		t.Errorf("the page has %d bytes, or lacks the track", len(page))
	}
}

func TestManyRunsAreListedInASmallPage(t *testing.T) {
	file, runs := recording{Signal: synth.Signal{Block: 256, Blocks: 800, Step: 4, SNR: 5, Gaps: 0.3}}.analysed(t)
	page := pageOf(t, file, slices.Repeat(runs, 100))
	drawn, listed := strings.Count(page, "<article"), strings.Count(page, "tonewalk report --name")
	if len(page) > pageLimit || drawn < 2 || listed != 100 {
		t.Errorf("%d bytes, with %d runs drawn and %d listed", len(page), drawn, listed)
	}
}
