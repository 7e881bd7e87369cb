package phase

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

const (
	// A cell needs this SNR, at which the noise turns it by a quarter of a cycle
	// only a few times in a million.
	cellSNR = 10
	// The usual angle from one cell to the next, in radians, at which they are easy
	// to connect, and the most at which they still can be: a slip is then 4.5 of those.
	easyTurn, largestTurn = 0.28, 0.44
	slipTurns             = 4.5
	// smallestSlip is above what an error of the track turns a cell by.
	smallestSlip = 1.2
	// A shorter run that does not fill its stretch is more likely noise, or a tone mixed at the wrong frequency.
	shortestRun = 4
	// weakestBlock, in dB, is the SNR below which the track is too often wrong to follow.
	weakestBlock = 9
)

// Connect measures the phase of a tracked tone. It mixes the samples down along
// the track, averages them in cells, unwraps what is left and adds back what the
// mixing took out, so that the blocks leave no mark on the result. Where the tone
// is a resonance, or too weak or too fast for that, it returns [FromTrack].
func Connect(ctx context.Context, b *baseband.Blocks, t *track.Track) (*Phase, error) {
	if len(t.Valid) != b.Count {
		return nil, fmt.Errorf("the track has %d blocks and the record %d; use the blocks that the track was made from", len(t.Valid), b.Count)
	}
	size := keyedGroup(t)
	if size > 0 && pausesAreGaps(b, t) {
		size = 0
	}
	carriers := fromGroups(t, size)
	if t.Kind == track.Resonance || t.Unresolved || t.SharesBand || len(t.Harmonics) > 1 || !(t.MeanSNR >= weakestBlock) || carriers.present() == 0 {
		return carriers, nil
	}
	c, turn, err := easiestCells(ctx, b, newGuide(b, t, carriers.Reference), shortestCell(b, t))
	if err != nil {
		return nil, err
	}
	if !(turn <= largestTurn) {
		return carriers, nil
	}
	c.dropClicks()
	c.dropTransients(b.N)
	period := b.Hop / float64(b.N-1)
	p := blank(len(c.mean), b.Time(0)-b.Hop/2+period*float64(c.size-1)/2, period*float64(c.size), Samples)
	p.Reference, p.Timed = carriers.Reference, t.Timed
	p.Noise = min(c.radialNoise(), c.tangentialNoise())
	p.unwrap(c, max(slipTurns*turn, smallestSlip), b.Scale)
	if !b.Circular() {
		p.Bandwidth = max(min(p.Reference-b.Frequency(0), b.Frequency(float64(b.Bins-1))-p.Reference), b.BinWidth)
	}
	// A phase that fades or slips all the time tells less of the wander than the carriers do.
	const kept, fewSlips, blocksToASlip = 0.7, 2, 24
	recorded := float64(c.present()) * p.Interval // pooled carriers span the gaps too
	if p.present() < kept*min(recorded, carriers.present()) || float64(len(p.SlipTime)-fewSlips) > carriers.present()/b.Hop/blocksToASlip {
		return carriers, nil
	}
	p.join()
	return p, nil
}

// shortestCell returns the fewest samples that a cell may have: enough for its
// SNR, and for the cells of the record to be few.
func shortestCell(b *baseband.Blocks, t *track.Track) int {
	// Only a very strong tone shows anything but noise in more than usualCells.
	const usualCells, mostCells, strong, cellsInABlock = 1 << 13, 1 << 17, 1e4, 8
	snr := math.Pow(10, t.MeanSNR/10) / float64(b.N)
	var valid int
	for _, is := range t.Valid {
		if is {
			valid++
		}
	}
	cells := min(max(usualCells, cellsInABlock*valid), mostCells)
	if snr > strong {
		cells = mostCells
	}
	const longest = 1 << 23 // cells, with those of the gaps
	return min(b.N-1, max(1, int(math.Round(cellSNR/snr)), valid*(b.N-1)/cells, b.Count*(b.N-1)/longest))
}

// easiestCells is [cells.easiest] for all of a record. In a long one, a probe first shows
// how short they need be, or that they cannot be connected, and then there are none.
func easiestCells(ctx context.Context, b *baseband.Blocks, g *guide, size int) (c *cells, turn float64, err error) {
	const margin = 1.1 // five times the error of the probe's turn
	if c, err = probe(ctx, b, g, size); err != nil {
		return nil, 0, err
	} else if c != nil {
		if c, turn = c.easiest(b.N); turn > margin*largestTurn {
			return nil, turn, nil
		} else if rank.Finite(turn) { // or else it has found only gaps
			size = max(size, c.size/2)
		}
	}
	if c, err = mix(ctx, b, g, size, 0, cellsIn(b, size)); err != nil {
		return nil, 0, err
	}
	c, turn = c.easiest(b.N)
	return c, turn, nil
}

