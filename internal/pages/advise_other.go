//go:build !linux

package pages

// PreferLarge does nothing on this system.
func PreferLarge([]byte) {}

func discard([]byte) {}
