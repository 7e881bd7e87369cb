// Package markov holds the hidden Markov model of a wandering tone: its state
// is the cell of the spectrum, half a bin wide, that the tone lies in. The
// forward sum weighs the evidence for such a tone, and Viterbi finds its path.
package markov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/vector"
)

// CellsPerBin is the number of states to a bin of the spectrum.
const CellsPerBin = 2

const (
	// ceiling caps the power of a cell, so that no single block is decisive.
	// A cap only lowers the likelihood ratio, which therefore stays valid.
	ceiling = 16
	// leap is the chance that a tone moves to anywhere in the band. It also
	// keeps the state clear of denormal numbers.
	leap = 1e-5
)

// A model is one guess at a tone: its rms step in bins a block, its SNR in a
// block, and the prior weight of the guess.
type model struct{ step, snr, weight float64 }

// models is the bank that the likelihood ratio is averaged over. The last has
// the highest SNR, and doubles as the model of a tone that hops.
func models() [modelCount]model {
	return [...]model{
		{0.1, 0.7, 0.1}, {0.15, 3, 0.1}, {0.35, 1.3, 0.1},
		{1, 1.5, 0.4}, {0.7, 4.5, 0.15}, {2, 4.5, 0.15},
	}
}

const modelCount = 6

// Evidence holds each model's log likelihood ratio against noise over a run of
// blocks. The ratios of separate runs multiply.
type Evidence struct {
	// Moving is for a tone that steps as the model says, and Hopping for one
	// that may be anywhere in each block.
	Moving, Hopping [modelCount]float64
}

// Add includes the evidence of another run of blocks.
func (e *Evidence) Add(other Evidence) {
	floats.Add(e.Moving[:], other.Moving[:])
	floats.Add(e.Hopping[:], other.Hopping[:])
}

// Tone returns the log likelihood ratio of any tone against noise alone.
func (e Evidence) Tone() float64 {
	const hopWeight = 0.05
	return floats.LogSumExp([]float64{
		mix(e.Moving) + math.Log(1-hopWeight),
		e.Hop() + math.Log(hopWeight),
	})
}

// Hop returns the log likelihood ratio of a tone that hops against noise alone.
func (e Evidence) Hop() float64 { return e.Hopping[modelCount-1] }

// Stable returns the log likelihood ratio of a tone that moves in small steps
// against one that hops. Its mean is 1 whenever the rows are independent and
// favour no cell, whatever else they hold.
func (e Evidence) Stable() float64 {
	floats.Sub(e.Moving[:], e.Hopping[:])
	return mix(e.Moving)
}

// Step returns the rms step of the likeliest model, in bins a block.
func (e Evidence) Step() float64 {
	posterior := weighted(e.Moving)
	return models()[floats.MaxIdx(posterior[:])].step
}

func weighted(logRatios [modelCount]float64) [modelCount]float64 {
	for i, m := range models() {
		logRatios[i] += math.Log(m.weight)
	}
	return logRatios
}

func mix(logRatios [modelCount]float64) float64 {
	posterior := weighted(logRatios)
	return floats.LogSumExp(posterior[:])
}

// Forward accumulates the forward sums of every model, a row at a time.
type Forward struct {
	chains   [modelCount]chain
	blank    []float32 // stands in for the row of a lost block
	circular bool
	evidence Evidence
}

// A chain is one model's distribution over the cells.
type chain struct {
	taps        []float32
	seen, lost  *vector.Weights
	state, next []float32 // with a margin of len(taps)/2 cells at each end
	total       float32   // of state
}

// NewForward returns the sums for rows of the given number of cells, each of
// which has been divided by its own mean over that many independent bins.
func NewForward(cells, bins int, circular bool) *Forward {
	f := &Forward{blank: make([]float32, cells), circular: circular}
	for i, m := range models() {
		taps, base := stepTaps(m.step*CellsPerBin, cells), leap/float32(cells)
		f.chains[i] = chain{
			taps:  taps,
			seen:  &vector.Weights{Likelihood: rice(m.snr, bins), Ceiling: ceiling, Base: base},
			lost:  &vector.Weights{Likelihood: polynomial{terms - 1: 1}, Base: base},
			state: make([]float32, cells+len(taps)-1), next: make([]float32, cells+len(taps)-1),
		}
	}
	f.Reset()
	return f
}

// Reset starts a new run, with the tone equally likely to be in any cell.
func (f *Forward) Reset() {
	f.evidence = Evidence{}
	for i := range f.chains {
		c := &f.chains[i]
		cells := c.state[len(c.taps)/2:][:len(f.blank)]
		for j := range cells {
			cells[j] = 1
		}
		c.total = float32(len(cells))
	}
}

// Advance takes in the next block's whitened power, or nil for a lost block,
// across which the tone keeps moving.
func (f *Forward) Advance(row []float32) {
	cells := len(f.blank)
	for i := range f.chains {
		c := &f.chains[i]
		margin := len(c.taps) / 2
		if f.circular {
			wrapMargins(c.state, margin)
		}
		power, weights := row, c.seen
		if row == nil {
			power, weights = f.blank, c.lost
		}
		weights.Scale = (1 - leap) / c.total
		sums := vector.Advance(kernel.Best(), c.next[margin:][:cells], c.state, power, c.taps, weights)
		c.state, c.next, c.total = c.next, c.state, sums.State
		f.evidence.Moving[i] += math.Log(float64(sums.State))
		f.evidence.Hopping[i] += math.Log(float64(sums.Likelihood) / float64(cells))
	}
}

// Evidence returns the evidence since the last Reset.
func (f *Forward) Evidence() Evidence { return f.evidence }

// wrapMargins fills each margin with the cells from the far end.
func wrapMargins(padded []float32, margin int) {
	n := len(padded) - 2*margin
	copy(padded[:margin], padded[n:])
	copy(padded[n+margin:], padded[margin:])
}

// stepTaps returns the chances of steps from −w to w cells, for steps with the
// given standard deviation.
func stepTaps(sigma float64, cells int) []float32 {
	if sigma < 0.5 { // too narrow for a sampled Gaussian to have this variance
		side := float32(sigma * sigma / 2)
		return []float32{side, 1 - 2*side, side}
	}
	w := min(int(math.Ceil(2.75*sigma)), cells/2)
	chances := make([]float64, 2*w+1)
	for i := range chances {
		z := float64(i-w) / sigma
		chances[i] = math.Exp(-z * z / 2)
	}
	total := floats.Sum(chances)
	taps := make([]float32, len(chances))
	for i, p := range chances {
		taps[i] = float32(p / total)
	}
	return taps
}

// A polynomial lists its coefficients from the highest power down.
type polynomial = [terms]float32

const terms = len(vector.Weights{}.Likelihood)

// rice returns the likelihood ratio of a cell's power p for a tone of the given
// SNR s. The Rice ratio e⁻ˢ I₀(2√(sp)) is a Poisson mixture of the terms
// pʲ/E[pʲ], each with a mean of 1 under noise, so the mixture can be cut short
// and stay a likelihood ratio. The moments are those of a power divided by the
// mean of its row: a beta variable, not an exponential one.
func rice(snr float64, bins int) polynomial {
	var mixture [terms]float64
	poisson, moment, total := 1.0, 1.0, 0.0
	for j := range terms {
		mixture[j] = poisson / moment
		total += poisson
		poisson *= snr / float64(j+1)
		moment *= float64(j+1) * float64(bins) / float64(bins+j)
	}
	var p polynomial
	for j, term := range mixture {
		p[j] = float32(term / total)
	}
	slices.Reverse(p[:])
	return p
}
