//go:build !linux

package storage

func preferLargePages([]byte) {}
