package ingest

import (
	"bytes"
	"context"
	"crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/h5io"
)

const (
	program   = "tonewalk import"
	notesAttr = "import_notes"
)

// Dataset returns the name under which a stretch is stored.
func (s *Source) Dataset(stretch int) string {
	name := source.SamplesPath[1:]
	if s.Encoding.Complex {
		name = source.IQPath[1:]
	}
	if len(s.Stretches) > 1 {
		return fmt.Sprintf("%s_%0*d", name, len(fmt.Sprint(len(s.Stretches)-1)), stretch)
	}
	return name
}

// Write creates the HDF5 file at path, whole or not at all, and never replaces
// one. It calls progress with the bytes done and the bytes in all.
func (s *Source) Write(ctx context.Context, path string, progress func(done, total int64)) error {
	return s.write(ctx, func() (*h5io.Tx, error) { return h5io.Create(ctx, path) }, &h5io.Group{}, progress)
}

// write stores the source in the transaction that begin starts, and adds a group to the root.
func (s *Source) write(ctx context.Context, begin func() (*h5io.Tx, error), more *h5io.Group, progress func(done, total int64)) (err error) {
	group, groupCtx := errgroup.WithContext(ctx)
	tx, err := begin()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, tx.Rollback()) }()
	group.Go(func() error { return s.verify(groupCtx) })
	group.Go(func() error {
		err := errors.Join(s.putRoot(tx), tx.Put("/", more))
		for i := 0; i < len(s.Arrays) && err == nil; i++ {
			err = s.copyArray(groupCtx, tx, s.Arrays[i], progress)
		}
		for i := 0; i < len(s.Stretches) && err == nil; i++ {
			err = s.copyStretch(groupCtx, tx, i, progress)
		}
		return err
	})
	if err := group.Wait(); err != nil {
		return err
	}
	return tx.Commit()
}

// putRoot stores what the source says of itself, and where the samples came from.
func (s *Source) putRoot(tx *h5io.Tx) error {
	for _, l := range s.Labels {
		if err := tx.Put(l.Group, &h5io.Group{Attrs: h5io.Attrs{l.Attr}}); err != nil {
			return err
		}
	}
	format := s.Kind
	if len(s.Stretches) > 0 {
		format += " " + s.Encoding.String()
	}
	root := append(h5io.Attrs{
		{Name: "program", Value: program},
		{Name: "source_file", Value: filepath.Base(s.Path)},
		{Name: "source_format", Value: format},
	}, s.Attrs...)
	if len(s.Notes) > 0 {
		root = append(root, h5io.Attr{Name: notesAttr, Value: s.Notes})
	}
	return tx.Put("/", &h5io.Group{Attrs: root})
}

func (s *Source) copyArray(ctx context.Context, tx *h5io.Tx, a *source.Array, progress func(done, total int64)) error {
	const batchBytes = 16 << 20 // makes long reads even of an array that is stored by columns
	group, name := filepath.Split(a.Path)
	d := &h5io.Dataset{Name: name, Attrs: a.Attrs, Shape: a.Shape(), Dims: a.Dims, Data: a.Number.Decode([]byte{}, a.IsComplex())}
	if a.IsSmall() {
		var err error
		if d.Data, err = a.Read(0, a.Rows()); err != nil {
			return fmt.Errorf("%s: %w", s.Path, err)
		}
		return tx.Put(group, &h5io.Group{Datasets: []*h5io.Dataset{d}})
	}
	rows, err := tx.Rows(group, d)
	if err != nil {
		return err
	}
	perChunk := int64(rows.RowsPerChunk())
	batch := perChunk * max(1, batchBytes/(perChunk*a.RowBytes()))
	for first := int64(0); first < a.Rows(); first += batch {
		progress(first, a.Rows())
		values, err := a.Read(first, min(batch, a.Rows()-first))
		if err = errors.Join(err, ctx.Err()); err != nil {
			return fmt.Errorf("%s: %w", s.Path, err)
		}
		if err := rows.Write(int(first), values); err != nil {
			return err
		}
	}
	return nil
}

