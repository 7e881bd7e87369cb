//go:build !linux

package disk

import "os"

func startWriteBack(*os.File) {}

func syncData(file *os.File) error { return file.Sync() }
