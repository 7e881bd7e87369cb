package filter

import "fmt"

// known returns a registered filter's name and the Debian package, if any,
// that holds its plugin.
func known(id int) (name, debian string) {
	entry := map[int][2]string{
		Deflate:    {"gzip"},
		Shuffle:    {"shuffle"},
		Fletcher32: {"fletcher32"},
		4:          {"szip", "libsz2"},
		5:          {"nbit"},
		6:          {"scaleoffset"},
		305:        {"lzo"},
		Bzip2:      {"bzip2"},
		LZF:        {"lzf"},
		Blosc:      {"blosc"},
		LZ4:        {"lz4"},
		Bitshuffle: {"bitshuffle"},
		32013:      {"zfp", "hdf5-filter-plugin-zfp-serial"},
		Zstd:       {"zstd"},
		32017:      {"sz"},
		32018:      {"fcidecomp"},
		32020:      {"vbz", "libvbz-hdf-plugin0"},
		32024:      {"sz3"},
		32026:      {"blosc2"},
		32028:      {"sperr"},
	}[id]
	return entry[0], entry[1]
}

// Name returns the filter's usual name, or else its number.
func (f Filter) Name() string {
	if name, _ := known(f.ID); name != "" {
		return name
	}
	return fmt.Sprint("filter ", f.ID)
}

// NotInstalled explains that libhdf5 has no plugin for the filter.
func (f Filter) NotInstalled() string {
	what, remedy := f.Name(), "install its plugin (the Python package hdf5plugin holds most) and"
	name, debian := known(f.ID)
	if name != "" {
		what = fmt.Sprintf("%s (filter %d)", name, f.ID)
	}
	if !Plugins {
		return fmt.Sprintf("compressed with %s, which this self-contained build of tonewalk lacks, and it can load no plugin; "+
			"use the conda package or a build from source with HDF5_PLUGIN_PATH, or save the data with gzip", what)
	}
	if debian != "" {
		remedy = "install " + debian + " or"
	}
	return fmt.Sprintf("compressed with %s, which is not installed; %s set HDF5_PLUGIN_PATH", what, remedy)
}
