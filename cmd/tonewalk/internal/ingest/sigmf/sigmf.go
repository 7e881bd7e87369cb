// Package sigmf reads recordings in the Signal Metadata Format: a pair of files, or an archive.
package sigmf

import (
	"archive/tar"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// file is a recording that is being read in this format.
type file struct{ *source.Source }

const (
	sigmfMeta, sigmfData = ".sigmf-meta", ".sigmf-data"
	maxMetaBytes         = 64 << 20
	maxStretches         = 1000
)

// metadata is the part of SigMF's core namespace that bears on the samples.
type metadata struct {
	Global struct {
		Datatype      string `json:"core:datatype"`
		SampleRate    any    `json:"core:sample_rate"`
		Channels      *count `json:"core:num_channels"`
		Dataset       string `json:"core:dataset"`
		Offset        count  `json:"core:offset"`
		TrailingBytes count  `json:"core:trailing_bytes"`
		SHA512        string `json:"core:sha512"`
		MetadataOnly  bool   `json:"core:metadata_only"`
	} `json:"global"`
	Captures []capture `json:"captures"`

	text []byte
}

type capture struct {
	Start       count  `json:"core:sample_start"`
	GlobalIndex *count `json:"core:global_index"`
	HeaderBytes count  `json:"core:header_bytes"`
	Frequency   any    `json:"core:frequency"`
	Datetime    string `json:"core:datetime"`
}

// count is a whole number, which some writers spell 1.0 or "1".
type count int64

func (c *count) UnmarshalJSON(text []byte) error {
	var number json.Number
	if err := json.Unmarshal(text, &number); err == nil {
		if whole, err := cmp.Or(number, "0").Int64(); err == nil && whole >= 0 {
			*c = count(whole)
			return nil
		}
		if x, err := number.Float64(); err == nil && x >= 0 && x < 1<<53 && x == math.Floor(x) {
			*c = count(x)
			return nil
		}
	}
	return fmt.Errorf("%.40s is not a count", text)
}

// Base returns the path of a SigMF pair without its extension.
func Base(path string) (string, bool) {
	extension := filepath.Ext(path)
	return strings.TrimSuffix(path, extension), extension == sigmfMeta || extension == sigmfData
}

// OpenPair opens the two files whose path, without an extension, is base.
func OpenPair(into *source.Source, base string) error {
	s := file{into}
	if err := s.OpenData(base + sigmfMeta); err != nil {
		return err
	}
	meta, err := parseMetadata(s.Data)
	if err = errors.Join(err, s.Close()); err != nil {
		return err
	}
	samples := base + sigmfData
	if name := meta.Global.Dataset; name != "" {
		samples = filepath.Join(filepath.Dir(base), filepath.Base(name)) // the format allows no other directory
	}
	if err := s.OpenData(samples); err != nil {
		return err
	}
	return s.applyMetadata(meta)
}

// ReadTar finds the one recording in a tar file, and reads it in place.
func ReadTar(into *source.Source) error {
	s := file{into}
	var meta *metadata
	var samples *io.SectionReader
	for archive := tar.NewReader(s.Data); ; {
		entry, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return fmt.Errorf("is a damaged archive: %w", err)
		}
		switch extension := filepath.Ext(entry.Name); {
		case entry.Typeflag != tar.TypeReg || strings.HasPrefix(filepath.Base(entry.Name), "._"): // macOS adds those
		case extension == sigmfMeta && meta != nil, extension == sigmfData && samples != nil, entry.PAXRecords["GNU.sparse.major"] != "":
			return errors.New("holds several recordings, or a sparse one; unpack it with tar and import each .sigmf-meta")
		case extension == sigmfMeta:
			if meta, err = parseMetadata(archive); err != nil {
				return err
			}
		case extension == sigmfData:
			at, _ := s.Data.Seek(0, io.SeekCurrent)
			if entry.Size > s.Data.Size()-at {
				return errors.New("is cut short; copy it again")
			}
			samples = io.NewSectionReader(s.Data, at, entry.Size)
		}
	}
	if meta == nil || samples == nil {
		return errors.New("is an archive without a .sigmf-meta and a .sigmf-data")
	}
	s.Data = samples
	return s.applyMetadata(meta)
}

// Apply describes samples that are open already by their metadata.
func Apply(into *source.Source, text io.Reader) error {
	meta, err := parseMetadata(text)
	if err != nil {
		return err
	}
	return file{into}.applyMetadata(meta)
}

