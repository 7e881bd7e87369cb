package lines

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/stages/baseband"
)

// Outside returns the indices of the lines of the band that lie in none of some others.
func (l *Lines) Outside(bands []baseband.Band) []int {
	var kept []int
	for i, hertz := range l.Frequency {
		holds := func(b baseband.Band) bool { return b.Low <= hertz && hertz <= b.High }
		if !slices.ContainsFunc(bands, holds) && !l.isBeside(i) {
			kept = append(kept, i)
		}
	}
	return kept
}

// isBeside reports whether line i lies plainly outside the band.
func (l *Lines) isBeside(i int) bool {
	return l.Frequency[i]+l.Width[i] < l.BandLow || l.Frequency[i]-l.Width[i] > l.BandHigh
}

// ToFollow returns the lines outside some bands in the order in which they are followed.
// That is by SNR, but the loudest comes first if it is about as clear and plainly louder. The
// floor under a loud line is often the line's own doing, as under a struck note. An overtone
// never overtakes its own family.
func (l *Lines) ToFollow(excluded []baseband.Band) []int {
	const plain, ample, asClear, louder = 30, 45, 12, 3 // dB
	kept := l.Outside(excluded)
	first := 0
	for place, i := range kept {
		top := kept[0]
		isRival := l.SNR[i] > max(plain, min(ample, l.SNR[top]-asClear)) && l.Power[i] > l.Power[top]+louder && (l.Kind[i] == Tone || l.Kind[top] != Tone)
		isOvertone := l.Fundamental[i] == l.Fundamental[top] && math.Abs(l.Frequency[i]) > math.Abs(l.Frequency[top])
		if isRival && !isOvertone && l.Power[i] > l.Power[kept[first]] {
			first = place
		}
	}
	if first == 0 {
		return kept
	}
	return slices.Concat(kept[first:first+1], kept[:first], kept[first+1:])
}

// ratio turns decibels into a ratio of powers.
func ratio(decibels float64) float64 { return math.Pow(10, decibels/10) }

// isTame reports whether the noise at line i is safe from the leakage of blocks
// that have no taper: that of the whole band is not far above it, or far below the line.
func (l *Lines) isTame(i int) bool {
	const excess = 10 // dB
	flat := l.Power[i] - l.SNR[i] + 10*math.Log10((l.BandHigh-l.BandLow)/l.Resolution)
	return l.Noise < flat+excess || l.Noise < l.Power[i]-negligible
}

// StandsAlone reports whether line i is a tone that needs no band of its own,
// since nothing else is loud enough to leak onto it.
func (l *Lines) StandsAlone(i int) bool {
	var others float64
	for j, power := range l.Power {
		if j != i {
			others += ratio(power - l.Power[i])
		}
	}
	return l.Kind[i] == Tone && l.isTame(i) && others < ratio(-negligible)
}

// Together reports whether some lines are best left to one search of the whole
// band, in blocks that last the given number of seconds, or 0 if that is open.
// So it is for a lone tone, for faint lines, which may be the places where one
// weak tone has dwelt, and for a few tones that such blocks hold well apart.
func (l *Lines) Together(some []int, block float64) bool {
	const few, binsApart, leastSNR = 4, 3, 10 // the last in a block, in dB
	if !slices.ContainsFunc(some, func(i int) bool { return l.Shape[i] != "faint" || !l.isTame(i) }) {
		return true
	}
	if len(some) == 1 && l.StandsAlone(some[0]) {
		return true
	}
	return block > 0 && l.Len() <= few && len(l.SpellLine) == 0 && !slices.ContainsFunc(some, func(i int) bool {
		for j := range l.Len() {
			if j != i && max(l.Low[i]-l.High[j], l.Low[j]-l.High[i])*block < binsApart {
				return true
			}
		}
		return l.Kind[i] != Tone || !l.isTame(i) || l.SNR[i]+10*math.Log10(block*l.Resolution) < leastSNR
	})
}

// Scattered reports whether some lines, strongest first, may be only the places where a
// hopping tone has dwelt: the first is brief, or a low resonance, as a few visits seem,
// or it is broad and leaves others over.
func (l *Lines) Scattered(some []int) bool {
	const brief, low = 0.25, 35 // of the record, and dB
	first := some[0]
	return l.presentShare(first) < brief || l.Kind[first] == Resonance && l.SNR[first] < low || len(some) > 1 && l.isBroad(first)
}

// Gain returns the SNR that line i has in a block of one second, while it is there.
func (l *Lines) Gain(i int) float64 { return ratio(l.SNR[i]) * l.Resolution / l.presentShare(i) }

