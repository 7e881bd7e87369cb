package follow

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/propose"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// A frame is looked at in perFrame samples, and so in that many of its bins. The tone is
	// sought within corridor half bins of where shorter frames had it.
	perFrame, corridor = 16, 6
	// The tone is lost to frames that show less of it than this, in nats, beyond what noise accounts for.
	// Longer ones are not tried once it has lost hopeless, and it can gain no more than that.
	tolerated, hopeless = 0.15, 0.8
	// When it is there is settled in the first frames that give it ampleSNR, or in these few.
	ampleSNR, presenceFrames, fewestPresenceFrames = 1000, 256, 32
)

// Tone is a path in the longest frames that still hold all of it.
type Tone struct {
	Course
	// SNR is the usual one in such a frame.
	SNR float64
	// Spells are the times between which it is there, or nil if it always is.
	Spells [][2]float64
	// Seen marks the frames that it is there in.
	Seen []bool
	// Calm is set if it keeps its power from frame to frame, as nothing Gaussian does in frames so long.
	Calm bool

	// shortest is the hop of the frames that it was first followed in.
	shortest float64
}

// Nearest returns the bin of the course that is nearest to another, within the frames that reach a time.
func (t *Tone) Nearest(time, bin float64) float64 {
	k := max(0, min(int(time/t.Hop)-1, len(t.Bins)-1))
	near := t.Bins[max(0, k-1):min(len(t.Bins), k+3)]
	_, at, _ := t.At(time)
	return max(min(at, slices.Min(near)), min(bin, max(at, slices.Max(near))))
}

// Present reports whether the tone is there at a time.
func (t *Tone) Present(time float64) bool {
	i, _ := slices.BinarySearchFunc(t.Spells, time, func(spell [2]float64, time float64) int {
		return int(math.Copysign(1, spell[1]-time))
	})
	return t.Spells == nil || i < len(t.Spells) && t.Spells[i][0] <= time
}

// Span returns the lowest and the highest bin at which the tone is seen.
func (t *Tone) Span() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for k, bin := range t.Bins {
		if t.Seen[k] {
			low, high = min(low, bin), max(high, bin)
		}
	}
	for side, k := range []int{0, len(t.Bins) - 1} { // it goes on to the ends of the record
		if _, bin, _ := t.At(t.Time(k + 2*side - 1)); t.Seen[k] {
			low, high = min(low, bin), max(high, bin)
		}
	}
	return low, high
}

// A rung is what the frames of one duration show of a tone.
type rung struct {
	Tone
	// powers is the tone's squared amplitude in each frame, and weights how far that is to
	// be trusted: 0 in a gap or in noise, and 1 for a clear tone.
	powers, weights []float64
	// snrs is its SNR in each, or 0 in a gap.
	snrs []float64
	// rows holds the power round the guide in each frame, as far as that is known.
	rows  [][]float32
	guide []float64
}

// frames returns how many fit in a record, at some hop.
func frames(s *residual.Spectrum, hop float64) int { return max(1, int(math.Ceil(s.End/hop))-1) }

// Sharpen follows a path in frames twice as long, again and again, for as long as they lose none of
// the tone. That parts it from its neighbours, and never from its own sidebands: by Jensen's formula
// a weaker neighbour adds nothing to the mean logarithm of the power, while resolved modulation takes from it.
func Sharpen(s *residual.Spectrum, p *Path) Tone { return climb(s, firstRung(s, p), p.Floor) }

// Again sharpens a tone once more, from frames a quarter as long, in what is left of the record now.
func (t *Tone) Again(s *residual.Spectrum, floor float64) Tone {
	hop := min(t.Hop/4, 1.0/fewestPresenceFrames)
	if t.Spells != nil {
		hop = min(hop, 0.5/presenceFrames)
	}
	hop = min(t.Hop, max(hop, t.shortest))
	if again := t.Along(s, hop, floor, func(time float64) float64 { _, bin, _ := t.At(time); return bin }); again.SNR > 0 {
		return again
	}
	return *t
}

// Along sharpens whatever lies at some frequency while a tone is seen, from frames of a given hop. Its SNR is 0 if nothing does.
func (t *Tone) Along(s *residual.Spectrum, hop, floor float64, bin func(time float64) float64) Tone {
	guide, seen := make([]float64, frames(s, hop)), make([]float64, frames(s, hop))
	for k := range guide {
		time := float64(k+1) * hop
		if guide[k] = bin(time); t.Seen[max(0, min(int(time/t.Hop-0.5), len(t.Seen)-1))] {
			seen[k] = 1
		}
	}
	first := (&rung{Tone: Tone{shortest: min(hop, t.shortest)}}).along(s, hop, guide, seen, floor)
	if !(first.SNR > 0) {
		return Tone{}
	}
	return climb(s, first, floor)
}

