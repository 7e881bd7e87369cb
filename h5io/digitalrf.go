package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/convention"
	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// Digital RF keeps a channel as a directory of short files. Each has its
// samples in /rf_data, and in /rf_data_index one row for each unbroken run: the
// number of its first sample since 1970, and its row in /rf_data.
const (
	digitalRFData   = "/rf_data"
	digitalRFIndex  = "/rf_data_index"
	maxIndexEntries = 1 << 24
)

// IsDigitalRF reports whether dir is a channel of a Digital RF recording.
func IsDigitalRF(dir string) bool {
	if _, err := os.Stat(filepath.Join(dir, "drf_properties.h5")); err == nil {
		return true
	}
	// Before version 2.5 the properties had another name, which is too common to go by.
	_, err := os.Stat(filepath.Join(dir, "metadata.h5"))
	return err == nil && len(filesByTime(dir, "*/rf@*.h5")) > 0
}

// filesByTime returns the files under dir that match a pattern, in the order of
// the times in their names.
func filesByTime(dir, pattern string) []string {
	names, _ := fs.Glob(os.DirFS(dir), pattern)
	slices.SortFunc(names, byNumber)
	for i, name := range names {
		names[i] = filepath.Join(dir, name)
	}
	return names
}

func digitalRFFiles(dir string) ([]string, error) {
	files := filesByTime(dir, "*/rf@*.h5")
	if len(files) == 0 {
		return nil, &Error{File: dir, Err: fmt.Errorf("%w: it is a Digital RF channel with no rf@*.h5 files", ErrNoSeries)}
	}
	return files, nil
}

// channelIndex lays out a Digital RF channel.
type channelIndex struct {
	origin int64 // the number of its first sample
	runs   []stream.Run
	rows   []int64 // in each file
}

func (x *channelIndex) length() int64 {
	if len(x.runs) == 0 {
		return 0
	}
	last := x.runs[len(x.runs)-1]
	return last.Start + last.Count
}

func (r *Recording) readChannelIndex(ctx context.Context) (*channelIndex, error) {
	x, model := &channelIndex{}, r.first.object(digitalRFData)
	for _, path := range r.paths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f, err := r.open(ctx, path)
		if err != nil {
			return nil, err
		}
		if err := errors.Join(x.add(f.catalog, model), f.Close()); err != nil {
			return nil, err
		}
	}
	return x, nil
}

// add appends the runs of one file, whose samples must be like those of model.
func (x *channelIndex) add(file *catalog, model *object) error {
	data, table := file.object(digitalRFData), file.object(digitalRFIndex)
	if err := cmp.Or(data.fail(data.err), table.fail(table.err)); err != nil {
		return err
	}
	if len(data.Shape) == 0 || !slices.Equal(data.Shape[1:], model.Shape[1:]) || fmt.Sprint(data.Element) != fmt.Sprint(model.Element) {
		return data.fail(fmt.Errorf("its samples are not like those in %s; move it out of the channel", model.catalog.file))
	}
	if table.Elements() > maxIndexEntries {
		return table.fail(fmt.Errorf("has more than %d entries", maxIndexEntries))
	}
	entries, err := table.ReadWhole([]int64{}) // sample numbers are beyond a float64
	if err == nil {
		err = x.addRuns(entries.([]int64), data.Shape[0])
	}
	return table.fail(err)
}

func (x *channelIndex) addRuns(entries []int64, rows int64) error {
	damaged := errors.New("is damaged: its runs are out of order or outside the data; move the file out of the channel")
	if len(entries) == 0 || len(entries)%2 != 0 {
		return damaged
	}
	if len(x.runs) == 0 {
		x.origin = entries[0]
	}
	for ; len(entries) > 0; entries = entries[2:] {
		end := rows
		if len(entries) > 2 {
			end = entries[3]
		}
		run := stream.Run{Member: len(x.rows), Start: entries[0] - x.origin, Offset: entries[1], Count: end - entries[1]}
		if entries[0] < 0 || run.Start < x.length() || run.Start > hdf5.MaxArrayBytes || run.Offset < 0 || end <= run.Offset || end > min(rows, hdf5.MaxArrayBytes) {
			return damaged
		}
		x.runs = append(x.runs, run)
	}
	x.rows = append(x.rows, rows)
	return nil
}

