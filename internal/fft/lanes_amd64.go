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
	"math/cmplx"
	"slices"
	"sync"
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

const (
	width = 8 // lanes
	// longestInLanes has tables of 19 MiB.
	longestInLanes = 1 << 21
)

// lanes is the tables of lanes_amd64.c for one length.
type lanes struct {
	n int
	// radices are those of the passes over the rows. A last 4 or 8 needs no turns.
	radices []int32
	// rowTurns has, for each pass of radix p over pq rows, exp(−2πi·r·i/pq) for i
	// below q and r from 1 to p−1. A prime's roots of unity come first.
	rowTurns []complex64
	// places says where those passes leave each coefficient.
	places []int32
	// laneTurns has exp(−2πi·l·k/n), for eight k at a time and l from 1 to 7: real parts, then imaginary.
	laneTurns [][width - 1][2][width]float32
	scratch   sync.Pool
}

// inLanes returns the kernel for a length, or nil if there is none.
func inLanes(n int) transformer {
	if n%width != 0 || n < width*width || n > longestInLanes || kernel.Best() == kernel.Portable {
		return nil
	}
	t, rest := &lanes{n: n}, n/width
	for _, prime := range []int{11, 7, 5, 3} {
		for ; rest%prime == 0; rest /= prime {
			t.radices = append(t.radices, int32(prime))
		}
	}
	if bits.OnesCount(uint(rest)) != 1 {
		return nil
	}
	for ; rest > 8; rest /= 4 {
		t.radices = append(t.radices, 4)
	}
	if rest > 1 {
		t.radices = append(t.radices, int32(rest))
	}
	const cacheLine = 8 // samples
	t.scratch.New = func() any { return new(make([]complex64, n+cacheLine)) }
	t.planRows()
	t.planLanes()
	return t
}

func (t *lanes) planRows() {
	length := t.n / width
	t.places = make([]int32, 1, length)
	for _, radix := range t.radices {
		p := int(radix)
		for r := 0; r < p && p%4 != 0; r++ {
			t.rowTurns = append(t.rowTurns, complex64(cmplx.Rect(1, -2*math.Pi*float64(r)/float64(p))))
		}
		phasors := NewPhasors(-2*math.Pi/float64(length), 0, 1)
		length /= p
		for range length {
			w := phasors.Next()
			for r, turn := 1, w; r < p; r, turn = r+1, turn*w {
				t.rowTurns = append(t.rowTurns, complex64(turn))
			}
		}
		for r, known := 1, t.places; r < p; r++ {
			for _, place := range known {
				t.places = append(t.places, place+int32(r*length))
			}
		}
	}
}

func (t *lanes) planLanes() {
	rows := t.n / width
	t.laneTurns = slices.Grow(t.laneTurns, rows/width+1)
	for first := 0; first < rows; first += width {
		var turns [width - 1][2][width]float32
		phasors := NewPhasors(-2*math.Pi/float64(t.n), min(first, rows-width), 1)
		for _, lane := range [width]int{0, 1, 4, 5, 2, 3, 6, 7} {
			w := phasors.Next()
			for l, turn := 0, w; l < len(turns); l, turn = l+1, turn*w {
				turns[l][0][lane], turns[l][1][lane] = float32(real(turn)), float32(imag(turn))
			}
		}
		t.laneTurns = append(t.laneTurns, turns)
	}
}

func (t *lanes) forward(dst, src []complex64, hop, count int) { t.run(dst, src, hop, count, false) }

// forwardInPlace is safe since the whole block passes through the scratch.
func (t *lanes) forwardInPlace(x []complex64) { t.run(x, x, 0, 1, false) }

// forwardPadded reports whether the length is one whose first pass can leave out the zeros.
func (t *lanes) forwardPadded(dst, half []complex64) bool {
	if t.radices[0] == 4 {
		t.run(dst, half, 0, 1, true)
	}
	return t.radices[0] == 4
}

func (t *lanes) run(dst, src []complex64, hop, count int, padded bool) {
	parts := func(x []complex64) *C.float { return (*C.float)(unsafe.Pointer(unsafe.SliceData(x))) }
	scratch := t.scratch.Get().(*[]complex64)
	defer t.scratch.Put(scratch)
	C.tw_lanes_forward(parts(dst), parts(src), parts(*scratch), C.size_t(t.n), C.size_t(hop), C.size_t(count), C.bool(padded),
		(*C.int32_t)(&t.radices[0]), parts(t.rowTurns), (*C.int32_t)(&t.places[0]), (*C.float)(&t.laneTurns[0][0][0][0]))
}
