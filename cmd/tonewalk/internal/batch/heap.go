package batch

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"github.com/tonewalk/tonewalk/internal/pages"
)

// Go collects garbage when there is as much of it as of live data. That is too often for a small
// file, or when the live data are the many small results of channels, which are slow to scan.
const (
	leastGarbage = 8 << 20
	// The heap doubles up to usualHeap. With much to scan it grows until, with the samples of a
	// file's channels, it reaches mostMemory, which leaves room in 512 MiB for libhdf5 and the runtime.
	usualHeap, mostMemory = 192 << 20, 384 << 20
	// With so much garbage for each byte that must be scanned, collecting takes a few percent of the time of 128 channels.
	scanCost = 12
)

// garbagePercent returns how much garbage to allow beside a live heap, of which some bytes hold
// pointers, and some memory outside it.
func garbagePercent(live, scanned, outside int64) int {
	// Go's smallest heap grows with the percentage, from this at 100.
	const smallestHeap = 4 << 20
	garbage := max(leastGarbage, live/2, min(live, usualHeap-live), min(scanCost*scanned, mostMemory-outside-live))
	return int(100 * garbage / max(live, smallestHeap))
}

// paceCollector applies garbagePercent after each collection, unless the user has set GOGC.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	var pace func(percent int)
	pace = func(percent int) {
		metrics.Read(heap)
		wanted := garbagePercent(int64(heap[0].Value.Uint64()), int64(heap[1].Value.Uint64()), pages.Mapped())
		if wanted != percent { // which stops the world
			debug.SetGCPercent(wanted)
		}
		runtime.AddCleanup(new(*int), pace, wanted)
	}
	go pace(0)
}
