package follow

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/propose"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// A frame is looked at in perFrame samples, and so in that many of its bins. The tone is
	// sought within corridor half bins of where shorter frames had it.
	perFrame, corridor = 16, 6
)

// look returns the power in the corridor round a guide, over the noise, for each frame that is not
// lost; and the squared amplitude of a tone that equals the noise there.
func (t *Tone) look(s *residual.Spectrum, guide Course, floor float64) (rows [][]float32, noises []float64) {
	n := int(perFrame / 2 / guide.Hop)
	band := s.Band(int(slices.Min(guide.Bins))-n/2, int(slices.Max(guide.Bins))+n/2+1)
	x := band.Samples(max(s.Size(len(band.Bins)), min(n, len(s.Bins))))
	mixer := make([]complex64, len(x))
	guide.Phasors(mixer, 0, 1/float64(len(x)), -1)
	kernel.Best().Multiply(x, mixer)
	x = residual.BandOf(x, -min(n, len(x))/2, min(n, len(x))/2).Samples(n)

	weights, squares := s.Weights(n)
	for j := range x {
		if !t.Present(float64(j) / float64(n)) {
			x[j], weights[j], squares[j] = 0, 0, 0
		}
	}
	var hann [perFrame]float32
	for j := range hann {
		hann[j] = float32(1-math.Cos(2*math.Pi*float64(j)/perFrame)) / perFrame
	}
	var frame, transform [2 * perFrame]complex64
	plan, store := fft.New(2*perFrame), make([]float32, len(guide.Bins)*(2*corridor+1))
	rows, noises = make([][]float32, len(guide.Bins)), make([]float64, len(guide.Bins))
	share := min(1, t.LongestSpell()/guide.Hop)
	for k := range rows {
		var weight, square float32
		for j, h := range hann {
			at := k*perFrame/2 + j
			frame[j], weight, square = complex(h*real(x[at]), h*imag(x[at])), weight+h*weights[at], square+h*h*squares[at]
		}
		if !s.Shows(float64(weight), float64(square)*perFrame/propose.HannNoise, share) {
			continue
		}
		plan.Forward(transform[:], frame[:], 0, 1)
		noise := floor * float64(n) * float64(square) / s.MeanSquare
		rows[k], noises[k] = store[k*(2*corridor+1):][:2*corridor+1], noise/float64(weight*weight)
		for i := range rows[k] {
			rows[k][i] = float32(residual.Power(transform[(i-corridor+2*perFrame)%(2*perFrame)]) / noise)
		}
	}
	return rows, noises
}

// steadiest returns the cell of each row on the path that best trades power against movement. Power
// above a plateau earns no more, so that the path gains nothing by changing between two loud tones.
func steadiest(rows [][]float32, guide []float64, cellsPerBin, plateau float64) []int {
	const cells, price, slope = 2*corridor + 1, 0.7, 0.8 // nats a cell, and for a unit of SNR
	const mostReward = 12
	plateau = max(plateau, mostReward/slope)
	origins := make([][cells]int8, len(rows))
	var scores, before [cells]float32
	for k, row := range rows {
		before, scores = scores, [cells]float32{}
		shift := float32((guide[k] - guide[max(0, k-1)]) * cellsPerBin)
		// The price grows in proportion to the step, so the best cells up to each, and from each on, are the only ones to try.
		var upTo, from [cells]int
		from[cells-1] = cells - 1
		for j := 1; j < cells; j++ {
			if upTo[j] = upTo[j-1]; before[j]-before[upTo[j]] > price*float32(upTo[j]-j) {
				upTo[j] = j
			}
			at := cells - 1 - j
			if from[at] = from[at+1]; before[at]-before[from[at]] >= price*float32(at-from[at]) {
				from[at] = at
			}
		}
		for i := range scores {
			scores[i] = float32(math.Inf(-1))
			near := max(0, min(int(float32(i)+shift), cells-2))
			for _, j := range [...]int{upTo[near], from[near+1]} {
				step := float32(i-j) + shift
				if score := before[j] - price*max(step, -step); score > scores[i] {
					scores[i], origins[k][i] = score, int8(j)
				}
			}
			// A slight pull to the guide decides where nothing else does.
			if scores[i] -= before[corridor] + float32(max(i-corridor, corridor-i))/100; row != nil {
				scores[i] += min(row[i]/float32(plateau), 1) * mostReward
			}
		}
	}
	path, cell := make([]int, len(rows)), slices.Index(scores[:], slices.Max(scores[:]))
	for k := len(rows) - 1; k >= 0; k-- {
		path[k], cell = max(cell, 0), int(origins[k][max(cell, 0)])
	}
	return path
}

// summit climbs from a cell to the top of its peak, and returns where that is and how high.
func summit(row []float32, cell int) (at, height float64) {
	if row == nil {
		return float64(cell), 0
	}
	for range 2 { // the half width of a peak
		if cell > 0 && row[cell-1] > row[cell] {
			cell--
		} else if cell+1 < len(row) && row[cell+1] > row[cell] {
			cell++
		}
	}
	if cell == 0 || cell == len(row)-1 || !(row[cell] > max(row[cell-1], row[cell+1]) && min(row[cell-1], row[cell+1]) > 0) {
		return float64(cell), float64(row[cell])
	}
	below, above := math.Log(float64(row[cell-1]/row[cell])), math.Log(float64(row[cell+1]/row[cell]))
	offset := (below - above) / (2 * (below + above))
	return float64(cell) + offset, float64(row[cell]) * math.Exp((above-below)*offset/4)
}

// bridge lays the bins of the frames that show nothing on a line between those that do. At the ends
// that line goes on for a few frames, which the taper hides, and then holds.
func bridge(bins, weights []float64) {
	const shown, hidden = 0.3, 3
	var known []int
	for k, weight := range weights {
		if weight > shown {
			known = append(known, k)
		}
	}
	for k, i := 0, 0; k < len(bins) && len(known) > 0; k++ {
		for i+2 < len(known) && known[i+1] <= k {
			i++
		}
		a, b := known[i], known[min(i+1, len(known)-1)]
		if at := max(a-hidden, min(k, b+hidden)); weights[k] <= shown {
			bins[k] = bins[a] + (bins[b]-bins[a])*float64(at-a)/float64(max(1, b-a))
		}
	}
}
