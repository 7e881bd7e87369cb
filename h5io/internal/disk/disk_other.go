//go:build !linux

package disk

import "os"

func startWriteBack(*os.File) {}

func uncache(*os.File, int64, int64) {}

func syncData(file *os.File) error { return file.Sync() }
