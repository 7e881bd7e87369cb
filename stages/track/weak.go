package track

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/lattice"
)

const (
	// weakSNR is the SNR in a block, in dB, below which carriers often fall on a
	// peak of the noise, so that a smoothed track is the better guide.
	weakSNR = 10
	// gridReach is how far from the rough path the tone is looked for, in bins.
	gridReach = 2.5
	// mostSmoothed bounds the blocks of a smoothed track, which take 1 kB each.
	mostSmoothed = 1 << 17
)

// A grid is the frequencies at which each block is looked at: points of them, a
// fixed spacing apart, from its own first.
type grid struct {
	first   []int
	points  int
	spacing float64 // Hz
}

func (g grid) hertz(k int, point float64) float64 { return (float64(g.first[k]) + point) * g.spacing }

// rows returns a zero for each point of each block.
func (g grid) rows() [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, len(g.first)*g.points), g.points))
}

// newGrid returns a grid with perBin points to a bin, round a path in Hz.
func newGrid(path []float64, binWidth, reach, perBin float64) grid {
	g := grid{first: make([]int, len(path)), points: int(2*reach*perBin) + 1, spacing: binWidth / perBin}
	for k, hertz := range path {
		g.first[k] = int(math.Round(hertz/g.spacing)) - g.points/2
	}
	return g
}

// A reading is the power of one line at each point of a grid, over the noise.
type reading [][]float64

// powersAt fills dst with the power of a block at even frequencies, in cycles a
// sample, and returns it with that of a bin of the noise beside them. It returns nil for a gap.
func powersAt(dst []float64, block []complex64, lowest, spacing float64) (powers []float64, noise float64) {
	count := len(dst)
	// Segments this short lose under a tenth of the power at the ends of the grid.
	const perBin, fewest = 3.2, 16
	middle, n := float64(count-1)/2, float64(len(block))
	size := max(1, len(block)/max(fewest, int(perBin*math.Abs(spacing)*float64(count)*n)))
	var store [4 * fewest]complex128
	segments := slices.Grow(store[:0], (len(block)+size-1)/size)[:(len(block)+size-1)/size]
	angle, whole := -2*math.Pi*(lowest+middle*spacing), len(block)/size
	step := cmplx.Rect(1, angle)
	for j := range segments {
		segments[j] = step
	}
	kernel.Best().MixedSums(segments[:whole], block, size)
	kernel.Best().MixedSums(segments[whole:], block[whole*size:], len(block)-whole*size)
	mixer, stride, total := complex(1, 0), cmplx.Rect(1, angle*float64(size)), 0.0
	for j := range segments {
		segments[j], mixer = segments[j]*mixer, mixer*stride
		total += kernel.Norm(segments[j])
	}
	if !(total > 0 && total < math.Inf(1)) {
		return nil, 0
	}
	powers = dst
	turn, further := cmplx.Rect(1, -2*math.Pi*middle*spacing*float64(size)), cmplx.Rect(1, 2*math.Pi*spacing*float64(size))
	for i := range powers {
		var sum complex128
		for _, segment := range segments { // Horner's rule, but for a phase
			sum = sum*turn + segment
		}
		powers[i], turn = kernel.Norm(sum), turn*further
	}
	bins := float64(len(segments))
	return powers, max(total/bins, (total*bins-powers[count/2])/(bins-1))
}

// whiten divides a reading by the usual noise, or by a block's own if that is far higher.
func (r reading) whiten(noises []float64) {
	var known []float64
	for k, row := range r {
		if row != nil {
			known = append(known, noises[k])
		}
	}
	usual := median(known)
	for k, row := range r {
		for i := range row {
			row[i] /= max(usual, noises[k]/2)
		}
	}
}

// logRice returns the log likelihood ratio of a power, for a tone of the given SNR:
// ln I₀(2√(snr·power)) − snr, to within 0.06.
func logRice(power, snr float64) float64 {
	square := 4 * snr * power
	if square < 2.5 {
		return square/4*(1-square/16+square*square/200) - snr
	}
	x := math.Sqrt(square)
	return x - math.Log(2*math.Pi*x)/2 + 1/(6*x) - snr
}