// climb goes up from a first rung.
func climb(s *residual.Spectrum, last rung, floor float64) Tone {
	best, settled, lost, first := last.Tone, false, 0.0, last.energy()
	for last.Hop < 0.5 && lost < hopeless {
		if !settled && 1/last.Hop > fewestPresenceFrames {
			last.Spells = nil // longer frames will tell better
		}
		next := last.doubled(s, floor)
		// Frames that have lost the tone show its sidebands, which linger as neighbours do.
		isWhole := next.SNR > 0 && lost+last.loss(next) < 2*tolerated
		for swaps := 0; isWhole && swaps < mostSwaps && next.keepToOne(s, floor); swaps++ {
			last.powers, lost = nil, 0 // what it was on before is no measure of it
		}
		if !(next.SNR > 0) {
			break
		}
		if hops := 1 / next.Hop; !settled && hops >= fewestPresenceFrames && next.SNR >= Clear {
			next.findSpells(s.End)
			settled = next.SNR >= ampleSNR || hops <= presenceFrames
		}
		if next.LongestSpell() < 4*next.Hop {
			break
		}
		// An equal neighbour takes half of the energy with it, and no more.
		if next.energy() < first*math.Exp(-hopeless-2/last.SNR) {
			break
		}
		// Picking a peak adds about one bin of noise to it.
		if lost = max(-hopeless/2, lost+last.loss(next)-1/last.SNR); lost <= tolerated {
			best = next.Tone
		} else if best.Spells == nil && next.Hop == 2*best.Hop {
			best.Spells = next.Spells
		}
		last = next
	}
	return best
}

// firstRung lays a path on even frames. Where it has no peak, it goes straight on to its next.
func firstRung(s *residual.Spectrum, p *Path) rung {
	hops := 1 << bits.Len(uint(math.Round(2/p.Duration))-1)
	hop, count := 1/float64(hops), frames(s, 1/float64(hops))
	r := rung{powers: make([]float64, count), weights: make([]float64, count)}
	r.SNR, r.Seen = p.Power/p.Floor*s.MeanSquare*p.Duration/propose.HannNoise, make([]bool, count)
	bins, i := make([]float64, count), 0
	for k := range bins {
		time := float64(k+1) * hop
		for i+1 < len(p.Points) && p.Points[i+1].Time <= time {
			i++
		}
		a, b, near := p.Points[i], p.Points[min(i+1, len(p.Points)-1)], p.Points[i]
		if bins[k] = a.Bin; time >= a.Time && b.Time > a.Time {
			bins[k] += (b.Bin - a.Bin) * (time - a.Time) / (b.Time - a.Time)
		} else {
			bins[k] = p.onwards(time)
		}
		if b.Time-time < time-a.Time {
			near = b
		}
		if r.Seen[k] = math.Abs(near.Time-time) <= 0.26*p.Duration; r.Seen[k] {
			r.powers[k], r.weights[k] = float64(near.Power), trust(float64(near.Contrast))
		}
	}
	r.Course, r.shortest = NewCourse(hop, bins), hop
	return r
}

// energy returns the integral of the tone's power over the frames in which it is clear.
func (r *rung) energy() (sum float64) {
	for k, power := range r.powers {
		sum += power * r.weights[k]
	}
	return sum / float64(len(r.powers))
}

// trust returns the weight of a frame in which the tone has some SNR.
func trust(snr float64) float64 { return snr * snr / (snr*snr + Clear*Clear/4) }

// under visits the frames of a rung that lie under frame k of the next, with their share in it.
func (r *rung) under(k int, visit func(j int, share float64)) {
	for j := 2 * k; j <= min(2*k+2, len(r.Bins)-1); j++ {
		visit(j, float64(1+j%2)/4)
	}
}

// loss returns by how much the mean logarithm of the tone's power is lower in the next rung, and what more
// it loses in the frames that the next course plainly passes by.
func (r *rung) loss(next rung) float64 {
	if r.powers == nil {
		return 0
	}
	var sum, weights float64
	for k, power := range next.powers {
		r.under(k, func(j int, share float64) {
			if weight := share * r.weights[j] * next.weights[k]; weight > 0 {
				sum, weights = sum+weight*math.Log(r.powers[j]/power), weights+weight
			}
		})
	}
	const plainly, most = 2, 6 // nats
	for j, row := range r.rows {
		if _, bin, _ := next.At(r.Time(j)); row != nil && next.Present(r.Time(j)) {
			cell, miss := int(math.Round((bin-r.guide[j])*4*r.Hop))+corridor, float64(most)
			if cell >= 0 && cell < len(row) {
				own := max(0, min(int(math.Round((r.Bins[j]-r.guide[j])*4*r.Hop))+corridor, len(row)-1))
				miss = min(miss, math.Log(float64(row[own]/max(row[cell], 1))))
			}
			sum += max(0, min(miss, math.Log(float64(slices.Max(row)/Clear)))-plainly) * r.weights[j] / 2
		}
	}
	return sum / weights
}

