// Package h5io finds time series in HDF5 files, streams their samples and
// commits results beside them. It is the only package that calls libhdf5.
package h5io

// #include "lib.h"
import "C"

import (
	"context"
	"time"
	"unsafe"
)

// OpenOptions says how to open a file. The zero value does not wait.
type OpenOptions struct {
	// Wait bounds the wait for a file that another program holds.
	Wait time.Duration
}

// File is an HDF5 file, open for reading.
type File struct {
	path string
	id   C.hid_t // always read-only, so that links and virtual sources are too
}

// Open opens the file at path for reading.
func Open(_ context.Context, path string, _ OpenOptions) (*File, error) {
	f := &File{path: path}
	err := locked(func() error {
		name := C.CString(path)
		defer C.free(unsafe.Pointer(name))
		if f.id = C.H5Fopen(name, 0, C.H5P_DEFAULT); f.id < 0 {
			return &Error{File: path, Err: lastError()}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Close releases the file.
func (f *File) Close() error {
	return locked(func() error {
		if C.H5Fclose(f.id) < 0 {
			return &Error{File: f.path, Err: lastError()}
		}
		return nil
	})
}
