package hdf5

// #include <stddef.h>
// #include <stdint.h>
import "C"

import (
	"io"
	"runtime/cgo"
	"slices"
	"unsafe"
)

// Staging takes the writes of a transaction and shows none of them to other
// programs before Commit: a journal.Edit of an existing file, or a draft.File.
// Reads past its end give zeros.
type Staging interface {
	io.ReaderAt
	io.WriterAt
	Size() int64
	Resize(size int64)
	Commit() error
	Rollback() error
}

// driver is the Go half of the file driver in driver.c.
//
// libhdf5 cannot close a file whose writes fail, and then crashes on what it
// left half closed. So it is never told: the driver notes the first failure
// for the transaction to report, and from then on keeps writes in memory,
// where the library can read them back until it has been shut down in order.
type driver struct {
	staging Staging
	failure error
	kept    []keptWrite
}

type keptWrite struct {
	offset int64
	data   []byte
}

// fail stops all further writes to the file.
func (d *driver) fail(err error) {
	if d.failure == nil {
		d.failure = err
	}
}

func (d *driver) write(data []byte, offset int64) {
	if d.failure == nil {
		_, d.failure = d.staging.WriteAt(data, offset)
	}
	if d.failure != nil {
		d.kept = append(d.kept, keptWrite{offset, slices.Clone(data)})
	}
}

func (d *driver) read(data []byte, offset int64) error {
	if _, err := d.staging.ReadAt(data, offset); err != nil {
		d.fail(err)
		return err
	}
	for _, w := range d.kept {
		from := max(offset, w.offset)
		if to := min(offset+int64(len(data)), w.offset+int64(len(w.data))); from < to {
			copy(data[from-offset:to-offset], w.data[from-w.offset:])
		}
	}
	return nil
}

func driverOf(handle C.uintptr_t) *driver {
	return cgo.Handle(handle).Value().(*driver)
}

//export twDriverRead
func twDriverRead(handle C.uintptr_t, buffer unsafe.Pointer, size C.size_t, offset C.int64_t) C.int {
	defer crossOver()()
	if driverOf(handle).read(unsafe.Slice((*byte)(buffer), size), int64(offset)) != nil {
		return -1
	}
	return 0
}

//export twDriverWrite
func twDriverWrite(handle C.uintptr_t, buffer unsafe.Pointer, size C.size_t, offset C.int64_t) {
	defer crossOver()()
	driverOf(handle).write(unsafe.Slice((*byte)(buffer), size), int64(offset))
}

//export twDriverSize
func twDriverSize(handle C.uintptr_t) C.int64_t {
	return C.int64_t(driverOf(handle).staging.Size())
}

//export twDriverResize
func twDriverResize(handle C.uintptr_t, size C.int64_t) {
	driverOf(handle).staging.Resize(int64(size))
}
