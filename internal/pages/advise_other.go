//go:build !linux

package pages

// preferLarge does nothing on this system.
func preferLarge([]byte) {}

func discard([]byte) {}
