//go:build !amd64 || !cgo

package vector

import "github.com/tonewalk/tonewalk/internal/kernel"

// Convert has no kernel on this processor.
func Convert(kernel.Level, []byte, int, []byte, Number) bool { return false }

// Unshuffle has no kernel on this processor.
func Unshuffle(kernel.Level, []byte, []byte, int) bool { return false }
