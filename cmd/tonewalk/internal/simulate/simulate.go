// Package simulate writes a record of the signal model to a new HDF5 file: the
// samples in /iq, and the true tracks and the parameters in /truth.
package simulate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/version"
)

// maxBlocks bounds the memory of the true tracks. It is also the most that an
// analysis takes.
const maxBlocks = 1 << 25

// Recording is a signal sampled at Rate Hz.
type Recording struct {
	synth.Signal
	Rate float64
	// Dates, if they have a count, make it a log.
	Dates synth.Dates
}

// Validate reports what, if anything, makes the recording impossible.
func (r Recording) Validate() error {
	switch {
	case !(r.Rate >= 1e-30 && r.Rate <= 1e30):
		return fmt.Errorf("the sample rate must lie between 1e-30 and 1e30 Hz, not %g", r.Rate)
	case r.Blocks > maxBlocks:
		return fmt.Errorf("%d blocks are more than the limit of 2^25; give a longer --block", r.Blocks)
	case r.Seed > math.MaxInt64:
		return fmt.Errorf("the seed must be below 2^63, not %d", r.Seed)
	case r.Dates.Count != 0 && r.Dates.Validate(r.Signal) != nil:
		return r.Dates.Validate(r.Signal)
	}
	return r.Signal.Validate()
}

// Write streams the recording to a file that must not exist, and that appears
// whole or not at all. It calls progress with the samples written so far.
func (r Recording) Write(ctx context.Context, path string, progress func(samples int64)) (err error) {
	if err := r.Validate(); err != nil {
		return err
	}
	stream, err := synth.NewStream(r.Signal)
	if err != nil {
		return err
	}
	tx, err := h5io.Create(ctx, path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, tx.Rollback()) }()
	switch {
	case r.Dates.Count > 0:
		err = r.writeLog(ctx, tx, stream, progress)
	case r.Real:
		err = writeSamples(tx, r, stream.ReadReal, progress)
	default:
		err = writeSamples(tx, r, stream.Read, progress)
	}
	if err != nil {
		return err
	}
	if err := tx.Put("/", r.truth(stream.Tracks())); err != nil {
		return err
	}
	return tx.Commit()
}

func writeSamples[T float32 | complex64](tx *h5io.Tx, r Recording, read func([]T) int, progress func(int64)) error {
	rows, err := tx.Rows("/", &h5io.Dataset{
		Name: "iq", Shape: []int{int(r.Len())}, Data: []T{},
		Attrs: append(label("1", "simulated samples"), h5io.Attr{Name: "sample_rate", Value: r.Rate}),
	})
	if err != nil {
		return err
	}
	chunk := make([]T, rows.RowsPerChunk())
	for first := 0; int64(first) < r.Len(); {
		n := read(chunk)
		if err := rows.Write(first, chunk[:n]); err != nil {
			return err
		}
		first += n
		progress(int64(first))
	}
	return nil
}

