package phase

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/internal/model"
)

// cells is a tone mixed down along its track, and averaged.
type cells struct {
	size int // baseband samples
	// mean is that of each cell's mixed samples, or NaN where the tone is absent.
	mean []complex128
	// mixer is the mean phase that was taken out of each, in radians ahead of the reference.
	mixer []float64
}

// cellsIn returns how many cells of so many samples a record has.
func cellsIn(b *baseband.Blocks, size int) int { return (b.Count*(b.N-1) + 1) / size }

// probe returns a few stretches of a long record's cells, end to end, or nil for a short record.
func probe(ctx context.Context, b *baseband.Blocks, g *guide, size int) (*cells, error) {
	const stretches, length, share = 8, 1024, 8
	count, all := cellsIn(b, size), &cells{size: size}
	if count < share*stretches*length {
		return nil, nil
	}
	for i := range stretches {
		c, err := mix(ctx, b, g, size, (2*i+1)*count/(2*stretches)-length/2, length)
		if err != nil {
			return nil, err
		}
		all.mean, all.mixer = append(all.mean, c.mean...), append(all.mixer, c.mixer...)
	}
	return all, nil
}

// mix reads count cells of so many samples, from cell start on. Within a cell the
// mixer keeps one frequency, and it has its mean phase at the middle.
func mix(ctx context.Context, b *baseband.Blocks, g *guide, size, start, count int) (*cells, error) {
	hop := b.N - 1
	c := &cells{size, make([]complex128, count), make([]float64, count)}
	frequency, half := make([]float64, count), float64(size-1)/2
	carrier := func(sample int) float64 { return g.carriers[min(sample/hop, b.Count-1)] }
	var angle, last float64
	for i := range count {
		first := (start + i) * size
		if frequency[i] = g.at(float64(first) + half); math.IsNaN(frequency[i] + carrier(first) + carrier(first+size-1)) {
			c.mean[i], c.mixer[i] = cmplx.NaN(), angle
			continue
		}
		angle += math.Pi * (last + frequency[i]) * float64(size)
		c.mixer[i], last = angle, frequency[i]
	}
	batch := max(1, b.BatchBlocks()*hop/size)
	err := parallel.Each(ctx, (count+batch-1)/batch, func() func(int) error {
		buffer, room := make([]complex64, (batch*size/hop+2)*hop+1), make([]complex128, batch)
		return func(task int) error {
			from, to := task*batch, min(count, (task+1)*batch)
			for from < to && cmplx.IsNaN(c.mean[from]) {
				from++
			}
			if from == to {
				return nil
			}
			first, end := (start+from)*size, (start+to)*size
			block := min(first/hop, b.Count-1)
			if err := b.Read(buffer, block, max(1, (end-2)/hop+1-block)); err != nil {
				return err
			}
			sums := room[:to-from]
			for i := range sums {
				sums[i] = turned(-g.reference - frequency[from+i])
			}
			kernel.Best().MixedSums(sums, buffer[first-block*hop:], size)
			for i := from; i < to; i++ {
				if cmplx.IsNaN(c.mean[i]) {
					continue
				}
				atFirst := g.reference*float64((start+i)*size) - frequency[i]*half + c.mixer[i]/(2*math.Pi)
				c.mean[i] = sums[i-from] * turned(-atFirst) * complex(1/float64(size), 0)
			}
			return nil
		}
	})
	c.dropSpoilt(g, start)
	return c, err
}

// dropSpoilt leaves out the cells of each block that the guide only reaches into, unless
// that lacks some samples. It is then not a gap that has made it invalid.
func (c *cells) dropSpoilt(g *guide, start int) {
	var spoilt [][]complex128
	for _, block := range g.reached {
		first, end := block*int(g.hop), (block+1)*int(g.hop)
		between := func(from, to int) []complex128 {
			return c.mean[min(max(from-start, 0), len(c.mean)):min(max(to-start, from-start, 0), len(c.mean))]
		}
		if !slices.ContainsFunc(between((first+c.size-1)/c.size, end/c.size), cmplx.IsNaN) {
			spoilt = append(spoilt, between(first/c.size, (end+c.size-1)/c.size))
		}
	}
	for _, means := range spoilt {
		for i := range means {
			means[i] = cmplx.NaN()
		}
	}
}

// present returns the number of cells that are not missing.
func (c *cells) present() (count float64) {
	for _, z := range c.mean {
		if !math.IsNaN(real(z)) {
			count++
		}
	}
	return count
}

// circle holds even points of the unit circle.
var circle = func() (points [256]complex128) {
	for i := range points {
		points[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/float64(len(points)))
	}
	return points
}()

// turned returns the point of the unit circle after so many cycles, to within 2e-15. It goes on
// from the nearest in a table by Taylor's series, which is quicker than [math.Sincos].
func turned(cycles float64) complex128 {
	const points = float64(len(circle))
	nearest := math.RoundToEven(cycles * points)
	x := (cycles*points - nearest) * (2 * math.Pi / points)
	q := x * x
	return circle[uint8(int64(nearest))] * complex(1+q*(-1.0/2+q*(1.0/24-q*(1.0/720))), x+x*q*(-1.0/6+q*(1.0/120)))
}

// doubled returns cells twice as long.
func (c *cells) doubled() *cells {
	count := len(c.mean) / 2
	out := &cells{2 * c.size, make([]complex128, count), make([]float64, count)}
	for i := range count {
		out.mean[i], out.mixer[i] = (c.mean[2*i]+c.mean[2*i+1])*0.5, (c.mixer[2*i]+c.mixer[2*i+1])/2
	}
	return out
}

// turn returns the angle from cell i − 1 to cell i.
func (c *cells) turn(i int) float64 { return cmplx.Phase(c.mean[i] * cmplx.Conj(c.mean[i-1])) }

// usual returns the usual size of a measure of three adjacent cells, from a
// sample of the record. The measure is given the index of the middle one.
func (c *cells) usual(measure func(i int) float64) float64 {
	const sampled = 1024
	present := int(c.present())
	sizes := make([]float64, 0, 2*sampled)
	for i := 1; i+1 < len(c.mean); i += 1 + present/sampled {
		if size := math.Abs(measure(i)); rank.Finite(size) {
			sizes = append(sizes, size)
		}
	}
	return model.UsualSize(sizes)
}

// radialNoise returns the standard deviation that the noise gives a cell's phase.
// Noise moves the amplitude by as much, in proportion, and wander does not.
func (c *cells) radialNoise() float64 {
	return c.usual(func(i int) float64 {
		before, here, after := abs(c.mean[i-1]), abs(c.mean[i]), abs(c.mean[i+1])
		return 3 * (before - 2*here + after) / (before + here + after)
	}) / math.Sqrt(6)
}

// tangentialNoise returns the same from the phase, if that were all noise.
func (c *cells) tangentialNoise() float64 {
	return c.usual(func(i int) float64 {
		return c.turn(i+1) - c.turn(i) + c.mixer[i+1] - 2*c.mixer[i] + c.mixer[i-1]
	}) / math.Sqrt(6)
}

func abs(z complex128) float64 { return math.Sqrt(real(z)*real(z) + imag(z)*imag(z)) }
