package lines

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/stages/baseband"
)

const (
	// In bins, half of a band that has 16 bins for each of 128 blocks, and of one that has 6 for each of 16.
	roomy, cramped = 1024, 48
	// A band goes this share of the way to what it must keep out, which leaves room for the filter's slope.
	approach = 0.75
	// A stretch between gaps, or a spell, must keep this many samples in the band.
	stretchSamples = 48
	// A source that is there for under this share of the record is not subtracted. It spoils a few blocks, and the errors of its fit would reach more.
	glitchShare = 1.0 / 16
	// negligible is how many dB weaker a neighbour, or all the noise, must be to do a line no harm.
	negligible = 30
)

// Outside returns the indices of the lines of the band that lie in none of some others, in the order of the list.
func (l *Lines) Outside(bands []baseband.Band) []int {
	var kept []int
	for i, hertz := range l.Frequency {
		holds := func(b baseband.Band) bool { return b.Low <= hertz && hertz <= b.High }
		if !slices.ContainsFunc(bands, holds) && hertz+l.Width[i] >= l.BandLow && hertz-l.Width[i] <= l.BandHigh {
			kept = append(kept, i)
		}
	}
	return kept
}

// Outlasts reports whether line i is there for long enough to be followed in blocks of so many seconds.
func (l *Lines) Outlasts(i int, block float64) bool {
	const fewestBlocks = 5 // a track needs three, and those at its ends are lost
	present := l.Line(i).Present
	return len(present) == 0 || slices.ContainsFunc(present, func(s baseband.Spell) bool { return s.End-s.Start >= fewestBlocks*block })
}

// ratio turns decibels into a ratio of powers.
func ratio(decibels float64) float64 { return math.Pow(10, decibels/10) }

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

// Isolation says how to set line i apart: the other tones are subtracted as they were fitted, and a band keeps
// out the rest. That band is wide enough for a few bins of blocks that last the given number of seconds, which
// is 0 if still open; a lone tone in flat noise needs none. A list that was read from a file has lost the fits,
// and subtracts only its steady lines. For an i of [Lines.Len], every tone is subtracted.
func (l *Lines) Isolation(i int, block float64) baseband.Isolation {
	var isolation baseband.Isolation
	if i < l.Len() && !l.needsNoBand(i) {
		isolation.Band = l.ownBand(i, block)
	}
	if !l.Whole {
		return isolation
	}
	if i < l.Len() {
		isolation.Present = l.Line(i).Present
	}
	if l.offset.Amplitude != 0 {
		isolation.Neighbours = append(isolation.Neighbours, l.offset)
	}
	for j, f := range l.fitted {
		if j != i && l.isSubtracted(j, i) {
			isolation.Waves = append(isolation.Waves, f)
		}
		if l.mirrored && j < l.Len() && (f.IsTaken() || j == i) {
			isolation.Waves = append(isolation.Waves, image{f})
		}
	}
	for j, hertz := range l.Frequency {
		if band := isolation.Band; l.fitted == nil && j != i && !math.IsNaN(l.Phase[j]) && math.Abs(2*hertz-band.Low-band.High) < 2*(band.High-band.Low) {
			isolation.Neighbours = append(isolation.Neighbours, baseband.Sinusoid{Frequency: hertz, Amplitude: cmplx.Rect(ratio(l.Power[j]/2), l.Phase[j])})
		}
	}
	return isolation
}

// isSubtracted reports whether source j is fitted well enough to be taken from line i.
func (l *Lines) isSubtracted(j, i int) bool {
	const fitError = 20 // dB under the line
	const mostlyFilled = 0.6
	f, isListed := l.fitted[j], j < l.Len()
	if !f.IsTaken() || f.Lasts() < glitchShare || !isListed && !f.StaysAtZero() { // of the rest, only the offset
		return false
	}
	if i >= l.Len() {
		return true
	}
	// Many gaps scatter the errors of the line's own fit, as steady lines, as far as a stretch resolves.
	if reach := 2 / l.stretch; l.Filled < mostlyFilled && f.power < l.Power[i] && l.Low[i]-reach < f.band.High && f.band.Low < l.High[i]+reach && isListed {
		return false
	}
	// What the line runs over cannot be told from the errors of its own fit, unless it is steady or strong.
	margin := 1 / l.fitted[i].course.Hop
	isUnder := l.Low[i]-margin < f.band.High && f.band.Low < l.High[i]+margin
	return !isUnder || isListed && (f.IsSinusoid() || f.power > l.Power[i]-fitError)
}

