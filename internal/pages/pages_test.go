package pages_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/internal/pages"
)

func TestMakeGivesZerosOfAnyLength(t *testing.T) {
	for _, n := range []int{0, 1, 1<<19 - 1, 1 << 19, 1<<20 + 3} {
		got := pages.Make[float64](n)
		if len(got) != n || cap(got) != n || slices.ContainsFunc(got, func(v float64) bool { return v != 0 }) {
			t.Errorf("asked for %d zeros, got %d values with room for %d", n, len(got), cap(got))
		}
	}
}

func TestReleaseSparesTheNeighbours(t *testing.T) {
	const margin = 3
	values := slices.Repeat([]float64{1}, 1<<20)
	pages.Release(values[margin : len(values)-margin])
	if slices.Contains(values[:margin], 0) || slices.Contains(values[len(values)-margin:], 0) {
		t.Error("values outside the array were lost")
	}
	if runtime.GOOS == "linux" && values[len(values)/2] != 0 {
		t.Error("the middle of the array is still in memory")
	}
}
