package pipeline

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/view"
	"github.com/tonewalk/tonewalk/schemas"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/spectra"
)

// bulk returns the writer of the one result that is too large for memory, or
// nil if it is not to be stored.
func (r *runner) bulk() *analysis.Bulk {
	if r.asked.Spectra == NoSpectra {
		return nil
	}
	return &analysis.Bulk{Params: map[string]any{"spectra": r.asked.Spectra}, Write: r.writeSpectra}
}

// writeSpectra streams the block spectra into the file. Where the stored rows
// still hold, it computes only those of the new blocks.
func (r *runner) writeSpectra(ctx context.Context, step *analysis.Step) (*h5io.Group, error) {
	cut, err := r.tone.Cut()
	if err != nil {
		return nil, err
	}
	signal, err := r.tone.Shown(ctx, cut)
	if err != nil {
		return nil, err
	}
	blocks, err := signal.Blocks(cut.BlockLength)
	if err != nil {
		return nil, err
	}
	design := hash(spectra.Version, r.asked.Spectra, r.record.Conditioning(), signal.Design(), blocks.Length, r.info.Units)
	if cut.HasOwnBand() {
		design = hash(design, cut.BandLow, cut.BandHigh)
	}
	if joining := r.record.Joining(); joining != nil {
		design = hash(design, joining)
	}
	old, err := r.lastingPeaks(ctx, step.Layout, design)
	if err != nil {
		return nil, err
	}
	sink := &spectraSink{layout: step.Layout, units: r.record.Spelling(), blocks: blocks, complex: r.asked.Spectra == ComplexSpectra}
	if err := r.change(func(tx *h5io.Tx) error {
		if old == nil && r.stored.Group(step.Name) != nil {
			if err := r.job.store.retire(tx, r.path(step.Name)); err != nil {
				return err
			}
		}
		return sink.open(tx, runPath(r.runName()))
	}); err != nil {
		return nil, err
	}

	options := sink.options()
	if old != nil && !r.job.Force {
		if options.First, err = r.settledBlocks(blocks, len(old.Bin), signal.Unsettled()); err != nil {
			return nil, err
		}
		r.tasks[slices.Index(r.tone.Steps, step)].why += fmt.Sprintf("; the stored spectra of %d blocks hold, and %d are added", options.First, blocks.Count-options.First)
	}
	peaks, err := spectra.Compute(ctx, blocks, options)
	if err != nil {
		return nil, err
	}
	if options.First > 0 {
		copy(peaks.Bin[:options.First], old.Bin)
		copy(peaks.Power[:options.First], old.Power)
		copy(peaks.Mean[:options.First], old.Mean)
	}
	return codec.Encode(sink.layout, &struct {
		spectra.Peaks
		Design string `h5:"design"`
	}{*peaks, design}, r.record.Spelling())
}

// lastingPeaks returns the peaks of the stored spectra if the new spectra
// would begin with the same rows, and else nil.
func (r *runner) lastingPeaks(ctx context.Context, layout schemas.Group, design string) (*spectra.Peaks, error) {
	stored := r.stored.Group(layout.Name)
	// An earlier release may have linked a weaker tone's to those of the strongest.
	if stored == nil || r.strongest != nil || stored.Attrs.Text("design") != design || len(codec.Check(layout, stored)) > 0 {
		return nil, nil
	}
	if same, err := r.begins(ctx, r.before); !same || err != nil {
		return nil, err
	}
	peaks := new(spectra.Peaks)
	return peaks, codec.Decode(stored, peaks)
}

// settledBlocks returns how many of the stored blocks no new sample can change.
// Stored zeros at the old end of the record may have become the start of a gap.
func (r *runner) settledBlocks(blocks *baseband.Blocks, stored, unsettled int) (int, error) {
	const longest = 1 << 16 // a longer run was a gap already
	n, width := min(longest, r.before.SourceLength), r.reader.width()
	tail := make([]float64, int(n)*width)
	if err := r.reader.ReadFloat64(tail, r.before.SourceLength-n); err != nil {
		return 0, err
	}
	slices.Reverse(tail)
	zeros := slices.IndexFunc(tail, func(x float64) bool { return x != 0 && x != r.reader.Blank() })
	if zeros < 0 {
		zeros = len(tail)
	}
	hop := blocks.Length - blocks.Length/blocks.N
	return max(0, min(stored, blocks.Count)-(zeros/width+unsettled+hop-1)/hop), nil
}