// needsNoBand reports whether line i is a tone on which nothing leaks, in blocks that have no taper.
// A faint steady line still takes a band, since its blocks would otherwise be very long.
func (l *Lines) needsNoBand(i int) bool {
	const excess, longBlock, ample = 6, 4096, 15 // dB over flat noise, samples, and dB in such a block
	if l.fitted == nil || l.Kind[i] != Tone {
		return false
	}
	wanted := l.wanted(i)
	if l.High[i]-l.Low[i] > l.BandHigh-l.BandLow {
		return true
	}
	for j, hertz := range l.Frequency {
		if l.Shape[j] != faint && math.Abs(hertz-(l.Low[i]+l.High[i])/2) > wanted || j != i && l.Power[j] > l.Power[i]-negligible && l.Shape[j] != faint {
			return false
		}
	}
	inBand := l.SNR[i] - 10*math.Log10((l.BandHigh-l.BandLow)/l.Resolution)
	isFlat := l.fitted[i].noise < l.Power[i]-min(inBand-excess, negligible)
	return isFlat && (math.IsNaN(l.Phase[i]) || inBand+10*math.Log10(longBlock) > ample)
}

// wanted returns half the band that line i would have if nothing were in the way. A walk goes on beyond the time that was surveyed.
func (l *Lines) wanted(i int) float64 {
	return max(1.5*(l.High[i]-l.Low[i])*math.Sqrt(max(1, l.records)), roomy*l.Resolution/l.presentShare(i))
}

// ownBand returns the band of line i. It stops short of loud noise and of the other lines, as far as it can.
func (l *Lines) ownBand(i int, block float64) baseband.Band {
	own, middle := (l.High[i]-l.Low[i])/2, (l.Low[i]+l.High[i])/2
	wanted, least := l.wanted(i), own+cramped*l.Resolution/l.presentShare(i)
	room := baseband.Band{Low: l.BandLow, High: l.BandHigh}
	if l.fitted != nil {
		room = baseband.Band{Low: max(room.Low, l.fitted[i].quiet.Low), High: min(room.High, l.fitted[i].quiet.High)}
		least = max(least, own+stretchSamples/2/l.Line(i).Unbroken)
	}
	if block > 0 {
		wanted, least = max(wanted, own+8/block), max(least, own+2.5/block)
	}
	nearest := math.Inf(1) // of the tones that are subtracted
	for j, f := range l.fitted {
		isWithin := j == i || f.band.Low < l.High[i] && l.Low[i] < f.band.High // and so not to be kept out
		if isWithin || l.Whole && f.IsSinusoid() || f.power < l.Power[i]-negligible {
			continue
		}
		if l.Whole && f.IsTaken() && j < l.Len() {
			nearest = min(nearest, max(middle-f.band.High, f.band.Low-middle))
		} else if f.band.Low+f.band.High < 2*middle {
			room.Low = max(room.Low, f.band.High)
		} else {
			room.High = min(room.High, f.band.Low)
		}
	}
	// A band that reached further on one side would turn changes of the amplitude into changes of the phase.
	// It gives up less for a tone than for noise, since only the errors of its fit are left.
	short := func(distance float64) float64 { return own + approach*(distance-own) }
	side := max(least, min(wanted, short(min(middle-room.Low, room.High-middle)), max(short(nearest), 2*cramped*l.Resolution)))
	return baseband.Band{Low: max(l.BandLow, middle-side), High: min(l.BandHigh, middle+side)}
}
