//go:build !amd64 || !cgo

package vector

import "github.com/tonewalk/tonewalk/internal/kernel"

// Convert has no kernel on this processor.
func Convert(kernel.Level, []byte, int, []byte, Number) bool { return false }

// Unshuffle has no kernel on this processor.
func Unshuffle(kernel.Level, []byte, []byte, int) bool { return false }

// TransposeRows is the number of rows that [Transpose] takes at a time.
const TransposeRows = 1

// Transpose has no kernel on this processor.
func Transpose(kernel.Level, []byte, int, []byte, int, int, int, int) (int, int) { return 0, 0 }
