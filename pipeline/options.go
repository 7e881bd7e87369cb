package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
)

// Spectra says what is stored of the block spectra.
type Spectra string

// The choices of what to store.
const (
	PowerSpectra   Spectra = "power"   // the default
	ComplexSpectra Spectra = "complex" // the coefficients as well
	NoSpectra      Spectra = "none"
)

// Analysis says which series to analyse, and how. The zero value analyses the
// only series of a file with the defaults.
type Analysis struct {
	// Options.Rate and Options.Center, where not zero, win over the file's.
	tonewalk.Options
	Query   h5io.Query
	Spectra Spectra
	// Name names the run. By default the name is made of the series, the band
	// and Suffix. Where several series would share a Name, it is their suffix.
	Name string
	// Suffix ends the default name; by default it is the method.
	Suffix string
	// Stages run after those of the Options, in this order.
	Stages []Stage `json:"-"`
}

// Validate reports settings that no file could satisfy.
func (a Analysis) Validate() error {
	switch a.Spectra {
	case "", PowerSpectra, ComplexSpectra, NoSpectra:
	default:
		return fmt.Errorf("there are no %q spectra; give --spectra power, complex or none", a.Spectra)
	}
	return cmp.Or(a.withStages().Validate(), a.Query.Validate(), validateName(a.Name), validateName(a.Suffix))
}

func (a Analysis) withStages() tonewalk.Options {
	a.Options.Stages = slices.Concat(a.Options.Stages, a.Stages)
	return a.Options
}

// queryOf returns the query for some of the datasets that an analysis picks.
func (a Analysis) queryOf(datasets []string) h5io.Query {
	query := a.Query
	query.Datasets, query.Rate = datasets, cmp.Or(a.Rate, query.Rate)
	if a.Center != 0 {
		query.Center = &a.Center
	}
	return query
}

// Options are the settings of [Analyze].
type Options struct {
	Analysis
	// For, if set, gives the analysis of each dataset that Query picks.
	For func(dataset string) Analysis `json:"-"`
	// Progress, if set, hears how many samples a stage has read, from many
	// goroutines at once. A stage may read the series more than once.
	Progress func(stage string, done, total int64) `json:"-"`
	// Concat lists further files that continue the series. It needs Output.
	Concat []string
	// Output is the file that takes the results; the source is then only read.
	Output string
	// InPlace stores the results in the source even where they would go to its
	// [Companion], unless data could be lost.
	InPlace bool
	// Live reads the source without a lock and never writes to it, so that the
	// program which is still recording it is not disturbed.
	Live bool
	// Copies stand in for sources that are not HDF5. Without Output, the results go into the copy.
	Copies []Copy `json:"-"`
	// Wait bounds the wait for a file that another program holds.
	Wait time.Duration
	// Force computes every stage, whatever is stored.
	Force bool
	// Quick takes samples of the same shape and attributes to be unchanged,
	// and so does not read them to see if results can be reused.
	Quick bool
	// DryRun computes and writes nothing. The runs that it returns hold only
	// their File, Group, Provenance and Steps.
	DryRun bool
}

// Copy is an HDF5 file, at Path, with the samples of a source in another format.
type Copy struct {
	Of, Path string
	// Notes are added to those of each run.
	Notes []string
}

// open opens the source and the files that continue it, or their copies.
func (o Options) open(ctx context.Context, source string) (*h5io.Recording, error) {
	files := append([]string{source}, o.Concat...)
	for _, c := range o.Copies {
		if i := slices.Index(files, c.Of); i >= 0 {
			files[i] = c.Path
		}
	}
	return h5io.OpenRecording(ctx, files, h5io.OpenOptions{Wait: o.Wait, Live: o.Live})
}

func (o Options) notesOnCopies() (notes []string) {
	for _, c := range o.Copies {
		notes = append(notes, c.Notes...)
	}
	return notes
}

var errNeedsOutput = errors.New("a series over many files has no one place for its results; give --output FILE")
