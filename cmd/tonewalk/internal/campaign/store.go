package campaign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/pipeline"
)

const (
	// root holds a group for each source, and mark tells it from a user's group of that name.
	root, mark = "/campaign", "tonewalk campaign"
	readings   = "frequency"
)

// IsOwn reports whether a run is that of a campaign, and so no night.
func IsOwn(run *pipeline.Run) bool {
	matches, _ := path.Match(root+"/source*/"+readings, run.Provenance.Dataset) // the pattern is sound
	return matches
}

// CheckReplaceable refuses a path that holds anything but an earlier campaign.
func CheckReplaceable(ctx context.Context, name string) error {
	info, err := os.Lstat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	refusal := fmt.Errorf("%s: exists and holds more than a campaign, so it is left as it is; give another --output", name)
	if err != nil || !info.Mode().IsRegular() || !h5io.HasSignature(name) {
		return errors.Join(refusal, err)
	}
	file, err := h5io.Open(ctx, name, h5io.OpenOptions{})
	if err != nil {
		return err
	}
	defer file.Close()
	top, err := file.ReadMembers("/", func(string) bool { return false }, nil)
	if err != nil || top.Attrs.Text("creator") != mark || len(top.Others)+len(top.Datasets) > len([]string{root, "/tonewalk"}) {
		return errors.Join(refusal, err)
	}
	return nil
}

// Analyze writes the log of each source into a new file, and analyses it there. It returns a run for each.
func Analyze(ctx context.Context, name string, sources []*Source, options tonewalk.Options) ([]*pipeline.Run, error) {
	top := &h5io.Group{Name: path.Base(root)}
	analyses := make([]pipeline.Analysis, len(sources))
	for i, s := range sources {
		group, log, a := fmt.Sprint("source", i+1), s.Join(), &analyses[i]
		top.Groups = append(top.Groups, s.stored(group, log))
		a.Options, a.Name, a.Query.Datasets = options, group, []string{path.Join(root, group, readings)}
		a.Against = s.storedNames() // which now lie beside the log
		if a.Quantity, a.Block = tonewalk.FrequencyLog, 1; log.Times != nil {
			a.Gate = log.Gate
		}
	}
	tx, err := h5io.Create(ctx, name)
	if err != nil {
		return nil, err
	}
	if err = tx.Put("/", &h5io.Group{Attrs: h5io.Attrs{{Name: "creator", Value: mark}}, Groups: []*h5io.Group{top}}); err == nil {
		err = tx.Commit()
	}
	if err = errors.Join(err, tx.Rollback()); err != nil {
		return nil, err
	}
	var all []*pipeline.Run
	for i, a := range analyses {
		runs, err := pipeline.Analyze(ctx, name, pipeline.Options{Analysis: a, InPlace: true})
		if located, ok := errors.AsType[*h5io.Error](err); ok && located.File == name {
			return nil, fmt.Errorf("the log of the %d nights of %s: %w", len(sources[i].Pooled()), sources[i].Series, located.Err)
		} else if err != nil {
			return nil, err
		}
		runs[0].Steps, runs[0].Notes = nil, nil // on how a file of our own was read
		all = append(all, runs[0])
	}
	return all, nil
}

// stored returns the log of a source, with a table of its nights.
func (s *Source) stored(name string, l Log) *h5io.Group {
	seconds := "s"
	if s.Nights[0].IsDated {
		seconds = "seconds since 1970-01-01"
	}
	log := column(readings, "Hz", "time", l.Hertz)
	if l.Center != 0 {
		log.Attrs = append(log.Attrs, h5io.Attr{Name: "center_frequency", Value: l.Center})
	}
	group := &h5io.Group{Name: name, Attrs: h5io.Attrs{{Name: "series", Value: s.Series}}, Datasets: []*h5io.Dataset{log}}
	if l.Times == nil {
		log.Dims, log.Attrs = nil, append(log.Attrs, h5io.Attr{Name: "sample_rate", Value: 1 / l.Gate}, h5io.Attr{Name: "start_time", Value: l.Start})
	} else {
		group.Datasets = []*h5io.Dataset{column("time", seconds, "time", l.Times), log}
	}
	names := s.storedNames()
	for c, against := range s.Pooled()[0].Against {
		known := column(names[c], cmp.Or(against.Units, "1"), "time", l.Known[c])
		known.Dims = log.Dims
		group.Datasets = append(group.Datasets, known)
	}
	numbers := func(name, units string, of func(*Night) float64) *h5io.Dataset {
		return column(name, units, "start", valuesOf(s.Nights, of))
	}
	words := func(name string, of func(*Night) string) *h5io.Dataset {
		texts := make([]string, len(s.Nights))
		for i, n := range s.Nights {
			texts[i] = strings.ToValidUTF8(of(n), "?")
		}
		return &h5io.Dataset{Name: name, Shape: []int{len(texts)}, Dims: []string{"start"}, Data: texts}
	}
	group.Groups = []*h5io.Group{{Name: "nights", Datasets: []*h5io.Dataset{
		numbers("start", seconds, func(n *Night) float64 { return n.Start }),
		numbers("duration", "s", func(n *Night) float64 { return n.Duration }),
		numbers("frequency", "Hz", frequency),
		numbers("diffusion", "Hz^2/s", func(n *Night) float64 { return n.Diffusion.Value }),
		numbers("snr", "dB", func(n *Night) float64 { return n.SNR.Value }),
		words("file", func(n *Night) string { return n.File }),
		words("run", func(n *Night) string { return n.Run }),
		words("verdict", func(n *Night) string { return n.Headline }),
		words("departs_in", func(n *Night) string { return strings.Join(n.Odd, ",") }),
	}}}
	return group
}

func column(name, units, scale string, values []float64) *h5io.Dataset {
	return &h5io.Dataset{Name: name, Shape: []int{len(values)}, Dims: []string{scale}, Data: values, Attrs: h5io.Attrs{{Name: "units", Value: units}}}
}
