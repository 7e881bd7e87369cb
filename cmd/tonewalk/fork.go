package main

// Importing C links fork.c and malloc.c into the program.

// #include "fork.h"
import "C"

import (
	"os"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
)

// adoptFirstWorker hands over the worker that fork.c has started, if any.
func adoptFirstWorker() (dismiss func()) {
	w := C.first_worker
	if w.pid == 0 {
		return func() {}
	}
	child, _ := os.FindProcess(int(w.pid)) // never fails on Unix
	return batch.Adopt(child, batch.Pipes{
		Requests: os.NewFile(uintptr(w.requests), "requests"),
		Answers:  os.NewFile(uintptr(w.answers), "answers"),
		Output:   os.NewFile(uintptr(w.output), "output"),
	})
}
