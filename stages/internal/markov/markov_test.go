package markov

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// noiseRow returns independent exponential powers divided by their mean.
func noiseRow(rng *rand.Rand, cells int) []float32 {
	powers := make([]float64, cells)
	for i := range powers {
		powers[i] = rng.ExpFloat64()
	}
	mean, row := stat.Mean(powers, nil), make([]float32, cells)
	for i, p := range powers {
		row[i] = float32(p / mean)
	}
	return row
}

// The p-values rest on this: under noise, each likelihood ratio has a mean of one.
func TestRatiosHaveUnitMeanUnderNoise(t *testing.T) {
	const cells, trials = 8, 40000
	rng, forward := rand.New(rand.NewPCG(1, 1)), NewForward(cells, cells, true)
	var ratios [modelCount + 1][]float64
	for range trials {
		forward.Reset()
		forward.Advance(noiseRow(rng, cells))
		forward.Advance(nil)
		forward.Advance(noiseRow(rng, cells))
		e := forward.Evidence()
		for i, logRatio := range append(e.Moving[:], e.Stable()) {
			ratios[i] = append(ratios[i], math.Exp(logRatio))
		}
	}
	for i, sample := range ratios {
		mean, deviation := stat.MeanStdDev(sample, nil)
		if tolerance := 4 * deviation / math.Sqrt(trials); math.Abs(mean-1) > tolerance || tolerance > 0.1 {
			t.Errorf("ratio %d has a mean of %.4f, want 1 ± %.4f", i, mean, tolerance)
		}
	}
}

func TestLikelihoodIsRice(t *testing.T) {
	// e⁻ˢ I₀(2√(sp)) at s = 1, from tables of I₀(2) and I₀(4).
	for p, want := range map[float32]float64{0: 1 / math.E, 1: 2.279585 / math.E, 4: 11.301922 / math.E} {
		var got float32
		for _, c := range rice(1, math.MaxInt32) {
			got = got*p + c
		}
		if math.Abs(float64(got)/want-1) > 1e-4 {
			t.Errorf("likelihood of power %g = %g, want %g", p, got, want)
		}
	}
}

func TestEvidenceTellsMovingFromHopping(t *testing.T) {
	const cells, blocks = 128, 40
	rng := rand.New(rand.NewPCG(2, 2))
	weigh := func(cell func(k int) int) Evidence {
		forward := NewForward(cells, cells, true)
		for k := range blocks {
			row := noiseRow(rng, cells)
			row[cell(k)%cells] = 12
			forward.Advance(row)
		}
		return forward.Evidence()
	}
	steady, acrossEdge := weigh(func(int) int { return 7 }), weigh(func(k int) int { return 100 + 2*k })
	hopping := weigh(func(int) int { return rng.IntN(cells) })
	if steady.Stable() < 50 || acrossEdge.Stable() < 50 || steady.Step() >= acrossEdge.Step() {
		t.Errorf("steady: %.1f nats, step %g; moving: %.1f nats, step %g", steady.Stable(), steady.Step(), acrossEdge.Stable(), acrossEdge.Step())
	}
	if hopping.Tone() < 20 || hopping.Stable() > 0 {
		t.Errorf("hopping: %.1f nats for a tone and %.1f for a stable one", hopping.Tone(), hopping.Stable())
	}
}

func TestViterbiFindsTheBestOfAllPaths(t *testing.T) {
	const cells, blocks = 9, 5
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 12 {
		v := NewViterbi(cells, blocks, trial%2 == 0, 0.4, 0, Loyal)
		rows := make([][]float32, blocks)
		for k := range rows {
			if k != trial { // that block is lost
				rows[k] = noiseRow(rng, cells)
				rows[k][rng.IntN(cells)] += 8
			}
		}
		var scores []float64
		for code := range int(math.Pow(cells, blocks)) {
			var path [blocks]int32
			for k := range path {
				path[k], code = int32(code%cells), code/cells
			}
			scores = append(scores, v.score(path[:], rows))
		}
		path := make([]int32, blocks)
		v.Path(path, rows, -1)
		if got, want := v.score(path, rows), floats.Max(scores); math.Abs(got-want) > 1e-4 {
			t.Errorf("trial %d: path %v scores %g, and the best %g", trial, path, got, want)
		}
	}
}

func (v *Viterbi) score(path []int32, rows [][]float32) float64 {
	var total float64
	for k, cell := range path {
		if rows[k] != nil {
			total += float64(v.slope * min(rows[k][cell], v.full))
		}
		step := int(cell - path[max(k-1, 0)])
		if step = max(step, -step); v.circular {
			step = min(step, v.cells-step)
		}
		if w := len(v.costs) / 2; step <= w {
			total -= float64(v.costs[w+step])
		} else {
			total -= Loyal * maxReward
		}
	}
	return total
}

func TestViterbiKeepsToTheToneItCameFrom(t *testing.T) {
	const cells, blocks = 64, 30
	row := make([]float32, cells)
	row[10], row[50] = 20, 30
	path := make([]int32, blocks)
	NewViterbi(cells, blocks, true, 0.1, 30, Loyal).Path(path, slices.Repeat([][]float32{row}, blocks), 10)
	if !slices.Equal(path, slices.Repeat([]int32{10}, blocks)) {
		t.Errorf("path %v leaves cell 10", path)
	}
}