// spectraSink writes rows of spectra in the units of the source.
type spectraSink struct {
	layout  schemas.Group
	units   codec.Units
	blocks  *baseband.Blocks
	complex bool

	power, coefficients *h5io.RowWriter
	buffers             sync.Pool // of *widened
}

type widened struct {
	power        []float64
	coefficients []complex128
}

// needsDouble reports whether power could leave the range of a float32.
func (s *spectraSink) needsDouble() bool {
	const headroom = 30 // powers of two, in amplitude
	return math.Abs(math.Log2(s.blocks.Scale)) > headroom
}

// open writes the axes and readies the datasets that take the rows.
func (s *spectraSink) open(tx *h5io.Tx, run string) error {
	dataset := func(name string, data any, shape ...int) *h5io.Dataset {
		field, _ := s.layout.Field(name)
		return codec.Dataset(field, shape, data, s.units)
	}
	b := s.blocks
	times, frequencies := make([]float64, b.Count), make([]float64, b.Bins)
	for k := range times {
		times[k] = b.Time(k)
	}
	for bin := range frequencies {
		frequencies[bin] = b.Frequency(float64(bin))
	}
	power, coefficients := dataset("power", []float32{}, b.Count, b.Bins), dataset("coefficients", []complex64{}, b.Count, b.Bins)
	if s.needsDouble() {
		power.Data, coefficients.Data = []float64{}, []complex128{}
	}
	group := &h5io.Group{
		Name:     s.layout.Name,
		Attrs:    codec.NeXus(s.layout, &h5io.Group{Datasets: []*h5io.Dataset{power}}),
		Datasets: []*h5io.Dataset{dataset("time", times, b.Count), dataset("frequency", frequencies, b.Bins)},
	}
	err := tx.Put(run, group)
	if err == nil {
		s.power, err = tx.Rows(run+"/"+s.layout.Name, power)
	}
	if group.Datasets = append(group.Datasets, power); err == nil {
		err = view.AddLinked(tx, run, group)
	}
	if err == nil && s.complex {
		s.coefficients, err = tx.Rows(run+"/"+s.layout.Name, coefficients)
	}
	return err
}

func (s *spectraSink) options() spectra.Options {
	options := spectra.Options{Power: true, Coefficients: s.complex, RowsPerBatch: s.power.RowsPerChunk()}
	if s.needsDouble() {
		options.Sink = s.writeDouble
	} else {
		options.Gain = s.blocks.Scale
		options.Sink = func(rows spectra.Rows) error { return s.write(rows.First, rows.Power, rows.Coefficients) }
	}
	return options
}

func (s *spectraSink) writeDouble(rows spectra.Rows) error {
	wide, ok := s.buffers.Get().(*widened)
	if !ok {
		wide = new(widened)
	}
	defer s.buffers.Put(wide)
	scale := s.blocks.Scale
	wide.power = slices.Grow(wide.power[:0], len(rows.Power))
	for _, p := range rows.Power {
		wide.power = append(wide.power, float64(p)*scale*scale)
	}
	wide.coefficients = slices.Grow(wide.coefficients[:0], len(rows.Coefficients))
	for _, c := range rows.Coefficients {
		wide.coefficients = append(wide.coefficients, complex(float64(real(c))*scale, float64(imag(c))*scale))
	}
	return s.write(rows.First, wide.power, wide.coefficients)
}

func (s *spectraSink) write(first int, power, coefficients any) error {
	if err := s.power.Write(first, power); err != nil || !s.complex {
		return err
	}
	return s.coefficients.Write(first, coefficients)
}
