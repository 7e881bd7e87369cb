//go:build cgo && amd64

package vector

/*
#cgo CFLAGS: -O2 -Wno-psabi
#cgo noescape tw_advance
#cgo noescape tw_relax
#cgo noescape tw_whiten
#cgo noescape tw_dots
#cgo noescape tw_fit_chirps
#cgo noescape tw_peaks
#cgo nocallback tw_peaks
#cgo nocallback tw_advance
#cgo nocallback tw_relax
#cgo nocallback tw_whiten
#cgo nocallback tw_dots
#cgo nocallback tw_fit_chirps
#include "vector.h"
*/
import "C"

import (
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

func floats[T float32 | complex64](x []T) *C.float { return (*C.float)(unsafe.Pointer(&x[0])) }

func advance(level kernel.Level, dst, src, power, taps []float32, w *Weights) Sums {
	s := C.tw_advance(C.int(level), floats(dst), C.size_t(len(dst)), floats(src), floats(power),
		floats(taps), C.size_t(len(taps)), (*C.struct_tw_weights)(unsafe.Pointer(w)))
	return Sums{float32(s.state), float32(s.likelihood)}
}

func relax(level kernel.Level, dst, src, power, costs []float32, r Reward) float32 {
	reward := C.struct_tw_reward{C.float(r.Offset), C.float(r.Least), C.float(r.Full), C.float(r.Slope)}
	return float32(C.tw_relax(C.int(level), floats(dst), C.size_t(len(dst)), floats(src), floats(power),
		floats(costs), C.size_t(len(costs)), reward))
}

func whiten(level kernel.Level, dst, power, gains []float32, cells, least float32) Level {
	l := C.tw_whiten(C.int(level), floats(dst), C.size_t(len(dst)), floats(power), floats(gains), C.float(cells), C.float(least))
	return Level{float32(l.mean), float32(l.peak), int32(l.cell)}
}

func dots(level kernel.Level, dst, rows, w []complex64) {
	C.tw_dots(C.int(level), floats(dst), C.size_t(len(dst)), floats(rows), floats(w), C.size_t(len(w)))
}

// These fail to compile unless the sizes of the Go and the C types agree.
var (
	_ [unsafe.Sizeof(Design{})]byte = [C.sizeof_struct_tw_design]byte{}
	_ [unsafe.Sizeof(Fit{})]byte    = [C.sizeof_struct_tw_fit]byte{}
	_ [unsafe.Sizeof(Flanks{})]byte = [C.sizeof_struct_tw_flanks]byte{}
	_ [unsafe.Sizeof(Peak{})]byte   = [C.sizeof_struct_tw_flank_peak]byte{}
)

func fitChirps(level kernel.Level, fits []Fit, d *Design, blocks []complex64, hop int, mixer []complex64, gates, rates int) {
	C.tw_fit_chirps(C.int(level), (*C.struct_tw_fit)(unsafe.Pointer(&fits[0])), C.size_t(len(fits)),
		(*C.struct_tw_design)(unsafe.Pointer(d)), floats(blocks), C.size_t(hop), floats(mixer), C.int(gates), C.int(rates))
}

func peaks(level kernel.Level, found []Peak, powers []float32, rows int, scratch []float32, stride int, f *Flanks) int {
	return int(C.tw_peaks(C.int(level), (*C.struct_tw_flank_peak)(unsafe.Pointer(&found[0])), floats(powers), C.size_t(rows),
		floats(scratch), C.size_t(stride), (*C.struct_tw_flanks)(unsafe.Pointer(f))))
}