// verify checks the samples against the checksum that came with them, if any.
func (s *Source) verify(ctx context.Context) error {
	if s.SHA512 == "" {
		return nil
	}
	hash := sha512.New()
	if err := digestOf(ctx, hash, s.Data); err != nil {
		return err
	}
	if hex.EncodeToString(hash.Sum(nil)) != s.SHA512 {
		return fmt.Errorf("%s: the samples do not match core:sha512; copy them again, or remove that entry to import them anyway", s.Path)
	}
	return nil
}

// digestOf feeds a hash, and can be interrupted.
func digestOf(ctx context.Context, hash io.Writer, data *io.SectionReader) error {
	const piece = 4 << 20
	for at := int64(0); at < data.Size(); at += piece {
		if _, err := io.Copy(hash, io.NewSectionReader(data, at, piece)); err != nil || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
	}
	return nil
}

// layout describes the dataset of a stretch: time, then channels if there are
// several, then the two parts if they are integers.
func (s *Source) layout(i int) *h5io.Dataset {
	stretch := s.Stretches[i]
	d := &h5io.Dataset{Name: s.Dataset(i), Shape: []int{int(stretch.Samples)}, Data: s.Encoding.Decode([]byte{})}
	axes := []string{"time"}
	if s.Channels > 1 {
		d.Shape, axes = append(d.Shape, s.Channels), append(axes, "channel")
	}
	if s.Encoding.Complex && s.Encoding.Kind != 'f' {
		d.Shape, axes = append(d.Shape, 2), append(axes, "iq")
	}
	d.Attrs = h5io.Attrs{
		{Name: "long_name", Value: "samples of " + filepath.Base(s.Path)},
		{Name: "units", Value: "1"},
		{Name: "axes", Value: strings.Join(axes, ",")},
	}
	if s.Rate != 0 {
		d.Attrs = append(d.Attrs, h5io.Attr{Name: "sample_rate", Value: s.Rate}, h5io.Attr{Name: "sample_rate_units", Value: "Hz"})
	}
	if stretch.Center != nil {
		d.Attrs = append(d.Attrs, h5io.Attr{Name: "center_frequency", Value: *stretch.Center},
			h5io.Attr{Name: "center_frequency_units", Value: "Hz"})
	}
	if slices.ContainsFunc(stretch.Extents, func(e source.Extent) bool { return e.Offset == source.Lost }) {
		fill := source.AsFloats(s.Encoding.Decode(bytes.Repeat([]byte{source.LostByte}, int(s.FrameBytes()))))
		d.Attrs = append(d.Attrs, h5io.Attr{Name: "_FillValue", Value: fill[0]})
	}
	if stretch.Start != "" {
		d.Attrs = append(d.Attrs, h5io.Attr{Name: "start_time", Value: stretch.Start})
	}
	return d
}

func (s *Source) copyStretch(ctx context.Context, tx *h5io.Tx, i int, progress func(done, total int64)) error {
	rows, err := tx.Rows("/", s.layout(i))
	if err != nil {
		return err
	}
	stretch := s.Stretches[i]
	sections := make([]io.Reader, len(stretch.Extents))
	for j, e := range stretch.Extents {
		if sections[j] = io.NewSectionReader(s.Data, e.Offset, e.Size); e.Offset == source.Lost {
			sections[j] = io.LimitReader(filler{}, e.Size)
		}
	}
	frames, perChunk := io.MultiReader(sections...), int64(rows.RowsPerChunk())
	buffer := make([]byte, perChunk*s.FrameBytes())
	for first := int64(0); first < stretch.Samples; first += perChunk {
		if err := ctx.Err(); err != nil {
			return err
		}
		progress(stretch.Extents[0].Offset+first*s.FrameBytes(), s.Data.Size())
		stored := buffer[:min(perChunk, stretch.Samples-first)*s.FrameBytes()]
		if _, err := io.ReadFull(frames, stored); err != nil {
			return fmt.Errorf("%s: cannot read the samples: %w", s.Path, err)
		}
		if err := rows.Write(int(first), s.Encoding.Decode(stored)); err != nil {
			return err
		}
	}
	return nil
}

// filler reads as frames that were lost.
type filler struct{}

func (filler) Read(dst []byte) (int, error) {
	for i := range dst {
		dst[i] = source.LostByte
	}
	return len(dst), nil
}
