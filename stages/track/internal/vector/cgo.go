//go:build cgo && amd64

package vector

/*
#cgo CFLAGS: -O2
#cgo noescape tw_advance
#cgo noescape tw_relax
#cgo noescape tw_whiten
#cgo noescape tw_dots
#cgo nocallback tw_advance
#cgo nocallback tw_relax
#cgo nocallback tw_whiten
#cgo nocallback tw_dots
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
