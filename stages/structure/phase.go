package structure

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

const (
	phaseBlocks = 4096 // the most blocks in which pivots are sought
	hopCells    = 8    // points of the phase from one block to the next, at least
)

// A phaseSeries is the tone's unwrapped phase at evenly spaced times.
type phaseSeries struct {
	radians        []float64 // NaN in gaps
	start, spacing float64   // seconds
}

// followPhase measures the phase more finely than the track does, over the
// stretch of the record with the fewest gaps. It mixes the samples down along
// the track, averages them in cells, and adds back what the mixing took out, so
// that the blocks leave no mark of their own on the result.
func followPhase(ctx context.Context, b *baseband.Blocks, t *track.Track) (*phaseSeries, error) {
	count := min(b.Count, phaseBlocks, affordable(b))
	first := fullestStretch(t.Valid, count)
	hop := b.N - 1
	mixer := cellMixer{size: max(hop/hopCells, 1)}
	samples := make([]complex64, b.N)
	for k := first; k < first+count; k++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !t.Valid[k] {
			mixer.skip(hop)
			continue
		}
		if err := b.Read(samples, k, 1); err != nil {
			return nil, err
		}
		here := carrier(b, t, k)
		slope := func(side int) float64 {
			if j := k + side; j >= 0 && j < b.Count && t.Valid[j] {
				return float64(side) * (carrier(b, t, j) - here) / float64(hop)
			}
			return 0
		}
		before, after := slope(-1), slope(1)
		mixer.mix(samples[:hop/2], here-before*float64(hop-1)/2, before)
		mixer.mix(samples[hop/2:hop], here+after*float64(1-hop%2)/2, after)
	}
	period := b.Hop / float64(hop)
	return &phaseSeries{
		radians: mixer.radians,
		start:   b.Time(first) - b.Hop/2 + period*float64(mixer.size-1)/2,
		spacing: period * float64(mixer.size),
	}, nil
}

// fullestStretch returns where the run of count blocks with the most valid
// ones starts.
func fullestStretch(valid []bool, count int) int {
	first, lead, best := 0, 0, 0
	for k := count; k < len(valid); k++ {
		lead += countValid(valid[k:k+1]) - countValid(valid[k-count:k-count+1])
		if lead > best {
			first, best = k-count+1, lead
		}
	}
	return first
}

// A cellMixer turns samples into one phase for each cell of them.
type cellMixer struct {
	size    int
	radians []float64

	reference float64    // phase of the mixer at the next sample
	residual  float64    // the last cell's phase against the mixer, unwrapped
	filled    int        // samples in the open cell
	sum       complex128 // of its mixed samples
	taken     float64    // sum of the mixer's phase over them
}

// mix takes in samples whose frequency, from the first to the second, is given
// in cycles per sample, and rises by slope with each.
func (m *cellMixer) mix(samples []complex64, frequency, slope float64) {
	for i, x := range samples {
		m.add(complex128(x) * cmplx.Rect(1, -m.reference))
		m.reference += 2 * math.Pi * (frequency + slope*float64(i))
	}
}

// skip marks samples as missing.
func (m *cellMixer) skip(count int) {
	for range count {
		m.add(cmplx.NaN())
	}
}

func (m *cellMixer) add(z complex128) {
	m.sum += z
	m.taken += m.reference
	if m.filled++; m.filled < m.size {
		return
	}
	residual := m.residual + math.Remainder(cmplx.Phase(m.sum)-m.residual, 2*math.Pi)
	if !math.IsNaN(residual) {
		m.residual = residual
	}
	m.radians = append(m.radians, residual+m.taken/float64(m.size))
	m.filled, m.sum, m.taken = 0, 0, 0
}
