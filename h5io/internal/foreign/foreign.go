// Package foreign names the files that are sound but cannot be opened as HDF5:
// other formats, and the parts of an HDF5 file that is spread over several.
package foreign

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// headBytes reaches past any user block of ordinary size.
const headBytes = 16 << 10

const (
	imported = "`tonewalk import` converts it"
	asWAV    = "convert it to WAV, as with sox or ffmpeg"
	export   = "save the samples as HDF5, .npy or text with a program that reads it"
	unpack   = "unpack it first"
)

// formats are known by some bytes at an offset.
var formats = []struct {
	at           int
	magic        string
	name, remedy string
}{
	{8, "WAVE", "a WAV file", imported},
	{0, "\x93NUMPY", "a NumPy array", imported},
	{0, "MATLAB 5.0", "a MATLAB 5 file", imported},
	{0, "CDF\x01", "a netCDF-3 file", imported},
	{0, "CDF\x02", "a netCDF-3 file", imported},
	{0, "CDF\x05", "a netCDF CDF-5 file", imported},
	{0, "\x0e\x03\x13\x01", "an HDF4 file", "convert it with h4toh5"},
	{0, "\xcd\xf3\x00\x01", "a NASA CDF file", export},
	{0, "TDSm", "a TDMS file", "convert it with npTDMS's as_hdf"},
	{0, "SIMPLE  =", "a FITS file", export},
	{0, "IGWD\x00", "a gravitational-wave frame file", "save the channel as HDF5 with GWpy"},
	{0, "PAR1", "a Parquet file", export},
	{0, "ARROW1", "an Arrow or Feather file", export},
	{0, "SQLite format 3", "an SQLite database", export},
	{0, "root\x00", "a ROOT file", export},
	{0, "MDF     ", "an ASAM MDF file", export},
	{0, "0       ", "an EDF file", export},
	{0, "\xffBIOSEMI", "a BDF file", export},
	{0, "\x80\x04\x95", "a Python pickle", export},
	{0, "\x80\x05\x95", "a Python pickle", export},
	{0, "fLaC", "a FLAC file", asWAV},
	{0, "OggS", "an Ogg file", asWAV},
	{0, "ID3", "an MP3 file", asWAV},
	{4, "ftyp", "an MP4 file", asWAV},
	{8, "AIF", "an AIFF file", asWAV},
	{0, "\x1f\x8b", "compressed with gzip", unpack},
	{0, "BZh", "compressed with bzip2", unpack},
	{0, "\xfd7zXZ", "compressed with xz", unpack},
	{0, "\x28\xb5\x2f\xfd", "compressed with zstd", unpack},
	{0, "PK\x03\x04", "a zip archive", unpack},
	{257, "ustar", "a tar archive", unpack},
	{0, "version https://git-lfs", "a Git LFS pointer", "fetch the file with `git lfs pull`"},
	{0, "<!DOCTYPE html", "a web page", "download the file again"},
	{0, "<!doctype html", "a web page", "download the file again"},
	{0, "<html", "a web page", "download the file again"},
}

// Explain adds to the error for a file without HDF5's signature what it is instead.
func Explain(absent error, path string, file io.ReaderAt) error {
	if err := Part(path, file); err != nil {
		return err
	}
	head := headOf(file)
	for _, f := range formats {
		if bytes.HasPrefix(head[min(f.at, len(head)):], []byte(f.magic)) {
			return fmt.Errorf("%w but %s; %s", absent, f.name, f.remedy)
		}
	}
	return fmt.Errorf("%w; `tonewalk import` converts WAV, SigMF, NumPy, MATLAB, netCDF-3, text and raw samples", absent)
}

func headOf(file io.ReaderAt) []byte {
	head := make([]byte, headBytes)
	n, _ := file.ReadAt(head, 0) // a file may be shorter
	return head[:n]
}

var (
	// These match the names that libhdf5 gives to the parts of a family, of a split file and of a multi file.
	numberedPart = regexp.MustCompile(`^(.*?)(\d+)(\D*|\.(?:h5|hdf5|he5|nc4))$`)
	letteredPart = regexp.MustCompile(`^(.*)(-[bglorm]\.h5|\.raw)$`)
)

// partError matches [errors.ErrUnsupported].
type partError string

func (e partError) Error() string { return string(e) }

func (partError) Is(target error) bool { return target == errors.ErrUnsupported }

// Part returns an error that says so if a file is part of a larger HDF5 file, and otherwise nil.
func Part(path string, file io.ReaderAt) error {
	const family, multi = "NCSAfami", "NCSAmult" // the drivers' marks, in the first part
	dir, name := filepath.Split(path)
	has := func(mark string, firstParts ...string) bool {
		heads := [][]byte{headOf(file)}
		for _, first := range firstParts {
			heads = append(heads, headAt(dir+first))
		}
		return bytes.Contains(bytes.Join(heads, nil), []byte(mark))
	}
	pattern, zeroth, metadata := "NAME%d.h5", []string(nil), []string(nil)
	if m := numberedPart.FindStringSubmatch(name); m != nil {
		pattern, zeroth = m[1]+"%d"+m[3], []string{m[1] + "0" + m[3], m[1] + strings.Repeat("0", len(m[2])) + m[3]}
		if len(m[2]) > 1 && m[2][0] == '0' {
			pattern = fmt.Sprintf("%s%%0%dd%s", m[1], len(m[2]), m[3])
		}
	}
	if m := letteredPart.FindStringSubmatch(name); m != nil {
		metadata = []string{m[1] + "-m.h5", m[1] + "-s.h5", m[1] + ".meta"}
	}
	switch {
	case has(family, zeroth...):
		return partError("is one part of an HDF5 family, which tonewalk does not read; join the parts with " +
			"`h5repart -family_to_single " + pattern + " whole.h5`")
	case has(multi, metadata...):
		return partError("is one part of a split or multi HDF5 file, which tonewalk does not read; " +
			"open it with that driver, as with h5py's driver='split', and copy the data to an ordinary file")
	}
	return nil
}

// headAt returns the start of a regular file, or nothing.
func headAt(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	return headOf(file)
}
