package batch

import "testing"

func TestGarbageFillsOnlyTheRoomThatIsLeft(t *testing.T) {
	for name, c := range map[string]struct{ live, scanned, outside, heap int64 }{ // in MiB
		"a small file":            {4, 0, 0, 12},
		"one long track":          {60, 1, 0, 120},
		"a long log":              {250, 1, 0, 375},
		"a few long channels":     {40, 10, 256, 128},
		"thousands of short ones": {100, 60, 64, 320},
	} {
		percent := int64(garbagePercent(c.live<<20, c.scanned<<20, c.outside<<20))
		if got := c.live * (100 + percent) / 100; got != c.heap {
			t.Errorf("%s: the heap may grow to %d MiB, want %d", name, got, c.heap)
		}
	}
}