// easiest lengthens the cells, up to a block, until they are easy to connect,
// and on for as long as the shorter ones show nothing but noise. It returns
// them with the usual angle from one to the next.
func (c *cells) easiest(block int) (_ *cells, turn float64) {
	// A tenth more than the radial noise is within the error of measuring both.
	const fewestCells, onlyNoise = 384, 1.12
	const kept = 0.97 // of the samples, as a cell that reaches into a gap is lost
	turn = c.usual(c.turn)
	best := c
	for c.size*2 <= block {
		longer := c.doubled()
		if turn <= easyTurn && (len(c.mean) < 2*fewestCells || 2*longer.present() < kept*c.present()) {
			break
		}
		c = longer
		next := c.usual(c.turn)
		if turn > easyTurn && next < turn || next <= easyTurn && c.tangentialNoise() < onlyNoise*c.radialNoise() {
			best, turn = c, next
		} else if turn <= easyTurn {
			break
		}
	}
	return best, turn
}

// unwrap fills in the phase and the amplitude. It starts afresh after a gap, a
// fade or a slip.
func (p *Phase) unwrap(c *cells, slip, scale float64) {
	p.Amplitude = make([]float32, len(c.mean))
	var left float64 // what the mixing left of the phase
	first, afterSlip := 0, false
	faded, turns := fades(c), make([]float64, len(c.mean)+1)
	for i := 1; i < len(c.mean); i++ {
		if !faded[i-1] && !faded[i] {
			turns[i] = c.turn(i)
		}
	}
	for i := 0; i <= len(c.mean); i++ {
		present := i < len(c.mean) && !faded[i]
		if i > first && (!present || slipped(turns, i, slip)) {
			isWhole := (first == 0 || cmplx.IsNaN(c.mean[first-1])) && (i == len(c.mean) || cmplx.IsNaN(c.mean[i]))
			if i-first < shortestRun && !isWhole {
				for k := first; k < i; k++ {
					p.Phase[k], p.Connected[k] = math.NaN(), false
				}
			} else if afterSlip {
				p.SlipTime = append(p.SlipTime, p.Time[first]-p.Interval/2)
			}
			first, afterSlip = i, true
		}
		switch {
		case !present:
			first = i + 1
			if i < len(c.mean) {
				afterSlip, p.Amplitude[i] = afterSlip && !cmplx.IsNaN(c.mean[i]), float32(scale*abs(c.mean[i]))
			}
			continue
		case i == first:
			left += math.Remainder(cmplx.Phase(c.mean[i])-left, 2*math.Pi)
		default:
			left += turns[i]
		}
		p.Phase[i], p.Connected[i], p.Amplitude[i] = left+c.mixer[i], i > first, float32(scale*abs(c.mean[i]))
	}
}

// slipped tells whether turn i is too near half a cycle to be sure of, or is large
// alone. Where its neighbours turn the same way, the track has only missed the tone.
func slipped(turns []float64, i int, slip float64) bool {
	const doubtful = 0.8 * math.Pi
	size := math.Abs(turns[i])
	return size > doubtful || size > slip && min(math.Abs(turns[i]-turns[i-1]), math.Abs(turns[i]-turns[i+1])) > slip
}

// fades marks the cells that are absent, or too faint beside those round them to
// have a phase. A tone that is mixed at the wrong frequency fades too.
func fades(c *cells) []bool {
	const reach, faint = 64, 0.25
	faded := make([]bool, len(c.mean))
	for from := 0; from < len(c.mean); from += reach {
		var sum, count float64
		for _, z := range c.mean[max(0, from-reach/2):min(from+reach*3/2, len(c.mean))] {
			if a := abs(z); rank.Finite(a) {
				sum, count = sum+a, count+1
			}
		}
		for i := from; i < min(from+reach, len(c.mean)); i++ {
			faded[i] = !(abs(c.mean[i]) > faint*sum/count)
		}
	}
	return faded
}

// present returns for how many seconds the phase is connected.
func (p *Phase) present() (seconds float64) {
	for _, connected := range p.Connected {
		if connected {
			seconds += p.Interval
		}
	}
	return seconds
}