// writeLog runs through the samples for their true track, and stores the readings of that.
func (r Recording) writeLog(ctx context.Context, tx *h5io.Tx, stream *synth.Stream, progress func(int64)) error {
	chunk := make([]complex64, 1<<16)
	for made := int64(0); made < r.Len(); progress(made) {
		if made += int64(stream.Read(chunk)); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	times, values, sizes := r.Dates.Read(r.Signal, stream.Tracks()[0])
	name, units, scale := "frequency", "Hz", r.Rate
	if r.Dates.IsPhase {
		name, units, scale = "phase", "cycles", 1
	}
	column := func(name, units, longName string, values []float64, scale float64) *h5io.Dataset {
		floats.Scale(scale, values)
		return &h5io.Dataset{Name: name, Shape: []int{len(values)}, Dims: []string{"time"}, Data: values, Attrs: label(units, longName)}
	}
	return tx.Put("/", &h5io.Group{Datasets: []*h5io.Dataset{
		column("time", "s", "time", times, 1/r.Rate), column(name, units, "simulated readings", values, scale), column("error", units, "standard error", sizes, scale),
	}})
}

// truth lays out the tracks, which it turns from cycles per sample into Hz.
func (r Recording) truth(tracks [][]float64) *h5io.Group {
	series := func(name string, values []float64, attrs h5io.Attrs) *h5io.Dataset {
		return &h5io.Dataset{Name: name, Shape: []int{r.Blocks}, Dims: []string{"time"}, Data: values, Attrs: attrs}
	}
	times := make([]float64, r.Blocks)
	for k := range times {
		times[k] = (float64(k) + 0.5) * float64(r.Block-1) / r.Rate
	}
	group := &h5io.Group{Name: "truth", Attrs: r.parameters(), Datasets: []*h5io.Dataset{series("time", times, label("s", "time"))}}
	for i, tone := range r.Tones() {
		name := "frequency"
		if i > 0 {
			name = fmt.Sprintf("frequency_%d", i+1)
		}
		for k := range tracks[i] {
			tracks[i][k] *= r.Rate
		}
		group.Datasets = append(group.Datasets, series(name, tracks[i], append(label("Hz", "true carrier frequency"), r.toneParameters(tone)...)))
	}
	if len(tracks) > 0 {
		group.Attrs = append(group.Attrs,
			h5io.Attr{Name: "NX_class", Value: "NXdata"}, h5io.Attr{Name: "signal", Value: "frequency"}, h5io.Attr{Name: "axes", Value: "time"})
	}
	return group
}

func label(units, longName string) h5io.Attrs {
	return h5io.Attrs{{Name: "units", Value: units}, {Name: "long_name", Value: longName}}
}

// parameters describes the record and its main tone.
func (r Recording) parameters() h5io.Attrs {
	attrs := h5io.Attrs{
		{Name: "program", Value: "tonewalk simulate"},
		{Name: "version", Value: version.Release},
		{Name: "seed", Value: int64(r.Seed)},
		{Name: "block_length", Value: int64(r.Block)},
		{Name: "blocks", Value: int64(r.Blocks)},
		{Name: "amplitude", Value: r.Amplitude},
		{Name: "offset", Value: real(r.Offset)},
		{Name: "noiseless", Value: flag(r.Noiseless)},
		{Name: "noise_rho", Value: r.NoiseRho},
		{Name: "noise_swing", Value: r.NoiseSwing},
		{Name: "gaps", Value: r.Gaps},
		{Name: "glitches", Value: r.Glitches},
		{Name: "duty", Value: r.Effects.Duty}, {Name: "ring_down", Value: r.Effects.RingDown}, {Name: "resonance", Value: r.Effects.Width},
		{Name: "harmonics", Value: float64(r.Effects.Harmonics)},
		{Name: "echo", Value: r.Effects.Echo}, {Name: "bursts", Value: r.Effects.Bursts}, {Name: "hump", Value: r.Effects.Hump},
	}
	if r.Stretches > 0 {
		attrs = append(attrs, h5io.Attr{Name: "stretches", Value: int64(r.Stretches)}, h5io.Attr{Name: "coverage", Value: r.Coverage})
	}
	if r.Dates.Count > 0 {
		attrs = append(attrs, h5io.Attr{Name: "readings", Value: int64(r.Dates.Count)}, h5io.Attr{Name: "error", Value: r.Dates.Error})
	}
	if r.Kind == synth.Noise {
		return append(attrs, h5io.Attr{Name: "kind", Value: string(r.Kind)})
	}
	return append(attrs, r.toneParameters(r.Tones()[0])...)
}

func (r Recording) toneParameters(t synth.Tone) h5io.Attrs {
	t = t.WithDefaults(r.Block)
	attrs := h5io.Attrs{
		{Name: "kind", Value: string(t.Kind)},
		{Name: "snr", Value: t.SNR},
		{Name: "step", Value: t.Step},
		{Name: "drift", Value: t.Drift},
		{Name: "spacing", Value: t.Spacing},
		{Name: "unaligned", Value: flag(t.Unaligned)},
	}
	for _, attr := range []h5io.Attr{
		{Name: "count", Value: float64(t.Law.Count)}, {Name: "hurst", Value: t.Law.Hurst}, {Name: "white", Value: t.Law.White}, {Name: "walk", Value: t.Law.Walk},
	} {
		if attr.Value != 0.0 {
			attrs = append(attrs, attr)
		}
	}
	if t.Rho != 0 {
		attrs = append(attrs, h5io.Attr{Name: "rho", Value: t.Rho})
	}
	if t.Period != 0 {
		attrs = append(attrs, h5io.Attr{Name: "period", Value: t.Period})
	}
	if t.Start != nil {
		attrs = append(attrs, h5io.Attr{Name: "start_frequency", Value: *t.Start * r.Rate})
	}
	return attrs
}

func flag(set bool) int64 {
	if set {
		return 1
	}
	return 0
}
