package follow

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/propose"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// The tone is lost to frames that show less of it than this, in nats, beyond what noise accounts for.
	// Longer ones are not tried once it has lost hopeless, and it can gain no more than that.
	tolerated, hopeless = 0.15, 0.8
	// When it is there is settled in the first frames that give it ampleSNR, or in these few.
	ampleSNR, presenceFrames, fewestPresenceFrames = 1000, 256, 32
)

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
	if again := t.Along(s, hop, floor, 0, func(time float64) float64 { _, bin, _ := t.At(time); return bin }); again.SNR > 0 {
		return again
	}
	return *t
}

// Along sharpens whatever lies at some frequency while a tone is seen, from frames of a given hop. Its SNR is 0 if nothing
// has more than the least in those.
func (t *Tone) Along(s *residual.Spectrum, hop, floor, least float64, bin func(time float64) float64) Tone {
	guide, seen := make([]float64, frames(s, hop)), make([]float64, frames(s, hop))
	for k := range guide {
		time := float64(k+1) * hop
		if guide[k] = bin(time); t.Seen[max(0, min(int(time/t.Hop-0.5), len(t.Seen)-1))] {
			seen[k] = 1
		}
	}
	first := (&rung{Tone: Tone{shortest: min(hop, t.shortest)}}).along(s, hop, guide, seen, floor)
	if !(first.SNR > least) {
		return Tone{}
	}
	return climb(s, first, floor)
}

// climb goes up from a first rung.
func climb(s *residual.Spectrum, last rung, floor float64) Tone {
	best, settled, first := last.Tone, false, last.energy()
	var lost, passed float64 // what has been passed by is lost for good
	for last.Hop < 0.5 && lost < hopeless && passed <= tolerated {
		if !settled && 1/last.Hop > fewestPresenceFrames {
			last.Spells = nil // longer frames will tell better
		}
		next := last.doubled(s, floor)
		// Frames that have lost the tone show its sidebands, which linger as neighbours do.
		// In a few frames anything lingers, so shorter ones must have shown the beat.
		isWhole := next.SNR > 0 && lost+last.loss(next)+last.passedBy(next) < 2*tolerated && (len(next.Bins) >= Clear-1 || !last.Calm)
		for swaps := 0; isWhole && swaps < mostSwaps && next.keepToOne(s, floor); swaps++ {
			last.powers, lost, passed = nil, 0, 0 // what it was on before is no measure of it
			next.Spells = next.spellsAlong(s, floor)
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
		by := last.passedBy(next)
		if lost, passed = max(-hopeless/2, lost+last.loss(next)+by-1/last.SNR), passed+by; max(lost, passed) <= tolerated {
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

// loss returns by how much the mean logarithm of the tone's power is lower in the next rung.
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
	return sum / weights
}

// passedBy returns what that mean loses besides, in the clear frames that the next course plainly misses.
func (r *rung) passedBy(next rung) float64 {
	const plainly, most = 2, 6 // nats
	var sum, weights float64
	for j, row := range r.rows {
		if _, bin, _ := next.At(r.Time(j)); r.powers != nil && row != nil && next.Present(r.Time(j)) {
			cell, miss := int(math.Round((bin-r.guide[j])*4*r.Hop))+corridor, min(most, math.Log(r.snrs[j]))
			if cell >= 0 && cell < len(row) {
				miss = min(miss, math.Log(r.snrs[j]/float64(max(row[cell], 1))))
			}
			if weights += r.weights[j]; r.snrs[j] > Clear {
				sum += max(0, miss-plainly) * r.weights[j]
			}
		}
	}
	return sum / max(weights, 1)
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

// spellsAlong returns when there is a tone right on the course.
func (r *rung) spellsAlong(s *residual.Spectrum, floor float64) [][2]float64 {
	hop := min(r.Hop, 2.0/presenceFrames)
	count := frames(s, hop)
	probe, guide := rung{snrs: make([]float64, count), weights: make([]float64, count)}, make([]float64, count)
	for k := range guide {
		_, guide[k], _ = r.At(float64(k+1) * hop)
	}
	probe.Course, probe.Seen, probe.SNR = NewCourse(hop, guide), make([]bool, count), r.SNR*hop/r.Hop
	rows, _ := probe.look(s, probe.Course, floor)
	for k, row := range rows {
		if row != nil {
			probe.snrs[k] = float64(row[corridor])
		}
	}
	if probe.SNR < Clear {
		return r.Spells
	}
	probe.findSpells(s.End)
	return probe.Spells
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
