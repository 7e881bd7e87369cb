//go:build !amd64 || !cgo

package sample

func convertVector(Buffer, []byte, Number) int { return 0 }
