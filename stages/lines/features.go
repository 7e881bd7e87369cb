package lines

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	vectors "github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/parallel"
)

// A rung is the mean power of the band in cells of one size.
type rung struct {
	cells []float32
	size  int // bins
}

// ladder returns the rungs, each with cells twice as wide as the last.
func (s *spectrum) ladder() []rung {
	const fewestCells = 12
	cells := pages.Make[float32]((s.high - s.low) / 2)
	parallel.Ranges(len(cells), func(first, end int) {
		var powers [2048]float32
		for ; first < end; first += len(powers) / 2 {
			some := cells[first:min(end, first+len(powers)/2)]
			s.powers(powers[:2*len(some)], s.low+2*first)
			vectors.Best().Halve(some, powers[:])
		}
	})
	var rungs []rung
	for size := 2; len(cells) >= fewestCells; size *= 2 {
		rungs = append(rungs, rung{cells, size})
		wider := pages.Make[float32](len(cells) / 2)
		parallel.Ranges(len(wider), func(first, end int) { vectors.Best().Halve(wider[first:end], cells[2*first:]) })
		cells = wider
	}
	return rungs
}

// candidates returns the cells of a rung that, with the next, are a peak. In a narrow
// rung they must also be some times the floor.
func (r rung) candidates(f floor, times float32) []int {
	return slices.Concat(parallel.Gather(len(r.cells)-1, func(first, end int) (found []int) {
		for i := first; i < end; {
			var limit float32
			stop := end
			if r.size <= f.size/4 {
				limit = times * float32(f.at(f.low+i*r.size).power)
				stop = min(end, ((i*r.size/f.size+1)*f.size+r.size-1)/r.size) // the first cell of the next tile
			}
			last := r.cells[i]
			for j, next := range r.cells[i+1 : stop+1] {
				if !(last+next < 2*limit) && r.isPeak(i+j) {
					found = append(found, i+j)
				}
				last = next
			}
			i = stop
		}
		return found
	})...)
}

