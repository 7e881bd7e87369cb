package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

func TestEveryLevelFindsThePeaksOfTheTwin(t *testing.T) {
	const rows = 23
	random := rand.New(rand.NewPCG(1, 2))
	for _, f := range []Flanks{
		{Bins: 7, Width: 1, Rows: 23, Circular: 1}, {Bins: 16, Width: 5, Rows: 13, Circular: 1}, {Bins: 13, Width: 16, Rows: 5},
		{Bins: 64, Width: 16, Rows: 4, Circular: 1}, {Bins: 201, Width: 25, Rows: 3}, {Bins: 999, Width: 128, Rows: 1},
	} {
		f.Guard, f.Margin, f.Burst = 3, 1.6, 0.8
		powers := make([]float32, rows*f.Bins)
		for i := range powers {
			powers[i] = float32(random.ExpFloat64() * math.Exp(random.NormFloat64()))
		}
		powers[f.Bins/2], powers[f.Bins/2+1] = 1e6, 1e6 // a tie
		// It runs twice on one scratch, between guards, with no more room than is promised.
		list := func(level kernel.Level) []Peak {
			room, found := make([]float32, f.Room()+2), make([]Peak, rows*((f.Bins+1)/2)+1)
			room[0], room[f.Room()+1], found[len(found)-1].Index = guard, guard, guard
			Peaks(level, found[:len(found)-1], powers[f.Bins:], room[1:], &f)
			peaks := Peaks(level, found[:len(found)-1], powers, room[1:], &f)
			if room[0] != guard || room[f.Room()+1] != guard || found[len(found)-1].Index != guard {
				t.Errorf("%v wrote beyond its room for %+v", level, f)
			}
			return peaks
		}
		want := list(kernel.Portable)
		for _, level := range kernel.Levels() {
			if got := list(level); len(want) == 0 || !slices.EqualFunc(got, want, func(a, b Peak) bool {
				return a.Index == b.Index && math.Abs(float64(a.Flank-b.Flank)) < 1e-4
			}) {
				t.Errorf("%v finds %d peaks in %+v, and the twin %d or others", level, len(got), f, len(want))
			}
		}
	}
}

func TestAPeakIsMeasuredAgainstItsHigherFlank(t *testing.T) {
	f := Flanks{Bins: 100, Guard: 3, Width: 16, Rows: 1, Margin: 1.6, Burst: 0.8}
	powers := slices.Concat(slices.Repeat([]float32{1}, 50), slices.Repeat([]float32{64}, 50))
	powers[20], powers[45], powers[75] = 32, 32, 1024
	got := Peaks(kernel.Best(), make([]Peak, 50), powers, make([]float32, f.Room()), &f)
	if len(got) != 2 || got[0].Index != 20 || got[1].Index != 75 || math.Abs(float64(got[1].Flank)-math.Log(64)) > 0.05 {
		t.Errorf("the peaks are %v; the step and the bin beside it should be none", got)
	}
}
