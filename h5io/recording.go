package h5io

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/h5io/internal/convention"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// Recording is one file, several files in a row, or a Digital RF channel.
type Recording struct {
	name    string
	options OpenOptions
	names   *quantity.Names
	// paths lists the files. The first stays open, and describes them all.
	paths     []string
	first     *openFile
	digitalRF bool

	mu      sync.Mutex
	readers []*Reader
}

var usualNames = sync.OnceValue(quantity.NewNames)

// openFile is a file with its catalog.
type openFile struct {
	*catalog
	handle *File
}

func (f *openFile) Close() error { return errors.Join(f.close(), f.handle.Close()) }

// OpenRecording opens one HDF5 file, one Digital RF channel directory, or
// several files that continue each other.
func OpenRecording(ctx context.Context, paths []string, options OpenOptions) (_ *Recording, err error) {
	if len(paths) == 0 {
		return nil, errors.New("a recording needs at least one file")
	}
	r := &Recording{name: paths[0], options: options, names: usualNames(), paths: paths}
	if r.digitalRF = len(paths) == 1 && IsDigitalRF(r.name); r.digitalRF {
		if r.paths, err = digitalRFFiles(r.name); err != nil {
			return nil, err
		}
	}
	if r.first, err = r.open(ctx, r.paths[0]); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Recording) open(ctx context.Context, path string) (*openFile, error) {
	f, err := Open(ctx, path, r.options)
	if err != nil {
		return nil, err
	}
	return &openFile{newCatalog(path, f.library, r.names), f}, nil
}

// File returns the recording's file, or nil unless it is a single one.
func (r *Recording) File() *File {
	if r.digitalRF || len(r.paths) > 1 {
		return nil
	}
	return r.first.handle
}

// Close releases the recording, its file and its readers.
func (r *Recording) Close() (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, reader := range r.readers {
		err = errors.Join(err, reader.Close())
	}
	r.readers = nil
	return errors.Join(err, r.first.Close())
}

// Match returns the paths of the datasets that patterns pick as [Query.Datasets].
func (r *Recording) Match(ctx context.Context, patterns []string) ([]string, error) {
	return r.MatchQuery(ctx, Query{Datasets: patterns})
}

// MatchQuery returns the paths of the datasets that a query picks from. The
// name of a column is enough to pick the table that has it.
func (r *Recording) MatchQuery(ctx context.Context, q Query) ([]string, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	objects, err := r.first.match(ctx, q)
	if err != nil {
		return nil, err
	}
	return pathsOf(objects), nil
}

// Select returns a reader for each series that the query picks. If it names no
// dataset and the file holds none, the error matches [ErrNoSeries].
func (r *Recording) Select(ctx context.Context, q Query) ([]*Reader, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	request, err := q.parse()
	if err != nil {
		return nil, err
	}
	var plans []plan
	err = whileBusy(ctx, r.options.Wait, func() (err error) { // for the sources of a virtual dataset
		plans, err = r.first.plans(ctx, request)
		return err
	})
	if err == nil {
		err = r.checkLoose(plans[0])
	}
	if err != nil {
		return nil, err
	}
	var readers []*Reader
	switch stacked := slices.IndexFunc(plans, func(p plan) bool { return p.stack != nil }); {
	case stacked >= 0 && r.File() == nil:
		err = plans[stacked].stack.fail(errStackJoined)
	case r.digitalRF:
		readers, err = r.selectDigitalRF(ctx, request, plans)
	case len(r.paths) > 1:
		readers, err = r.selectConcatenated(ctx, request, plans)
	default:
		readers, err = r.selectSingle(ctx, plans)
	}
	r.readers = append(r.readers, readers...)
	return readers, err
}

func (r *Recording) selectSingle(ctx context.Context, plans []plan) ([]*Reader, error) {
	readers := make([]*Reader, len(plans))
	for i, p := range plans {
		reader, err := r.read(ctx, p)
		if err != nil {
			return nil, err
		}
		// Reading it all would find the damage; reading a part must not lead to a write.
		if p.info.Part != "" || p.runs != nil {
			for _, s := range p.route {
				r.first.arrays[s.dataset].CheckIndex()
			}
		}
		readers[i] = reader
	}
	return readers, nil
}

// read returns a reader of a series in the first file.
func (r *Recording) read(ctx context.Context, p plan) (*Reader, error) {
	if p.stack != nil {
		return r.readStack(ctx, p)
	}
	if p.times != nil {
		samples, _, err := r.first.follow(p.route)
		if err != nil {
			return nil, err
		}
		return r.readUneven(p, samples, p.route.count())
	}
	if len(p.runs) > 1 {
		last := p.runs[len(p.runs)-1]
		samples, _, err := r.first.follow(p.route.narrowed(0, last.Offset+last.Count))
		if err != nil {
			return nil, err
		}
		reader, _, err := r.layOut(p, []stream.Member{{Len: last.Offset + last.Count, Stream: samples}}, p.runs)
		return reader, err
	}
	reader, first, err := r.newReader(p, p.length())
	if err == nil {
		reader.stream, _, err = r.first.follow(p.route.narrowed(first, reader.count))
	}
	return reader, err
}

