//go:build cgo && !nofftw

package fft

/*
#cgo CFLAGS: -O2
#cgo pkg-config: fftw3f fftw3
#cgo noescape tw_fft_forward
#cgo nocallback tw_fft_forward
#include "fftw.h"
*/
import "C"

import (
	"runtime"
	"sync"
	"unsafe"
)

// planner guards FFTW's planner, of which a process has only one.
var planner sync.Mutex

// Name returns the library that computes the transforms, with its version.
func Name() string { return C.GoString(C.tw_fft_version()) }

type engine struct {
	n    int
	plan C.fftwf_plan
	// scratch holds a *[]complex64 for each goroutine at work.
	scratch sync.Pool
}

func newEngine(n int) *engine {
	planner.Lock()
	defer planner.Unlock()
	e := &engine{n: n, plan: C.tw_fft_plan(C.int(n))}
	if e.plan == nil {
		panic("fft: FFTW is out of memory")
	}
	e.scratch.New = func() any { return new(make([]complex64, 2*n+C.TW_FFT_PADDING)) }
	runtime.AddCleanup(e, destroy, e.plan)
	return e
}

func destroy(plan C.fftwf_plan) {
	planner.Lock()
	defer planner.Unlock()
	C.fftwf_destroy_plan(plan)
}

func (e *engine) forward(dst, src []complex64, hop, count int) {
	scratch := e.scratch.Get().(*[]complex64)
	C.tw_fft_forward(e.plan, floats(dst), floats(src), floats(*scratch), C.size_t(e.n), C.size_t(hop), C.size_t(count))
	e.scratch.Put(scratch) // which also keeps the plan alive until here
}

// transformDouble takes the DFT of z in place, and reports whether it could.
func transformDouble(z []complex128) bool {
	return C.tw_fft_double((*C.double)(unsafe.Pointer(&z[0])), C.int(len(z))) != 0
}

func floats(x []complex64) *C.float { return (*C.float)(unsafe.Pointer(&x[0])) }
