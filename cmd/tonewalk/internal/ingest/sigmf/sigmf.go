// Package sigmf reads recordings in the Signal Metadata Format: a pair of files, or an archive.
package sigmf

import (
	"archive/tar"
	"archive/zip"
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
		return errIncomplete
	}
	s.Data = samples
	return s.applyMetadata(meta)
}

// ReadZip unpacks the one recording in a zip archive.
func ReadZip(into *source.Source, archive *zip.Reader) error {
	parts := map[string]*io.SectionReader{}
	for _, member := range archive.File {
		extension := filepath.Ext(member.Name)
		if _, isPart := Base(member.Name); !isPart || strings.HasPrefix(filepath.Base(member.Name), "._") {
			continue
		} else if parts[extension] != nil {
			return errors.New("holds several recordings; unpack it and import each .sigmf-meta")
		}
		stream, err := member.Open()
		if err != nil {
			return source.ErrPacking(err)
		}
		if parts[extension], err = into.Unpack(stream); err != nil {
			return err
		}
	}
	if len(parts) < 2 {
		return errIncomplete
	}
	into.Data = parts[sigmfData]
	return Apply(into, parts[sigmfMeta])
}

var errIncomplete = errors.New("is an archive without a .sigmf-meta and a .sigmf-data")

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
