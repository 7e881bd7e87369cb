//go:build !amd64 || !cgo

package fft

// inLanes has no kernel on this processor.
func inLanes(int) transformer { return nil }