// lattice returns the evidence of some lines, each with its SNR, on one frequency.
func (g grid) lattice(readings []reading, snrs []float64) lattice.Lattice {
	const surest = 60 // nats in one block, which keeps the sums finite
	l := lattice.Lattice{First: g.first, Points: g.points, Likelihoods: make([][]float64, len(g.first))}
	for k, logs := range g.rows() {
		top := math.Inf(-1)
		for h, r := range readings {
			for i, power := range r[k] {
				logs[i] += logRice(power, snrs[h])
				l.Likelihoods[k] = logs
			}
		}
		for _, v := range logs {
			top = max(top, v)
		}
		for i, v := range logs {
			logs[i] = math.Exp(max(v-top, -surest))
		}
	}
	return l
}

// snrUnder returns the SNR of a reading at the frequencies that a posterior favours.
func (r reading) snrUnder(posterior [][]float64) float64 {
	var sum, count float64
	for k, row := range r {
		for i, power := range row {
			sum += posterior[k][i] * power
		}
		if row != nil {
			count++
		}
	}
	return sum/max(count, 1) - 1
}

// roughPath returns the frequency from which each of a tone's fits set out, or else
// that at which it ended, in Hz.
func (f *follower) roughPath(t *tone) []float64 {
	path, position := make([]float64, f.count), math.NaN()
	for k := range path {
		frequency := t.fits[k].Frequency
		if t.path != nil {
			frequency = f.frequency(t.path[k])
		}
		switch {
		case k == 0 || !f.blocks.Circular():
			position = f.position(frequency)
		case t.path != nil || t.states[k] != gap:
			position += f.wrap(f.position(frequency) - position)
		}
		path[k] = f.blocks.Frequency(position)
	}
	return path
}

// read returns what the follower's own blocks show on a grid.
func (f *follower) read(ctx context.Context, g grid) (reading, error) {
	r, noises, n := reading(g.rows()), make([]float64, f.count), float64(f.blocks.N)
	err := f.eachBlock(ctx, func(from *reader, k int) {
		lowest := float64(f.blocks.FirstBin) + f.positionOf(g.hertz(k, 0))
		r[k], noises[k] = powersAt(r[k], from.block(k), lowest/n, g.spacing/f.blocks.BinWidth/n)
	})
	r.whiten(noises)
	return r, err
}

// smoothTrack adds the smoothed track of a weak tone, and the size of its steps.
func (f *follower) smoothTrack(ctx context.Context, t *tone, track *Track) error {
	const perBin, leastSNR = 8, 0.3
	g := newGrid(f.roughPath(t), f.blocks.BinWidth, gridReach, perBin)
	r, err := f.read(ctx, g)
	if err != nil {
		return err
	}
	// The SNR and the step are each found given the other.
	snr := max(1, t.meanSNR())
	first := g.lattice([]reading{r}, []float64{snr})
	step, _, _ := first.Step()
	snr = max(leastSNR, r.snrUnder(first.Posterior(first.Walk(step))))
	track.setSmoothed(g, g.lattice([]reading{r}, []float64{snr}))
	return nil
}

// setSmoothed stores the smoothed track that a lattice gives.
func (t *Track) setSmoothed(g grid, l lattice.Lattice) {
	step, low, high := l.Step()
	t.Smoothed, t.SmoothedErrors = make([]float64, len(g.first)), make([]float64, len(g.first))
	// A step that the record cannot rule out must not be left out of the errors.
	for k, chances := range l.Posterior(l.Walk(max(step, high/2))) {
		mean, deviation := lattice.Moments(chances)
		t.Smoothed[k], t.SmoothedErrors[k] = g.hertz(k, mean), deviation*g.spacing
		if l.Likelihoods[k] == nil {
			t.Smoothed[k], t.SmoothedErrors[k] = math.NaN(), math.NaN()
		}
	}
	// The means of blocks take smaller steps than the frequency does: 1 − √(2/3) smaller if it is
	// Brownian, and 1 − √(1/2) if it ramps between pivots. That shows once single steps do.
	const leastLoss, usualLoss, mostLoss = 0.12, 0.2, 0.3
	usual := 2 * median(slices.DeleteFunc(slices.Clone(t.SmoothedErrors), math.IsNaN)) / g.spacing
	hertz := func(points, loss float64) float64 {
		return points * g.spacing / (1 - loss*step*step/(step*step+usual*usual))
	}
	t.SmoothedStep, t.SmoothedStepLow, t.SmoothedStepHigh = hertz(step, usualLoss), hertz(low, leastLoss), hertz(high, mostLoss)
}
