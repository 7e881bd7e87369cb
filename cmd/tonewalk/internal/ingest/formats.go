package ingest

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/matlab"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/netcdf"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/npy"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/raw"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/sigmf"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/text"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/wav"
)

// A format is known by the bytes at some offset.
type format struct {
	name   string
	offset int
	magic  string
	// Without read, advice says how to get at the samples.
	read   func(*source.Source) error
	advice string
}

func formats() []format {
	const (
		toWAV  = "convert it to WAV, as with ffmpeg -i IN OUT.wav"
		unpack = "unpack it first"
		export = "save its samples as HDF5, .npy or text"
	)
	return []format{
		{name: "WAV", offset: 8, magic: "WAVE", read: wav.Read},
		{name: "SigMF", offset: 257, magic: "ustar", read: sigmf.ReadTar},
		{name: "NumPy", magic: npy.Magic, read: npy.Read},
		{name: "NumPy", magic: "PK\x03\x04", read: readZip},
		{name: "MATLAB 5", offset: 124, magic: "\x00\x01IM", read: matlab.Read},
		{name: "MATLAB 5", offset: 124, magic: "\x01\x00MI", read: matlab.Read},
		{name: "netCDF-3", magic: "CDF\x01", read: netcdf.Read},
		{name: "netCDF-3", magic: "CDF\x02", read: netcdf.Read},
		{name: "netCDF-3", magic: "CDF\x05", read: netcdf.Read},
		{name: "FLAC", magic: "fLaC", advice: toWAV},
		{name: "Ogg", magic: "OggS\x00", advice: toWAV},
		{name: "MP3", magic: "ID3\x03", advice: toWAV},
		{name: "MP3", magic: "ID3\x04", advice: toWAV},
		{name: "MPEG-4", offset: 4, magic: "ftyp", advice: toWAV},
		{name: "AIFF", offset: 8, magic: "AIF", advice: toWAV},
		{name: "Wave64", magic: "riff\x2e\x91", advice: toWAV},
		{name: "bzip2", offset: 4, magic: "1AY&SY", advice: unpack},
		{name: "xz", magic: "\xfd7zXZ", advice: unpack},
		{name: "Zstandard", magic: "\x28\xb5\x2f\xfd", advice: unpack},
		{name: "HDF4", magic: "\x0e\x03\x13\x01", advice: "convert it with h4toh5"},
		{name: "TDMS", magic: "TDSm", advice: "convert it with npTDMS's as_hdf"},
		{name: "Parquet", magic: "PAR1\x15", advice: export},
		{name: "FITS", magic: "SIMPLE  =", advice: export},
		{name: "GWF frame", magic: "IGWD\x00", advice: export},
		{name: "Microsoft Office", magic: "\xd0\xcf\x11\xe0", advice: "save it as CSV"},
	}
}

func formatOf(head []byte) format {
	for _, f := range formats() {
		if bytes.HasPrefix(head[min(f.offset, len(head)):], []byte(f.magic)) {
			return f
		}
	}
	return format{}
}

// recognise tells the format of a single file by its first bytes, and failing
// that by its name.
func (s *Source) recognise() error {
	name, zipped := strings.CutSuffix(strings.ToLower(s.Path), ".gz")
	extension := strings.TrimPrefix(filepath.Ext(name), ".")
	encoding, notRaw := source.ParseEncoding(cmp.Or(s.options.Format, extension))
	// Raw samples can begin with anything.
	if string(s.BytesAt(0, 3)) == "\x1f\x8b\x08" && (zipped || notRaw != nil) {
		stream, err := gzip.NewReader(s.Data)
		if err != nil {
			return source.ErrPacking(err)
		}
		if s.Data, err = s.Unpack(stream); err != nil {
			return err
		}
	}
	head := s.BytesAt(0, 1024)
	f := formatOf(head)
	switch {
	case s.options.Format != "" && notRaw != nil:
		return notRaw
	case s.options.Format != "" && f.name == "WAV":
		s.Notef("as --format asks, the WAV header is read as samples too")
	case s.options.Format != "" && f.read != nil:
		return fmt.Errorf("is a %s file, whose header --format would read as samples; leave out --format", f.name)
	case s.options.Format != "":
	case f.read != nil:
		s.Kind = f.name
		return f.read(s.Source)
	case bytes.HasPrefix(head, []byte("\x89HDF")) || bytes.HasPrefix(head[min(512, len(head)):], []byte("\x89HDF")):
		return errors.New("is HDF5 already; give it to tonewalk analyze, unpacked if it is compressed")
	case notRaw == nil:
	case f.name != "":
		return fmt.Errorf("is in the %s format, which tonewalk does not read; %s", f.name, f.advice)
	case len(head) == 0:
		return errors.New("is empty")
	case extension == "wav":
		return errors.New("has no WAV header; if it holds raw samples, give their --format to tonewalk import")
	case extension == "mat" && bytes.Contains(head[:min(len(head), 4)], []byte{0}): // a small number, where later versions have text
		return errors.New("is a MATLAB file of version 4, which tonewalk does not read; load it and save it with -v7, or with scipy.io's loadmat and savemat")
	case text.Begins(head):
		s.Kind = "text"
		return text.Read(s.Source, s.options.marks())
	default:
		return errors.New("is neither WAV nor SigMF, HDF5, NumPy, MATLAB, netCDF or text; " +
			"if it holds raw samples, give tonewalk import their --format, such as cf32, ci16 or cu8")
	}
	return raw.Read(s.Source, raw.Layout{Encoding: encoding, Channels: max(1, s.options.Channels), Skip: s.options.Skip, Stated: s.options.Format != ""})
}

// readZip tells the two formats that come in a zip archive by its members.
func readZip(into *source.Source) error {
	archive, err := zip.NewReader(into.Data, into.Data.Size())
	switch {
	case err != nil:
		return source.ErrPacking(err)
	case slices.ContainsFunc(archive.File, func(f *zip.File) bool { _, ok := sigmf.Base(f.Name); return ok }):
		return sigmf.ReadZip(into, archive)
	case slices.ContainsFunc(archive.File, func(f *zip.File) bool { return filepath.Ext(f.Name) != ".npy" }):
		return errors.New("is a workbook or a zip archive, neither NumPy's nor SigMF's; save the sheet as CSV, or unpack the archive")
	}
	return npy.ReadArchive(into, archive)
}
