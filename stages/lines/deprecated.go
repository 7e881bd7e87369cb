package lines

import (
	"cmp"
	"math"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/internal/follow"
)

// GlanceFrom is a number of samples above which a record is surely first glanced at.
//
// Deprecated: [Options] matters for any record.
const GlanceFrom = 1 << 20

// Runs returns the first and the end of each run of steps in which something is there,
// given the log likelihood ratio for that in each step, and the cost of each change.
//
// Deprecated: a line's Present and a track's PresentStart give the result.
func Runs(evidence []float64, cost float64) (runs [][2]int) { return follow.Runs(evidence, cost) }

// ToFollow returns the lines outside some bands in the order in which they are followed.
//
// Deprecated: that is the order of the list; use [Lines.Outside].
func (l *Lines) ToFollow(excluded []baseband.Band) []int { return l.Outside(excluded) }

// StandsAlone reports whether line i needs no band of its own.
//
// Deprecated: its [Lines.Isolation] then has none.
func (l *Lines) StandsAlone(i int) bool { return l.needsNoBand(i) || l.Len() == 1 && l.Kind[i] == Tone }

// Together reports whether some lines are best left to one search of the whole band.
//
// Deprecated: each line is followed by itself, in its [Lines.Isolation].
func (l *Lines) Together(some []int, _ float64) bool {
	return len(some) == 0 || len(some) == 1 && l.StandsAlone(some[0])
}

// Scattered reports whether the first of some lines is there for under a quarter of the record.
//
// Deprecated: a tone that hops is one line.
func (l *Lines) Scattered(some []int) bool { return l.presentShare(some[0]) < 0.25 }

// Gain returns the SNR that line i has in a block of one second, while it is there.
//
// Deprecated: use the line's Gain.
func (l *Lines) Gain(i int) float64 { return l.Line(i).Gain }

// Lasts returns the seconds of the longest spell of line i, or +Inf if it is always there.
//
// Deprecated: use the line's Present.
func (l *Lines) Lasts(i int) float64 {
	var longest float64
	for _, spell := range l.Line(i).Present {
		longest = max(longest, spell.End-spell.Start)
	}
	return cmp.Or(longest, math.Inf(1))
}

// Room returns the distance, in Hz, from line i to the nearest that is not far weaker, and no sinusoid.
//
// Deprecated: neighbours are subtracted; see [Lines.Isolation].
func (l *Lines) Room(i int) float64 {
	room := math.Inf(1)
	for j, hertz := range l.Frequency {
		if j != i && l.Power[j] > l.Power[i]-negligible && l.Shape[j] != sinusoid {
			room = min(room, math.Abs(hertz-l.Frequency[i]))
		}
	}
	return room
}

// Crowded reports whether line i is several that beat.
//
// Deprecated: use the line's Unresolved.
func (l *Lines) Crowded(i int, _ float64) bool { return l.Line(i).Unresolved }

// Drowned reports whether a neighbour holds line i down to an SNR, in dB, in bins of the given width.
//
// Deprecated: a track's Explained says how much of its line it accounts for.
func (l *Lines) Drowned(i int, binWidth, snr float64) bool {
	const lost, near = 15, 16 // dB, and bins
	return l.Width[i] < binWidth && 10*math.Log10(l.Gain(i)/binWidth)-max(snr, 0) > lost && l.Room(i) < near*binWidth
}
