package kernel

import "math"

// Slide moves a sum of m adjacent second differences d[k] = x[k+2m] − 2x[k+m] + x[k] along x, from
// that of the first m, up to the end or to a NaN. It returns the number of steps, and the sums of
// the squares of the difference that enters, of the moving sum, and of its change, a third difference.
func (l Level) Slide(x []float64, m int, sum float64) (steps int, squares [3]float64) {
	state := [4]float64{3: sum}
	if l != Portable && len(x)-3*m >= fewestForVectors {
		steps = l.slide(&state, x, m)
	}
	return steps + slide(&state, x[steps:], m), [3]float64(state[:])
}

// slide adds to a state that holds the three squares and then the moving sum.
func slide(state *[4]float64, x []float64, m int) (steps int) {
	entered, sums, changes, sum := state[0], state[1], state[2], state[3]
	last := x[3*m:]
	first, second, third := x[:len(last)], x[m:][:len(last)], x[2*m:][:len(last)]
	for ; steps < len(last); steps++ {
		middle := third[steps] - second[steps]
		entering := (last[steps] - third[steps]) - middle
		if math.IsNaN(entering) {
			break
		}
		change := entering - (middle - (second[steps] - first[steps]))
		sum += change
		entered, sums, changes = entered+entering*entering, sums+sum*sum, changes+change*change
	}
	*state = [4]float64{entered, sums, changes, sum}
	return steps
}
