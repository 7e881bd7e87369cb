// Package banded solves the normal equations of least-squares problems whose
// unknowns each meet only a few neighbours. gonum has no such solver for complex numbers.
package banded

import (
	"math"
	"math/cmplx"
)

// System is A·x = b, for a Hermitian, positive definite A that is zero beyond a
// few diagonals.
type System struct {
	// Right is b.
	Right []complex128

	width int          // diagonals, the main one among them
	upper []complex128 // A[i][i+d] is at i·width + d
}

// New returns a system of n equations, all zero, whose unknowns meet those up to reach away.
func New(n, reach int) *System {
	return &System{Right: make([]complex128, n), width: reach + 1, upper: make([]complex128, n*(reach+1))}
}

// Row returns A[i][i], A[i][i+1] and so on to the end of the band, to be added to.
func (s *System) Row(i int) []complex128 { return s.upper[i*s.width:][:s.width] }

// Solve returns x in the memory of Right, by Cholesky's method, and spoils the
// system. An unknown that the equations leave open comes out as zero.
func (s *System) Solve() []complex128 {
	x, n := s.Right, len(s.Right)
	for i := range n {
		row := s.Row(i)[:min(s.width, n-i)]
		scale := 1 / math.Sqrt(real(row[0]))
		if !(scale < math.MaxFloat64) {
			scale = 0
		}
		for d := range row {
			row[d] *= complex(scale, 0)
		}
		row[0], x[i] = complex(scale, 0), x[i]*complex(scale, 0)
		for d := 1; d < len(row); d++ {
			if row[d] == 0 {
				continue
			}
			factor, below := cmplx.Conj(row[d]), s.Row(i+d)
			for k, v := range row[d:] {
				below[k] -= factor * v
			}
			x[i+d] -= factor * x[i]
		}
	}
	for i := n - 1; i >= 0; i-- {
		row := s.Row(i)[:min(s.width, n-i)]
		for d := 1; d < len(row); d++ {
			x[i] -= row[d] * x[i+d]
		}
		x[i] *= row[0]
	}
	return x
}
