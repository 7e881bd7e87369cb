// Package kernel holds the vector loops of the baseband and spectra stages,
// and decides which instruction set all of tonewalk's kernels use.
//
// Each kernel is written once in C, for any vector width, and compiled for
// each [Level]. Its portable twin in Go defines what it computes.
package kernel

import (
	"os"
	"slices"
	"sync"

	"golang.org/x/sys/cpu"
)

// Level is an instruction set that kernels are compiled for.
type Level int

const (
	// Portable is plain Go.
	Portable Level = iota
	// AVX2 is 256-bit vectors with fused multiply-add.
	AVX2
	// Wide is the AVX-512 source compiled for AVX2. It is slow, and lets tests
	// run the 512-bit logic on processors that lack the instructions.
	Wide
	// AVX512 is 512-bit vectors, with the F, BW, DQ and VL extensions.
	AVX512
)

// String returns the name that TONEWALK_KERNELS takes.
func (l Level) String() string {
	return [...]string{"portable", "avx2", "wide", "avx512"}[l]
}

// Levels returns every level that this build can run on this processor.
func Levels() []Level {
	x := &cpu.X86
	switch {
	case !compiled || !x.HasAVX2 || !x.HasFMA:
		return []Level{Portable}
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL:
		return []Level{Portable, Wide, AVX2, AVX512}
	default:
		return []Level{Portable, Wide, AVX2}
	}
}

// Best returns the fastest of [Levels], or the one among them that the
// environment variable TONEWALK_KERNELS names.
func Best() Level { return best() }

var best = sync.OnceValue(func() Level {
	levels, wanted := Levels(), os.Getenv("TONEWALK_KERNELS")
	if i := slices.IndexFunc(levels, func(l Level) bool { return l.String() == wanted }); i >= 0 {
		return levels[i]
	}
	return levels[len(levels)-1]
})
