package parallel

import "context"

// Grain is the length of the ranges: enough light items to repay a goroutine.
const Grain = 1 << 13

// Ranges cuts the items from 0 to count into ranges that start at multiples of
// [Grain], and visits them on every core.
func Ranges(count int, visit func(first, end int)) {
	if count <= Grain {
		visit(0, count)
		return
	}
	Tasks((count+Grain-1)/Grain, func(task int) { visit(task*Grain, min(count, (task+1)*Grain)) })
}

// Gather is [Ranges] with a result for each range, in order. The ranges do not
// depend on the number of cores, so neither does a sum of the results.
func Gather[T any](count int, visit func(first, end int) T) []T {
	results := make([]T, max(1, (count+Grain-1)/Grain))
	Ranges(count, func(first, end int) { results[first/Grain] = visit(first, end) })
	return results
}

// Tasks is [Each] for short tasks that cannot fail.
func Tasks(count int, do func(task int)) {
	_ = Each(context.Background(), count, func() func(int) error {
		return func(task int) error {
			do(task)
			return nil
		}
	})
}

// Split does jobs that each go over count items: at once if those are many, and
// else in turn.
func Split(count int, jobs ...func()) {
	if count > Grain {
		Tasks(len(jobs), func(task int) { jobs[task]() })
		return
	}
	for _, job := range jobs {
		job()
	}
}