func parseMetadata(r io.Reader) (*metadata, error) {
	// Editors on Windows add a byte-order mark, or save UTF-16.
	text, err := io.ReadAll(transform.NewReader(io.LimitReader(r, maxMetaBytes+1), unicode.BOMOverride(unicode.UTF8.NewDecoder())))
	if err != nil {
		return nil, err
	}
	if len(text) > maxMetaBytes {
		return nil, fmt.Errorf("its metadata is larger than %d MiB", maxMetaBytes>>20)
	}
	meta := &metadata{text: text}
	err = json.Unmarshal(text, meta)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(text[:min(int(syntax.Offset), len(text))], []byte("\n"))
		return nil, fmt.Errorf("its metadata is not JSON in UTF-8: line %d: %w", line, err)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, fmt.Errorf("its metadata is not SigMF: %s is a JSON %s", cmp.Or(mismatch.Field, "the whole"), mismatch.Value)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("its metadata is not SigMF: %w", err)
	case meta.Global.Datatype == "":
		return nil, errors.New("its metadata is not SigMF: it has no core:datatype")
	case meta.Global.MetadataOnly && meta.Global.Dataset == "":
		return nil, errors.New("is metadata only, with no samples")
	}
	return meta, nil
}

func (s file) applyMetadata(meta *metadata) (err error) {
	global := meta.Global
	s.Kind, s.SHA512 = "SigMF", strings.ToLower(strings.TrimSpace(global.SHA512))
	s.Attrs = h5io.Attrs{{Name: "sigmf_metadata", Value: string(meta.text)}}
	if s.Encoding, err = source.ParseEncoding(strings.TrimSpace(global.Datatype)); err != nil {
		return fmt.Errorf("core:datatype: %w", err)
	}
	if global.Channels != nil {
		if s.Channels = int(*global.Channels); s.Channels < 1 || s.Channels > source.MaxChannels {
			return fmt.Errorf("core:num_channels must be from 1 to %d", source.MaxChannels)
		}
	}
	if global.SampleRate != nil {
		if s.Rate, err = quantity.Read(quantity.Rate, global.SampleRate, ""); err != nil {
			return fmt.Errorf("core:sample_rate: %w", err)
		}
	}
	captures := meta.Captures
	if len(captures) == 0 {
		captures = []capture{{Start: global.Offset}}
	}
	// Indices count from core:offset, though some writers count from the file's start.
	skipped := int64(captures[0].Start)
	if captures[0].Start >= global.Offset {
		skipped -= int64(global.Offset)
	}
	return s.addCaptures(captures, skipped, s.Data.Size()-int64(global.TrailingBytes))
}

// addCaptures lays out the captures, which follow some skipped samples and
// stop at the byte end. Those that continue each other make one stretch.
func (s file) addCaptures(captures []capture, skipped, end int64) error {
	outside := errors.New("its captures are out of order, or lie beyond the end of the samples")
	if skipped > end/s.FrameBytes() || end < 0 {
		return outside
	}
	if skipped > 0 {
		s.Notef("the first %d samples belong to no capture, and are left out", skipped)
	}
	at, opening := skipped*s.FrameBytes(), captures[0]
	for i, c := range captures {
		if int64(c.HeaderBytes) > end-at {
			return outside
		}
		at += int64(c.HeaderBytes)
		size := end - at
		if i+1 < len(captures) {
			frames := int64(captures[i+1].Start - c.Start)
			if frames < 0 || frames > size/s.FrameBytes() {
				return outside
			}
			size = frames * s.FrameBytes()
		}
		stretch := source.Stretch{Start: c.Datetime}
		if c.Frequency != nil {
			hertz, err := quantity.Read(quantity.Center, c.Frequency, "")
			if err != nil {
				return fmt.Errorf("core:frequency: %w", err)
			}
			stretch.Center = &hertz
		}
		if n := len(s.Stretches); n > 0 && s.continues(s.Stretches[n-1], opening, stretch, c) {
			s.Stretches[n-1].Extend(s.Source, at, size)
		} else if s.Add(stretch, at, size); len(s.Stretches) > n {
			opening = c
		}
		if at += size; len(s.Stretches) > maxStretches {
			return fmt.Errorf("is interrupted or retuned more than %d times, so it is not one recording of a tone", maxStretches)
		}
	}
	return nil
}

// continues reports whether a capture follows, with no gap and no retuning,
// the stretch that began with opening.
func (s file) continues(last source.Stretch, opening capture, next source.Stretch, c capture) bool {
	if (last.Center == nil) != (next.Center == nil) || last.Center != nil && *last.Center != *next.Center {
		return false
	}
	if c.GlobalIndex != nil {
		return *c.GlobalIndex-*cmp.Or(opening.GlobalIndex, &opening.Start) == c.Start-opening.Start
	}
	began, errBegan := quantity.Read(quantity.Start, opening.Datetime, "")
	now, errNow := quantity.Read(quantity.Start, c.Datetime, "")
	if errBegan != nil || errNow != nil || s.Rate == 0 {
		return true
	}
	const clockJitter = 1e-3 // seconds
	return math.Abs(now-began-float64(c.Start-opening.Start)/s.Rate) <= max(clockJitter, 0.5/s.Rate)
}
