//go:build !amd64

package filter

func unshuffleVector(_, _ []byte, _ int) int { return 0 }
