// Package rocfile writes the curves of a study.Experiment as a table, JSON, a
// plot or HDF5.
package rocfile

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/version"
	"github.com/tonewalk/tonewalk/study"
)

// Extensions lists the kinds of file that [Result.Save] writes.
func Extensions() []string { return append(chart.Formats(), ".h5", ".hdf5") }

// Result is an experiment with its curves.
type Result struct {
	study.Experiment
	Curves *study.Curves
}

type column struct {
	name, longName string
	values         []float64
}

// columns names the curves for JSON and HDF5.
func (r Result) columns() []column {
	c := r.Curves
	columns := []column{
		{"alpha", "nominal false-alarm probability", c.Alpha},
		{"pd_analytic", "chance of finding a stable tone, by Proposition 1", c.AnalyticDetection},
		{"joint_analytic", "joint detection probability, as printed", c.AnalyticJoint},
		{"h1_analytic", "chance of the verdict H1, by the closed forms", c.AnalyticWalk},
	}
	simulated := func(name, longName string, s study.Shares) {
		if r.Trials > 0 {
			columns = append(columns, column{name + "_simulated", longName, s.Value},
				column{name + "_low", "lower end of the 95% interval", s.Low}, column{name + "_high", "upper end of the 95% interval", s.High})
		}
	}
	simulated("pd", "share of walks in which a stable tone is found", c.Detection)
	simulated("h1", "share of walks with the verdict H1", c.Walk)
	simulated("pfa", "share of noise with any verdict but H0", c.FalseAlarm)
	return columns
}

func (r Result) jumps() string {
	if r.UniformJumps {
		return "uniform"
	}
	return "normal"
}

func (r Result) parameters() h5io.Attrs {
	attrs := h5io.Attrs{
		{Name: "method", Value: string(r.Method)},
		{Name: "block_length", Value: int64(r.Block)},
		{Name: "blocks", Value: int64(r.Blocks)},
		{Name: "snr", Value: r.SNR},
		{Name: "jumps", Value: r.jumps()},
		{Name: "trials", Value: int64(r.Trials)},
		{Name: "seed", Value: int64(r.Seed)},
		{Name: "sigma0_squared", Value: r.NoiseVariance()},
		{Name: "sigma1_squared", Value: r.WalkVariance()},
		{Name: "sigma_epsilon_squared", Value: r.EstimationVariance()},
	}
	var lags []int64
	for _, lag := range r.Lags {
		lags = append(lags, int64(lag))
	}
	if lags != nil {
		attrs = append(attrs, h5io.Attr{Name: "lags", Value: lags})
	}
	return attrs
}

func (r Result) title() string {
	return fmt.Sprintf("N = %d, K = %d, SNR %g dB, %s jumps, %s method", r.Block, r.Blocks, r.SNR, r.jumps(), r.Method)
}

// WriteJSON writes the parameters and the curves as one object on one line.
func (r Result) WriteJSON(w io.Writer) error {
	object := map[string]any{}
	for _, attr := range r.parameters() {
		object[attr.Name] = attr.Value
	}
	for _, column := range r.columns() {
		object[column.name] = column.values
	}
	return json.NewEncoder(w).Encode(object)
}

// WriteTable writes the curves for a terminal.
func (r Result) WriteTable(w io.Writer) error {
	c := r.Curves
	fmt.Fprintf(w, "%s (%.1f dB a block)\n\n", r.title(), r.SNR+10*math.Log10(float64(r.Block)))
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if r.Trials == 0 {
		fmt.Fprintln(table, "alpha\tPd\tH1\tjoint")
	} else {
		fmt.Fprintln(table, "alpha\tPd\tH1\tjoint\tsimulated Pd\tsimulated H1\tfalse alarms")
	}
	for i, alpha := range c.Alpha {
		fmt.Fprintf(table, "%g\t%.4f\t%.4f\t%.4f", alpha, c.AnalyticDetection[i], c.AnalyticWalk[i], c.AnalyticJoint[i])
		for _, s := range []study.Shares{c.Detection, c.Walk, c.FalseAlarm} {
			if r.Trials > 0 {
				fmt.Fprintf(table, "\t%.3f (%.3f-%.3f)", s.Value[i], s.Low[i], s.High[i])
			}
		}
		fmt.Fprintln(table)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "\n%s\n", strings.Join(r.notes(), "\n"))
	return err
}

