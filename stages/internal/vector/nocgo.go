//go:build !cgo || !amd64

package vector

import "github.com/tonewalk/tonewalk/internal/kernel"

// This build has no vector code, so every level is the portable one.

func advance(_ kernel.Level, dst, src, power, taps []float32, w *Weights) Sums {
	return Advance(kernel.Portable, dst, src, power, taps, w)
}

func relax(_ kernel.Level, dst, src, power, costs []float32, r Reward) float32 {
	return Relax(kernel.Portable, dst, src, power, costs, r)
}

func whiten(_ kernel.Level, dst, power, gains []float32, cells, least float32) Level {
	return Whiten(kernel.Portable, dst, power, gains, cells, least)
}

func dots(_ kernel.Level, dst, rows, w []complex64) { Dots(kernel.Portable, dst, rows, w) }

func fitChirps(kernel.Level, []Fit, *Design, []complex64, int, []complex64, int, int) {
	panic("vector: this build can only run the portable level")
}

func peaks(_ kernel.Level, found []Peak, powers []float32, _ int, scratch []float32, _ int, f *Flanks) int {
	return len(Peaks(kernel.Portable, found, powers, scratch, f))
}
