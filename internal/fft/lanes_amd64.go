package fft

/*
#cgo CFLAGS: -O2
#cgo noescape tw_lanes_forward
#cgo nocallback tw_lanes_forward
#include "lanes.h"
*/
import "C"

import (
	"math"
	"math/bits"
	"sync"
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// The powers of two that lanes_amd64.c takes. The tables of the longest fill 9 MiB.
const shortestInLanes, longestInLanes = 6, 20

// lanes is the tables for one length, which has n/8 rows.
type lanes struct {
	n int
	// rowTurns has, for each pass over 4q rows, exp(−2πi·r·i/4q) for i below q and r from 1 to 3.
	rowTurns []complex64
	// places says where those passes leave each coefficient.
	places []int32
	// laneTurns has exp(−2πi·l·k/n), for eight k at a time and l from 1 to 7: real parts, then imaginary.
	laneTurns []float32
	scratch   sync.Pool
}

var lanesOf = func() (all [longestInLanes + 1]func() *lanes) {
	for power := range all {
		all[power] = sync.OnceValue(func() *lanes { return newLanes(1 << power) })
	}
	return all
}()

// inLanes returns the kernel for a length, or nil if there is none.
func inLanes(n int) transformer {
	power := bits.TrailingZeros(uint(n))
	if n != 1<<power || power < shortestInLanes || power > longestInLanes || kernel.Best() == kernel.Portable {
		return nil
	}
	return lanesOf[power]()
}

func newLanes(n int) *lanes {
	const width, cacheLine = 8, 8
	rows := n / width
	t := &lanes{n: n, places: make([]int32, rows), laneTurns: make([]float32, 2*(width-1)*rows)}
	t.scratch.New = func() any { return new(make([]complex64, n+cacheLine)) }
	for length := rows; length > 8; length /= 4 {
		phasors := NewPhasors(-2*math.Pi/float64(length), 0, 1)
		for range length / 4 {
			w := phasors.Next()
			t.rowTurns = append(t.rowTurns, complex64(w), complex64(w*w), complex64(w*w*w))
		}
	}
	phasors := NewPhasors(-2*math.Pi/float64(n), 0, 1)
	for k := range rows {
		rest := k
		for length := rows; length > 8; length, rest = length/4, rest/4 {
			t.places[k] += int32(rest % 4 * (length / 4))
		}
		t.places[k] += int32(rest)

		turns, lane := t.laneTurns[k/width*2*(width-1)*width:], [width]int{0, 1, 4, 5, 2, 3, 6, 7}[k%width]
		w := phasors.Next()
		for l, turn := 0, w; l < width-1; l, turn = l+1, turn*w {
			turns[2*l*width+lane], turns[(2*l+1)*width+lane] = float32(real(turn)), float32(imag(turn))
		}
	}
	return t
}

func (t *lanes) forward(dst, src []complex64, hop, count int) {
	parts := func(x []complex64) *C.float { return (*C.float)(unsafe.Pointer(unsafe.SliceData(x))) }
	scratch := t.scratch.Get().(*[]complex64)
	defer t.scratch.Put(scratch)
	C.tw_lanes_forward(parts(dst), parts(src), parts(*scratch), C.size_t(t.n), C.size_t(hop), C.size_t(count),
		parts(t.rowTurns), (*C.int32_t)(&t.places[0]), (*C.float)(&t.laneTurns[0]))
}
