package pages_test

import (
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