// doubled follows the tone in frames twice as long.
func (r *rung) doubled(s *residual.Spectrum, floor float64) rung {
	guide, seen := make([]float64, frames(s, 2*r.Hop)), make([]float64, frames(s, 2*r.Hop))
	for k := range guide {
		r.under(k, func(j int, share float64) { seen[k] += share * r.weights[j] })
		for j, share := range [...]float64{0.25, 0.5, 0.25} {
			_, bin, _ := r.At(r.Time(2*k + j))
			guide[k] += share * bin
		}
	}
	return r.along(s, 2*r.Hop, guide, seen, floor)
}

// along follows the tone near a guide, which it keeps. Its usual power is that of the frames in which it was seen before.
func (r *rung) along(s *residual.Spectrum, hop float64, guide, seen []float64, floor float64) (next rung) {
	rows, noises := r.look(s, NewCourse(hop, guide), floor)
	next = rung{Tone{Spells: r.Spells, shortest: r.shortest, Seen: make([]bool, len(guide))}, make([]float64, len(guide)), make([]float64, len(guide)), make([]float64, len(guide)), rows, slices.Clone(guide)}
	var usual []float64
	often := 0.5 * slices.Max(seen)
	for k, row := range rows {
		if row != nil && seen[k] >= often {
			usual = append(usual, float64(slices.Max(row)))
		}
	}
	if len(usual) == 0 {
		return next
	}
	snrs, plateau := next.snrs, rank.Nth(usual, len(usual)/2)/2
	usual = usual[:0]
	for k, cell := range steadiest(rows, guide, 4*hop, plateau) {
		var offset float64
		if offset, snrs[k] = summit(rows[k], cell); rows[k] != nil {
			next.powers[k], next.weights[k], next.Seen[k] = snrs[k]*noises[k], trust(snrs[k]), r.Present(float64(k+1)*hop)
		}
		if guide[k] += (offset - corridor) / (4 * hop); next.Seen[k] && seen[k] >= often {
			usual = append(usual, snrs[k])
		}
		next.Seen[k] = next.Seen[k] && snrs[k] > plateau/faded
	}
	bridge(guide, next.weights)
	var flutter, pairs float64
	for k := 2; k < len(guide); k++ {
		if weight := next.weights[k] * next.weights[k-2]; weight > 0 {
			flutter, pairs = flutter+weight*math.Pow(math.Log(next.powers[k]/next.powers[k-2]), 2)/2, pairs+weight
		}
	}
	if next.Calm = flutter < calm*pairs; len(guide) < Clear-1 {
		next.Calm = r.Calm
	}
	if next.Course = NewCourse(hop, guide); len(usual) > 0 {
		next.SNR = rank.Nth(usual, len(usual)/2)
	}
	return next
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
	least := float32(propose.LeastWeight * min(s.Mean/s.End, t.LongestSpell()/guide.Hop))
	for k := range rows {
		var weight, square float32
		for j, h := range hann {
			at := k*perFrame/2 + j
			frame[j], weight, square = complex(h*real(x[at]), h*imag(x[at])), weight+h*weights[at], square+h*h*squares[at]
		}
		if weight <= least {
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
	from := make([][cells]int8, len(rows))
	var scores, before [cells]float32
	for k, row := range rows {
		before, scores = scores, [cells]float32{}
		shift := float32((guide[k] - guide[max(0, k-1)]) * cellsPerBin)
		for i := range scores {
			scores[i] = float32(math.Inf(-1))
			for j, score := range before {
				step := float32(i-j) + shift
				if score -= price * max(step, -step); score > scores[i] {
					scores[i], from[k][i] = score, int8(j)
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
		path[k], cell = max(cell, 0), int(from[k][max(cell, 0)])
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

// findSpells sets when the tone is there, from its SNR in each frame, within the spells known so far.
func (r *rung) findSpells(end float64) {
	snrs := r.snrs
	evidence := make([]float64, len(snrs))
	for k, snr := range snrs {
		if snr > 0 {
			evidence[k] = Evidence(snr, r.SNR)
		}
	}
	runs := Spells(evidence)
	if len(runs) == 0 { // it is too brief to pay for coming and going
		runs = Runs(evidence, surest)
	}
	if r.Spells = nil; len(runs) == 0 || runs[0] == [2]int{0, len(snrs)} {
		return
	}
	for _, run := range runs {
		// A frame shows a tone from a little before its centre reaches it.
		spell := [2]float64{r.Time(run[0]), r.Time(run[1] - 1)}
		if run[0] == 0 {
			spell[0] = 0
		}
		if run[1] == len(snrs) {
			spell[1] = end
		}
		r.Spells = append(r.Spells, spell)
	}
	for k := range r.Seen {
		if r.Seen[k] = r.Seen[k] && r.Present(r.Time(k)); !r.Seen[k] {
			r.weights[k] = 0
		}
	}
}

// LongestSpell returns its duration, or +Inf for a tone that is always there.
func (t *Tone) LongestSpell() (longest float64) {
	if t.Spells == nil {
		return math.Inf(1)
	}
	for _, spell := range t.Spells {
		longest = max(longest, spell[1]-spell[0])
	}
	return longest
}
