package lines

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A spell is a stretch of time, in shares of the record.
type spell struct{ start, end float64 }

// presenceCells places the ends of a spell to within 0.4% of the record.
const presenceCells = 256

// nearNoise is the power, over that of the noise, under which a source may be gone.
const nearNoise = 4

// watch returns the envelope of a source, and the source's power while it is there,
// which is the mean weighted by power. Room is the number of bins on either side
// of it that no other feature takes up.
func (s *spectrum) watch(line *source, room int) (e envelope, on float64) {
	// A wider slice has sharper edges, and more noise: keep the source ten times above it.
	margin := max(lobe, min(room, 2*presenceCells, int(line.energy/line.noise/10)))
	e = s.withoutGaps(s.slice(line.low, line.high, margin, line.noise)).envelope(presenceCells)
	s.discountBursts(e, line, margin)
	var sum, squares float64
	for _, p := range measured(e.powers) {
		sum, squares = sum+p-1, squares+(p-1)*(p-1)-(2*p-1)/(1+max(e.looks, 1))
	}
	return e, squares / sum
}

// findPresence sets the spells of a source that is not always there.
func (s *spectrum) findPresence(line *source, room int) {
	line.spells = nil
	e, on := s.watch(line, room)
	if !(on > 0) {
		return
	}
	// It is gone once it is near the noise, or 25 dB down; a weak one at a third.
	const down = 300
	boundary := math.Sqrt(1 + min(on/3, max(nearNoise, on/down)))
	// A change of state costs as much as the surest evidence from this share of the record.
	const cost = 10
	brief := 0.01
	if line.kind == Resonance {
		brief = max(5*brief, 2/line.width) // longer than its fades
	}
	surest := cost / (brief * presenceCells)
	evidence := make([]float64, len(e.powers))
	for i, p := range e.powers {
		if !math.IsNaN(p) {
			evidence[i] = max(-surest, min(surest, 4*e.looks*(boundary-1)*(math.Sqrt(p)-boundary)))
		}
	}
	runs := Runs(evidence, cost)
	// A source that comes and goes too quickly to be followed has its power outside them.
	if len(runs) == 1 && runs[0] == [2]int{0, len(evidence)} || e.shareIn(runs) < 0.5 {
		return
	}
	blur := 1 + int(2/e.looks)
	for _, run := range runs {
		first, end := e.sharpen(run[0], run[1], blur)
		line.spells = append(line.spells, spell{float64(first) / presenceCells, float64(end) / presenceCells})
	}
}

// shareIn returns the share of a source's energy that lies in some runs of cells.
func (e envelope) shareIn(runs [][2]int) float64 {
	excess := func(powers []float64) float64 {
		powers = measured(powers)
		return floats.Sum(powers) - float64(len(powers))
	}
	var inside float64
	for _, run := range runs {
		inside += excess(e.powers[run[0]:run[1]])
	}
	return inside / max(excess(e.powers), tiny)
}

// discountBursts forgets the cells in which the noise on both sides of a source
// is loud enough to pass for it.
func (s *spectrum) discountBursts(e envelope, line *source, margin int) {
	const loud = 4
	width := max(line.high-line.low+2*margin, presenceCells/2)
	low, high := line.low-margin-width, line.high+margin+width
	if !s.holds(low, high) {
		return
	}
	below := s.slice(low, low+width, 0, line.noise).envelope(presenceCells)
	above := s.slice(high-width, high, 0, line.noise).envelope(presenceCells)
	for i, p := range e.powers {
		if noise := min(below.powers[i], above.powers[i]); noise > loud && p < loud*noise {
			e.powers[i] = math.NaN()
		}
	}
}

// sharpen moves the ends of a run of cells in, across the blur of the slice, to
// where the amplitude is half of what it soon becomes.
func (e envelope) sharpen(first, end, blur int) (int, int) {
	isLow := func(i, from, to int) bool {
		return e.powers[i]-1 < slices.Max(append(measured(e.powers[max(from, first):min(to, end)]), 0))/4
	}
	for limit := first + blur; first > 0 && first < min(limit, end-1) && isLow(first, first, first+blur+1); {
		first++
	}
	for limit := end - blur; end < len(e.powers) && end > max(limit, first+1) && isLow(end-1, end-1-blur, end); {
		end--
	}
	return first, end
}

// Runs returns the first and the end of each run of steps in which something is
// there, given the log likelihood ratio for that in each step, and the cost of
// each change. It is Viterbi's search over two states.
func Runs(evidence []float64, cost float64) (runs [][2]int) {
	// lead is how far the best path that ends there is ahead of the best that does not.
	leads := make([]float64, len(evidence))
	var lead float64
	for i, e := range evidence {
		lead = max(-cost, min(cost, lead)) + e
		leads[i] = lead
	}
	there, end := lead >= 0, len(evidence)
	for i := len(evidence) - 1; i >= 0; i-- {
		if there && leads[i] < -cost {
			there, runs = false, append(runs, [2]int{i + 1, end})
		} else if !there && leads[i] > cost {
			there, end = true, i+1
		}
	}
	if there {
		runs = append(runs, [2]int{0, end})
	}
	slices.Reverse(runs)
	return runs
}

// isBrief reports whether a feature is up to so many clicks that ring, and no line:
// nearly all of its energy comes in those moments.
func (s *spectrum) isBrief(line *source, clicks float64) bool {
	const briefest, mostSamples = 0.02, 2048
	var sum, squares float64
	powers := measured(s.slice(line.low, line.high, lobe, line.noise).envelope(1 << 12).powers)
	for _, p := range powers {
		if p > 5 { // clear of the noise
			sum, squares = sum+p, squares+p*p
		}
	}
	share := sum * sum / squares / float64(len(powers)) / clicks
	isMost := sum/float64(len(powers))*float64(line.high-line.low) > line.energy/line.noise/2
	return isMost && share < briefest && share*float64(len(s.values)) < mostSamples
}
