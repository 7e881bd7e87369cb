package batch

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Go collects garbage when there is as much of it as of live data. That is too
// often for a small file, and too seldom for the results of thousands of channels.
const (
	leastGarbage = 8 << 20
	// heapTarget leaves room in 512 MiB for the samples of a file's channels.
	heapTarget = 192 << 20
)

// garbagePercent returns how much garbage to allow beside a live heap.
func garbagePercent(live int64) int {
	// Go's smallest heap grows with the percentage, from this at 100.
	const smallestHeap = 4 << 20
	garbage := max(leastGarbage, live/2, min(live, heapTarget-live))
	return int(100 * garbage / max(live, smallestHeap))
}

// paceCollector applies garbagePercent after each collection, unless the user has set GOGC.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	var pace func(percent int)
	pace = func(percent int) {
		metrics.Read(live)
		wanted := garbagePercent(int64(live[0].Value.Uint64()))
		if wanted != percent { // which stops the world
			debug.SetGCPercent(wanted)
		}
		runtime.AddCleanup(new(*int), pace, wanted)
	}
	go pace(0)
}