// features returns the runs of bins that stand above both their flanks, at
// every width. One line is usually among them several times.
func (s *spectrum) features(f floor) []*source {
	var found []*source
	for _, r := range s.ladder() {
		// A feature is two cells wide, so that the features of a rung overlap.
		bins := float64(2 * r.size)
		looks := 2 * float64(len(r.cells)) * math.Log2(float64(s.high-s.low))
		least := float32(1 + math.Sqrt(2*math.Log(looks/doubtful)/bins))
		for _, i := range r.candidates(f, least) {
			mean := (r.cells[i] + r.cells[i+1]) / 2
			low := s.low + i*r.size
			if r.size > f.size/4 && r.isLevel(i, mean) {
				continue
			}
			noise := s.flanks(r, i)
			if broad := f.at(low); r.size <= f.size/4 && !noise.exceeds(broad) && !f.uneven[f.tile(low)] || broad.power == f.least && broad.power > noise.power {
				noise = broad
			}
			contrast := float64(mean) / noise.power
			if noise.bins == 0 || contrast < max(float64(least), leastContrast) {
				continue
			}
			line := &source{low: low, high: low + 2*r.size, noise: noise.power, energy: (float64(mean) - noise.power) * bins}
			line.test = test{contrast: contrast, bins: bins * taperPower, flankBins: noise.bins, looks: looks}
			if line.p = line.test.p(s.filled); line.p <= doubtful {
				found = append(found, line)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b *source) int { return cmp.Compare(b.sharpness(), a.sharpness()) })
	return found
}

// A test compares the mean power of some bins with that of their flanks.
type test struct {
	contrast, bins, flankBins float64
	// looks is the number of such tests that are made.
	looks float64
}

// p returns the chance that noise gives such a contrast in any look, by Fisher's
// distribution. Noise that fills only a share of the time has as small a share
// of independent bins.
func (t test) p(share float64) float64 {
	own, flank := max(1, t.bins*share), max(1, t.flankBins*share)
	return t.looks * mathext.RegIncBeta(flank, own, flank/(flank+own*t.contrast))
}

// confirm tests a feature again, allowing for noise that comes in bursts, unless
// the feature itself does not.
func (s *spectrum) confirm(line *source) bool {
	const fewestBins, mostBins = 256, 4096
	if line.test.contrast > skirted || line.roams {
		return true
	}
	width := line.high - line.low
	flank := min(max(4*width, fewestBins), mostBins)
	share := s.busyShare(line.low-4*lobe, line.high+4*lobe, line.noise)
	for _, low := range []int{line.low - width/2 - flank, line.high + width/2} {
		if s.holds(low, low+flank) {
			share = max(share, s.busyShare(low, low+flank, line.noise))
		}
	}
	line.p = line.test.p(share * s.filled)
	return line.p <= doubtful
}

// busyShare returns the share of the time that Gaussian noise in some bins fills,
// from the moments of its power p: 2·E[p]²/E[p²].
func (s *spectrum) busyShare(low, high int, noise float64) float64 {
	c := s.slice(low, high, 0, noise)
	mean, variance := stat.MeanVariance(c.powers(), nil)
	return min(1, 2/(1+variance/(mean*mean)))
}

// skirted is the contrast from which the bins beside a line may hold its own
// skirts, so that the broad floor is the better measure of the noise.
const skirted = 30

// leastContrast is the least power of a feature over that of its flanks. The
// ripples and shoulders of real noise are lower, and a tone that is no higher is
// left to the tracker's own test.
const leastContrast = 2.5

// sharpness is highest for the feature whose width suits its line.
func (s *source) sharpness() float64 { return s.energy / math.Sqrt(float64(s.high-s.low)) }

// isPeak reports whether cells i and i+1 hold more than the pairs near them.
func (r rung) isPeak(i int) bool {
	sum := r.cells[i] + r.cells[i+1]
	for j := max(0, i-2); j <= min(i+2, len(r.cells)-2); j++ {
		if r.cells[j]+r.cells[j+1] > sum {
			return false
		}
	}
	return true
}

// The flanks of a feature begin so many cells from it, and have at least so many bins and cells.
const guard, flankBins, flankCells = 1, 48, 10

// isLevel reports, more quickly than its level would, that a flank of cells i and i+1 is
// too high for them to stand out with their mean power.
func (r rung) isLevel(i int, mean float32) bool {
	first, count := i+2+guard, max(flankCells, flankBins/r.size)
	return first+count <= len(r.cells) && mean < leastContrast*slices.Min(r.cells[first:first+count])
}

// flanks returns the higher of the levels on either side of cells i and i+1. A
// side's level is a low quantile of its cells, which other lines do not raise.
// It has no bins if a side is missing, since any slope ends in a peak.
func (s *spectrum) flanks(r rung, i int) level {
	const share = 0.35
	count := max(flankCells, flankBins/r.size)
	var higher level
	var buffer [flankBins]float32
	for _, first := range []int{i - guard - count, i + 2 + guard} {
		cells := buffer[:0]
		for j := first; j < first+count; j++ {
			if s.series.Circular || j >= 0 && j < len(r.cells) {
				cells = append(cells, r.cells[wrap(j, len(r.cells))])
			}
		}
		if len(cells) < 2 {
			return level{}
		}
		// That quantile of a mean of exponentials, by Wilson and Hilferty.
		const z = -0.385
		spread := 1 / (9 * float64(r.size))
		side := float64(quantile(cells, share)) / math.Pow(1-spread+z*math.Sqrt(spread), 3)
		if side >= higher.power {
			higher = level{max(side, tiny), medianWorth * float64(len(cells)*r.size)}
		}
	}
	return higher
}

// energyIn returns the power of the bins from low up to high, noise and all.
func (s *spectrum) energyIn(low, high int) float64 {
	var sum float64
	for k := low; k < high; k++ {
		sum += float64(power(*s.at(k)))
	}
	return sum
}

// spread widens a feature down its slopes: for as long as the next bins are
// above the noise, hold a share of its energy that matters, and do not climb
// towards another line.
func (s *spectrum) spread(line *source, f floor) {
	const matters, climb = 1e-4, 3
	if line.test.contrast > skirted {
		line.noise = min(line.noise, f.at((line.low+line.high)/2).power)
	}
	step := max(2, (line.high-line.low)/2)
	for _, side := range []struct {
		edge *int
		way  int
	}{{&line.low, -1}, {&line.high, 1}} {
		lowest := math.Inf(1)
		for range 8 {
			from := min(*side.edge, *side.edge+side.way*step)
			if !s.holds(from, from+step) {
				break
			}
			energy, noise := s.energyIn(from, from+step), line.noise*float64(step)
			if energy < noise*(1.5+2/math.Sqrt(float64(step))) || energy < matters*line.energy || energy > climb*lowest {
				break
			}
			*side.edge, lowest = *side.edge+side.way*step, min(lowest, energy)
		}
	}
}

// holds reports whether the bins from low up to high are in the band.
func (s *spectrum) holds(low, high int) bool {
	return s.series.Circular && high-low <= len(s.values) || low >= s.low && high <= s.high
}

// measure sets the energy of a feature, its frequency, which halves that
// energy, and its width, which holds the middle half of it. For a resonance,
// those are its natural frequency and its full width at half power.
func (s *spectrum) measure(line *source) {
	line.energy = max(s.energyIn(line.low, line.high)-line.noise*float64(line.high-line.low), line.noise)
	var quartiles []float64
	var sum float64
	for k := line.low; k < line.high; k++ {
		excess := float64(power(*s.at(k))) - line.noise
		sum += excess
		for len(quartiles) < 3 && (sum >= line.energy*float64(len(quartiles)+1)/4 || k == line.high-1) {
			beyond := (sum - line.energy*float64(len(quartiles)+1)/4) / max(excess, tiny)
			quartiles = append(quartiles, float64(k)+0.5-max(0, min(1, beyond)))
		}
	}
	line.bin, line.width = quartiles[1], max(1, quartiles[2]-quartiles[0])
}