// isBroad reports whether line i takes up a sixteenth of the band.
func (l *Lines) isBroad(i int) bool { return l.High[i]-l.Low[i] > (l.BandHigh-l.BandLow)/16 }

// Lasts returns the seconds of the longest spell of line i, or +Inf if it is always there.
func (l *Lines) Lasts(i int) float64 {
	var longest float64
	for _, spell := range l.Line(i).Present {
		longest = max(longest, spell.End-spell.Start)
	}
	return cmp.Or(longest, math.Inf(1))
}

// presentShare returns the share of the record in which line i is known to be there.
func (l *Lines) presentShare(i int) (share float64) {
	present := l.Line(i).Present
	if len(present) == 0 || !l.Whole {
		return 1
	}
	for _, spell := range present {
		share += (spell.End - spell.Start) * l.Resolution
	}
	return share
}

// Isolation says how to set line i apart. Its band is wide enough for a few bins
// of blocks that last the given number of seconds, which is 0 if still open.
func (l *Lines) Isolation(i int, block float64) baseband.Isolation {
	// In bins of the survey, half of a band that has 16 bins for each of 128 blocks,
	// and of one that has 6 for each of 16.
	const roomy, cramped = 1024, 48
	line, share := l.Line(i), l.presentShare(i)
	own := (line.High - line.Low) / 2
	wanted, least := max(3*own, roomy*l.Resolution/share), max(own, cramped*l.Resolution/share)
	if block > 0 {
		wanted, least = max(wanted, own+8/block), max(least, own+2.5/block)
	}
	// Stop short of the lines that cannot be subtracted, and of 0 Hz or any other
	// edge of the band, leaving room for the filter's slope.
	middle := (line.Low + line.High) / 2
	below, above := min(wanted, (middle-l.BandLow)*0.75), min(wanted, (l.BandHigh-middle)*0.75)
	for j := range l.Len() {
		if !l.disturbs(j, i) {
			continue
		}
		if l.Frequency[j] < line.Frequency {
			below = min(below, (middle-l.High[j])*0.75)
		} else {
			above = min(above, (l.Low[j]-middle)*0.75)
		}
	}
	band := baseband.Band{Low: max(l.BandLow, middle-max(below, least)), High: min(l.BandHigh, middle+max(above, least))}
	isolation := baseband.Isolation{Band: band, Present: line.Present}
	reach := max((band.High-band.Low)/2, 2*cramped*l.Resolution) // of the filter's slope
	for j, hertz := range l.Frequency {
		if j != i && l.subtracts(j) && hertz > band.Low-reach && hertz < band.High+reach {
			amplitude := cmplx.Rect(ratio(l.Power[j]/2), l.Phase[j])
			isolation.Neighbours = append(isolation.Neighbours, baseband.Sinusoid{Frequency: hertz, Amplitude: amplitude})
		}
	}
	return isolation
}

// negligible is how many dB weaker a neighbour must be to do a line no harm.
const negligible = 30

// subtracts reports whether line j is known well enough to be subtracted.
func (l *Lines) subtracts(j int) bool { return l.Whole && !math.IsNaN(l.Phase[j]) }

// disturbs reports whether line j must be kept away from line i.
func (l *Lines) disturbs(j, i int) bool {
	return j != i && l.Power[j] > l.Power[i]-negligible && (!l.Whole || l.Shape[j] != "sinusoid")
}

// Room returns the distance, in Hz, from line i to the nearest that disturbs it.
func (l *Lines) Room(i int) float64 {
	room := math.Inf(1)
	for j, hertz := range l.Frequency {
		if l.disturbs(j, i) {
			room = min(room, math.Abs(hertz-l.Frequency[i]))
		}
	}
	return room
}

// Crowded reports whether line i is several, or has a neighbour that cannot be
// subtracted and that bins of the given width, in Hz, do not part from it.
func (l *Lines) Crowded(i int, binWidth float64) bool {
	const harmless = 15 // dB
	for j := range l.Len() {
		if j != i && !l.subtracts(j) && l.Power[j] > l.Power[i]-harmless && l.Width[j] < binWidth && math.Abs(l.Frequency[j]-l.Frequency[i]) < 1.5*binWidth {
			return true
		}
	}
	return l.Shape[i] == "unresolved"
}

// Drowned reports whether it is a neighbour, and not the noise, that holds line i
// down to an SNR, in dB, in bins of the given width.
func (l *Lines) Drowned(i int, binWidth, snr float64) bool {
	const lost, near = 15, 16 // dB, and bins
	alone := l.SNR[i] + 10*math.Log10(l.Resolution/binWidth)
	return l.Width[i] < binWidth && alone-max(snr, 0) > lost && l.Room(i) < near*binWidth
}