// newReader returns a reader, still without its stream, for the wanted times
// among count samples; and the first of those.
func (r *Recording) newReader(p plan, count int64) (*Reader, int64, error) {
	reader := &Reader{file: r.name, info: p.info, isComplex: p.isComplex, isDouble: p.isDouble, blank: p.blank}
	if len(p.runs) > 1 {
		reader.bridge = longestBridged
	}
	first, end, err := p.info.Query.window(count, p.info.Rate.Value)
	if err != nil {
		return nil, 0, reader.fail(err)
	}
	reader.count = end - first
	reader.info.First += first
	if p.errors != nil {
		reader.errors = onSlots(p.errors, p.placed(), first, end)
	}
	if p.stamps != nil {
		reader.stamps = func() ([]float64, error) {
			r.mu.Lock()
			defer r.mu.Unlock()
			stamps, err := p.stamps()
			return onSlots(stamps, p.placed(), first, end), reader.fail(err)
		}
	}
	return reader, first, nil
}

// Series describes one array of numbers in a recording.
type Series struct {
	Dataset string  `json:"dataset"`
	Shape   []int64 `json:"shape,omitempty"`
	// Type is that of a sample, such as "complex int16".
	Type string `json:"type,omitempty"`
	// Fields names the columns of a table, or the channels.
	Fields []string `json:"fields,omitempty"`
	// Samples is the length of each channel, or 0 if the time axis is unknown.
	Samples  int64 `json:"samples"`
	Channels int64 `json:"channels"`
	TimeAxis int   `json:"time_axis"`
	// These are as in [Info].
	Rate      Quantity `json:"sample_rate,omitzero"`
	Center    Quantity `json:"center_frequency,omitzero"`
	StartTime Quantity `json:"start_time,omitzero"`
	Units     string   `json:"units,omitempty"`
	Notes     []string `json:"notes,omitempty"`
	// Storage gives the layout and the filters.
	Storage string `json:"storage,omitempty"`
	// Purpose is set, as to "time axis" or "flags", for an array that is read
	// only if it is named.
	Purpose string `json:"purpose,omitempty"`
	// Problem says why it cannot be read, or not without a flag.
	Problem string `json:"problem,omitempty"`
}

// List describes every array of numbers outside /tonewalk, and every object
// that cannot be opened. Of several files in a row, it describes the first.
func (r *Recording) List(ctx context.Context) ([]Series, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	objects, purposes, err := r.first.survey(ctx)
	if err != nil {
		return nil, err
	}
	list := make([]Series, len(objects))
	for i, o := range objects {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		list[i] = Series{Dataset: o.Path, Shape: o.Shape, Purpose: purposes[o]}
		err := o.describeSeries(ctx, &list[i])
		if err == nil && r.digitalRF && convention.IsDigitalRF(node{o}) {
			err = r.describeDigitalRF(ctx, &list[i])
		}
		if err != nil {
			list[i].Problem = err.Error()
		}
	}
	return list, nil
}

// describeSeries fills in as much as can be known.
func (o *object) describeSeries(ctx context.Context, s *Series) error {
	if o.err != nil {
		return o.err
	}
	signals := o.signals()
	if s.Type = signals[0].TypeName(signals[0].IsComplex()); len(signals) > 1 {
		s.Fields = fieldNames(signals)
	}
	if stack := o.asStack(ctx, request{}); stack != nil && stack.describe(ctx, s) {
		return nil
	}
	v, err := o.view(ctx, request{})
	if err != nil {
		var t timing
		s.Rate, _ = t.settle(o.nearClaims(), quantity.Rate, "rate", "--rate") // the first problem is enough
		return err
	}
	s.Samples, s.Channels, s.TimeAxis = v.ranges[v.time].Count, v.arrangement.channels(), v.time
	var t timing
	var timingErr error
	if s.Purpose == "" {
		t, timingErr = o.findTiming(ctx, request{}, v.arrangement, 0)
	}
	if t.runs != nil {
		s.Samples = endOf(t.runs)
	}
	if columns, names := v.columns(Query{}); v.names != nil && s.Fields == nil && (signals[0].Name == "" || o.convention().Fields != nil) {
		s.Fields, s.Channels = names, int64(len(columns))
	}
	info := v.describe(t, signals[0], signals[0].IsComplex() || v.paired)
	s.Type, s.Units, s.Rate, s.Center, s.StartTime = info.Type, info.Units, info.Rate, info.Center, info.StartTime
	if s.Purpose != "" {
		return nil
	}
	if s.Notes = info.Notes; o.convention().Caveat != "" {
		return errors.New(o.convention().Caveat)
	}
	a, err := o.OpenOnce()
	if err != nil {
		return err
	}
	s.Storage = a.Storage
	return errors.Join(cmp.Or(a.CheckFilled(v.line(0)), timingErr), a.Close())
}