// checkLoose refuses Digital RF files outside their channel if that would close
// up their gaps.
func (r *Recording) checkLoose(p plan) error {
	data := r.first.object(p.info.Dataset)
	if r.digitalRF || !convention.IsDigitalRF(node{data}) || len(r.paths) == 1 && r.first.object(digitalRFIndex).Elements() <= 2 {
		return nil
	}
	return data.fail(errors.New("is part of a Digital RF channel, whose index places its gaps; give the channel's directory, with --output"))
}

func (r *Recording) selectDigitalRF(ctx context.Context, req request, plans []plan) ([]*Reader, error) {
	x, err := r.readChannelIndex(ctx)
	if err != nil {
		return nil, err
	}
	readers := make([]*Reader, len(plans))
	for i, p := range plans {
		line := p.route[0].line
		if p.info.Dataset != digitalRFData || req.Imag != "" || line.Axis != 0 || line.Count != x.rows[0] {
			return nil, &Error{File: r.name, Err: errors.New(
				"a Digital RF channel is read whole from /rf_data; pick from it with --channel, --start and --end")}
		}
		segments := make([]segment, len(r.paths))
		for j, path := range r.paths {
			segments[j] = segment{path, plan{route: p.route.narrowed(0, x.rows[j])}}
		}
		p.info.StartTime = r.channelStart(x)
		if req.Center == nil {
			if p.info.Center, err = r.channelCenter(ctx, line.Origin[len(line.Origin)-1]); err != nil {
				return nil, err
			}
		}
		if readers[i], err = r.join(ctx, p, segments, x.runs); err != nil {
			return nil, err
		}
	}
	return readers, nil
}

func (r *Recording) describeDigitalRF(ctx context.Context, s *Series) error {
	x, err := r.readChannelIndex(ctx)
	if err != nil {
		return err
	}
	s.Samples, s.StartTime = x.length(), r.channelStart(x)
	s.Shape = append([]int64{s.Samples}, s.Shape[1:]...)
	s.Storage = fmt.Sprintf("Digital RF, files: %d", len(r.paths))
	missing := x.length()
	for _, run := range x.runs {
		missing -= run.Count
	}
	if missing > 0 {
		s.Notes = append(s.Notes, missingNote(missing))
	}
	s.Center, err = r.channelCenter(ctx, 0)
	return err
}

func (r *Recording) channelStart(x *channelIndex) Quantity {
	if rates := r.first.object(digitalRFData).stated(quantity.Rate); len(rates) > 0 {
		return Quantity{quantity.Round(float64(x.origin)/rates[0], 0x1p-50), digitalRFIndex}
	}
	return Quantity{}
}

// channelCenter returns the centre frequency of a subchannel from the channel's
// Digital Metadata, which has a group for each time that the settings were noted.
func (r *Recording) channelCenter(ctx context.Context, subchannel int64) (center Quantity, err error) {
	for _, path := range filesByTime(r.name, "metadata/*/metadata@*.h5") {
		f, err := r.open(ctx, path)
		if err != nil {
			return Quantity{}, err
		}
		root := f.object("/")
		for _, name := range root.Members {
			entry := root.member(name).member("center_frequencies")
			hertz, ok := entry.value().(float64)
			if each, _ := entry.value().([]float64); subchannel < int64(len(each)) {
				hertz, ok = each[subchannel], true
			}
			switch {
			case !ok || math.IsNaN(hertz) || math.IsInf(hertz, 0):
			case center.From == "":
				center = Quantity{hertz, "metadata:" + entry.Path}
			case hertz != center.Value:
				err = entry.fail(fmt.Errorf("the receiver was retuned from %.12g Hz to %.12g Hz; "+
					"pick a stretch with --start and --end, and give --center", center.Value, hertz))
			}
		}
		if err := errors.Join(err, f.Close()); err != nil {
			return Quantity{}, err
		}
	}
	return center, nil
}
