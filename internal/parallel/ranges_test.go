package parallel

import (
	"slices"
	"testing"
)

func TestRangesCoverEachItemOnceAndGatherInOrder(t *testing.T) {
	for _, count := range []int{0, 1, Grain, Grain + 1, 5*Grain - 1} {
		visits := make([]int, count)
		ends := Gather(count, func(first, end int) int {
			for i := first; i < end; i++ {
				visits[i]++
			}
			return end
		})
		if slices.ContainsFunc(visits, func(n int) bool { return n != 1 }) || !slices.IsSorted(ends) || ends[len(ends)-1] != count {
			t.Errorf("%d items: the ranges end at %v, or an item was not visited once", count, ends)
		}
	}
}

func TestSplitDoesEveryJob(t *testing.T) {
	for _, count := range []int{1, 2 * Grain} {
		var done [3]bool
		Split(count, func() { done[0] = true }, func() { done[1] = true }, func() { done[2] = true })
		if done != [3]bool{true, true, true} {
			t.Errorf("%d items: %v", count, done)
		}
	}
}
