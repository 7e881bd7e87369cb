package faint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// Jump is a change of frequency at the start of a block.
type Jump struct {
	Block int
	Size  float64
}

// leaps returns the evidence for a frequency that holds still but for a few jumps, each to anywhere
// between two limits, and the jumps of its likeliest path (Viterbi).
func (f *surface) leaps(low, high float64) (evidence float64, jumps []Jump) {
	const mostStates, finest = 1024, 1.0 / 32 // a tone that goes further than these reach is placed less closely
	spacing := max(finest, (high-low)/mostStates)
	n := int((high-low)/spacing) + 1
	chance := jumpsExpected / float64(len(f.seen))
	stay, leap := math.Log(1-chance), math.Log(chance/float64(n))
	// A spell is the last part of a path: its state, and the index among the seen blocks at which it began.
	type spell struct{ state, since int }
	chances, scores, since, best := slices.Repeat([]float64{spacing}, n), make([]float64, n), make([]int, n), make([]spell, len(f.seen))
	var top, arriving float64
	for i, k := range f.seen {
		for j := range chances {
			if scores[j]+stay < top+leap {
				scores[j], since[j] = top+leap-stay, i
			}
			here := f.at(k, low+float64(j)*spacing)
			scores[j] += stay + here
			chances[j] = (chances[j]*(1-chance) + arriving) * kernel.QuickExp(here)
		}
		sum, j := max(floats.Sum(chances), 1e-300), floats.MaxIdx(scores)
		floats.Scale(1/sum, chances)
		evidence, arriving, top, best[i] = evidence+math.Log(sum), chance/float64(n), scores[j], spell{j, since[j]}
	}
	for now := best[len(best)-1]; now.since > 0; now = best[now.since-1] {
		jumps = append(jumps, Jump{f.seen[now.since], float64(now.state-best[now.since-1].state) * spacing})
	}
	slices.Reverse(jumps)
	return evidence, jumps
}
