package pipeline

import "sync"

// turns lets series, or tones, that are analysed side by side store their runs in
// order, so that the file does not depend on which was quicker.
type turns struct {
	changed sync.Cond
	passed  []bool
	now     int // the first series that has not passed
}

func newTurns(series int) *turns {
	return &turns{changed: sync.Cond{L: new(sync.Mutex)}, passed: make([]bool, series)}
}

// await returns once every earlier series has passed.
func (t *turns) await(series int) {
	t.changed.L.Lock()
	defer t.changed.L.Unlock()
	for t.now < series {
		t.changed.Wait()
	}
}

// pass says that a series will create no more runs.
func (t *turns) pass(series int) {
	t.changed.L.Lock()
	defer t.changed.L.Unlock()
	t.passed[series] = true
	for t.now < len(t.passed) && t.passed[t.now] {
		t.now++
	}
	t.changed.Broadcast()
}