func (r Result) notes() []string {
	notes := []string{
		"By the closed forms, Pd is the chance that a walk is found to be a stable tone, H1 that it is also",
		"called a random walk, and joint, the paper's formula as printed, that it is found and then rejected.",
	}
	if r.Trials == 0 {
		return append(notes, "The closed forms are too hopeful for a weak tone; give --trials to check them.")
	}
	notes = append(notes, fmt.Sprintf("Simulated: %d walks and %[1]d records of noise, seed %d, with 95%% intervals.", r.Trials, r.Seed))
	if r.Method != tonewalk.Paper {
		return append(notes, "The closed forms are those of the paper's method.")
	}
	for i, analytic := range r.Curves.AnalyticDetection {
		if analytic > r.Curves.Detection.High[i]+0.01 {
			return append(notes, "The closed form is too hopeful here: it ignores the blocks in which noise outshines the tone.")
		}
	}
	return notes
}

// Save writes a new file, of the kind that its extension names. It fails with
// [fs.ErrExist] sooner than replace one.
func (r Result) Save(ctx context.Context, path string) error {
	extension := strings.ToLower(filepath.Ext(path))
	if !slices.Contains(chart.Formats(), extension) {
		return r.saveHDF5(ctx, path)
	}
	image, err := chart.Render(extension, r.panel())
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(image)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

func (r Result) panel() chart.Panel {
	c := r.Curves
	curves := []chart.Curve{
		{Name: "Pd, closed form", X: c.Alpha, Y: c.AnalyticDetection, Theory: true},
		{Name: "H1, closed form", X: c.Alpha, Y: c.AnalyticWalk, Theory: true, Colour: 1},
	}
	simulated := func(name string, s study.Shares, colour int) {
		curves = append(curves, chart.Curve{Name: name, X: c.Alpha, Y: s.Value, Low: s.Low, High: s.High, Colour: colour})
	}
	if r.Trials > 0 {
		if slices.Equal(c.Detection.Value, c.Walk.Value) {
			simulated("Pd = H1, simulated", c.Detection, 0)
		} else {
			simulated("Pd, simulated", c.Detection, 0)
			simulated("H1, simulated", c.Walk, 1)
		}
		simulated("false alarms", c.FalseAlarm, 2)
	}
	return chart.Panel{
		Title: r.title(), Curves: curves,
		X: chart.Axis{Label: "nominal false-alarm probability α", Log: true}, Y: chart.Axis{Label: "probability", Max: 1},
	}
}

func (r Result) saveHDF5(ctx context.Context, path string) error {
	group := &h5io.Group{Name: "roc", Attrs: append(h5io.Attrs{
		{Name: "NX_class", Value: "NXdata"}, {Name: "signal", Value: "pd_analytic"}, {Name: "axes", Value: "alpha"},
		{Name: "program", Value: "tonewalk roc"}, {Name: "version", Value: version.Release},
	}, r.parameters()...)}
	if r.Trials > 0 {
		group.Attrs = append(group.Attrs, h5io.Attr{Name: "auxiliary_signals", Value: []string{"pd_simulated"}})
	}
	for _, column := range r.columns() {
		group.Datasets = append(group.Datasets, &h5io.Dataset{
			Name: column.name, Shape: []int{len(column.values)}, Dims: []string{"alpha"}, Data: column.values,
			Attrs: h5io.Attrs{{Name: "units", Value: "1"}, {Name: "long_name", Value: column.longName}},
		})
	}
	tx, err := h5io.Create(ctx, path)
	if err != nil {
		return err
	}
	if err := tx.Put("/", &h5io.Group{Attrs: h5io.Attrs{{Name: "default", Value: group.Name}}, Groups: []*h5io.Group{group}}); err != nil {
		return errors.Join(err, tx.Rollback())
	}
	return tx.Commit()
}
