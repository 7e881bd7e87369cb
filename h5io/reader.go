package h5io

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/zeebo/xxh3"

	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
)

// Info describes one selected series.
type Info struct {
	// Dataset is its HDF5 path.
	Dataset string
	// Part names the field, slice, channel and times that were picked, such as
	// "ch3". It is empty for a whole dataset, and does not change as that grows.
	Part string
	// Query selects this series, and no other, again.
	Query Query
	// Type is that of the stored samples, such as "complex int16".
	Type  string
	Units string
	// ErrorUnits are those of [Reader.Errors], if they have their own.
	ErrorUnits string
	// Packing turns what is read into what the file means. It changes no
	// frequency in a waveform, and so is left to those who need the values.
	Packing Packing
	// Rate and Center are in Hz. On uneven times the rate is one over the median spacing.
	Rate, Center Quantity
	// StartTime is that of the dataset's first sample, in seconds on the file's
	// own clock. Dates are counted from 1970.
	StartTime Quantity
	// First is the number of samples, at Rate, before the first selected one.
	First int64
	// Offset is the time of the first selected sample in seconds, if the times are uneven.
	Offset float64
	// Transformed is set if the file holds the Fourier transforms of the samples, in a band.
	Transformed bool
	// Notes holds what was assumed or passed over, for the user to see.
	Notes []string
}

// Packing says that a sample x stands for Scale*x + Offset, in Units.
type Packing struct {
	Scale, Offset float64
	Units         string
}

// Reader streams one series. Its read methods may be called from many
// goroutines at once, until it or its Recording is closed.
type Reader struct {
	file                string
	info                Info
	count               int64
	isComplex, isDouble bool
	blank               float64
	bridge              int
	stream              stream.Stream
	times, errors       []float64
	stamps              func() ([]float64, error)
}

// Info describes the series.
func (r *Reader) Info() Info { return r.info }

// Len returns the number of samples.
func (r *Reader) Len() int64 { return r.count }

// IsComplex reports whether a sample has two values.
func (r *Reader) IsComplex() bool { return r.isComplex }

// IsDouble reports whether float32 would lose precision or range.
func (r *Reader) IsDouble() bool { return r.isDouble }

// Blank returns what a stored zero reads as: 0, unless the samples are unsigned.
// Recorders write runs of it where they lost data.
func (r *Reader) Blank() float64 { return r.blank }

// Times returns the time of each sample, in seconds from the first and never decreasing.
// It is nil if the samples are even. They are read in this order, whatever the file's.
func (r *Reader) Times() []float64 { return r.times }

// Errors returns the standard error of each sample, or nil unless [Query.Errors] names them.
func (r *Reader) Errors() []float64 { return r.errors }

// Stamps reads the times, in seconds, that the file gives to samples which are taken as
// even, with NaN in the gaps. It returns nil if they say no more than the rate does.
func (r *Reader) Stamps() ([]float64, error) {
	if r.stamps == nil {
		return nil, nil
	}
	return r.stamps()
}

// longestBridged is the longest dropout that may be interpolated. The model that
// does so looks this far to either side.
const longestBridged = 32

// Bridge returns the length up to which a gap is better interpolated than left
// to spoil all round it. It is 0 unless a time axis shows dropouts.
func (r *Reader) Bridge() int { return r.bridge }

// ReadFloat32 fills dst with the samples from index first on: one value for a
// real sample, a real and an imaginary value for a complex one. Missing
// samples read as NaN.
func (r *Reader) ReadFloat32(dst []float32, first int64) error {
	return r.read(sample.Buffer{Single: dst}, first)
}

// ReadFloat64 is [Reader.ReadFloat32] in double precision.
func (r *Reader) ReadFloat64(dst []float64, first int64) error {
	return r.read(sample.Buffer{Double: dst}, first)
}

func valuesPerSample(isComplex bool) int {
	if isComplex {
		return 2
	}
	return 1
}

func (r *Reader) read(dst sample.Buffer, first int64) error {
	values := valuesPerSample(r.isComplex)
	if dst.Len()%values != 0 {
		return r.fail(errors.New("complex samples need room for an even number of values"))
	}
	if err := r.check(first, int64(dst.Len()/values)); err != nil {
		return err
	}
	return r.fail(r.stream.Read(dst, first))
}

// Digest returns a hash of the stored bytes behind the first samples, and of
// all that decides how they are read. It does not change when the dataset
// grows. Reads feed it as they go, so after a pass over the series it costs
// little; on its own it runs on every core, and decompresses at most one chunk.
func (r *Reader) Digest(ctx context.Context, samples int64) (string, error) {
	if err := r.check(0, samples); err != nil {
		return "", err
	}
	hash, err := r.stream.Digest(ctx, samples)
	if err != nil {
		return "", r.fail(err)
	}
	for _, beside := range [][]float64{r.times, r.errors} {
		if beside != nil {
			hash = storage.Combine(hash, xxh3.Hash128(sample.Buffer{Double: beside[:samples]}.Bytes()))
		}
	}
	return fmt.Sprintf("%016x%016x", hash.Hi, hash.Lo), nil
}

func (r *Reader) check(first, count int64) error {
	if r.stream == nil {
		return r.fail(os.ErrClosed)
	}
	if first < 0 || count < 0 || count > r.count-first {
		return r.fail(fmt.Errorf("%d samples from %d lie outside the series of %d", count, first, r.count))
	}
	return nil
}

func (r *Reader) fail(err error) error {
	if _, located := errors.AsType[*Error](err); located || err == nil {
		return err
	}
	return &Error{File: r.file, Object: r.info.Dataset, Err: err}
}

// Close releases the reader's buffers and files.
func (r *Reader) Close() error {
	closer, hasFiles := r.stream.(io.Closer)
	if r.stream = nil; hasFiles {
		return closer.Close()
	}
	return nil
}
