package follow

import (
	"cmp"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/propose"
)

// calm is the most flutter that the path of a lone, clear tone has.
const calm = 0.25

// A Point is a peak on a path.
type Point struct {
	propose.Peak
	Time float64
	// frame counts those that are not lost in gaps.
	frame int32
}

// Path is the peaks of one tone in the frames of one duration. Its bins are unwrapped.
type Path struct {
	Points   []Point
	Duration float64
	// Evidence is the log likelihood ratio of the path against noise, and Trials the number of
	// places at which noise could have started one.
	Evidence, Trials float64
	// Power is that of the usual peak, and Floor the noise beside it in a bin of the record.
	Power, Floor float64
	// Low and High are its lowest and highest bin, and Energy the integral of its power over time.
	Low, High, Energy float64
	// Shortest is the duration of the shortest frames that showed the tone.
	Shortest float64

	first, last int // frames
	// each is the time that a point stands for.
	each float64
	// flutter is the variance of the logarithm of its power, from one frame to the next that does not overlap it.
	flutter float64
	// contrast is that of the usual peak.
	contrast float64
}

// measure sums up a path whose points are complete.
func (p *Path) measure() {
	const gaussian = math.Pi * math.Pi / 6 // the flutter of noise, which a missing peak counts as
	p.Low, p.High = math.Inf(1), math.Inf(-1)
	for i, point := range p.Points {
		p.Low, p.High, p.Energy = min(p.Low, point.Bin), max(p.High, point.Bin), p.Energy+float64(point.Power)
		if i < 2 {
			continue
		}
		change := math.Log(float64(point.Power / p.Points[i-2].Power))
		if point.frame-p.Points[i-2].frame > 2 {
			change = math.Sqrt(2 * gaussian)
		}
		p.flutter += min(change*change/2, 2*gaussian) / float64(len(p.Points))
	}
	p.Energy *= p.Lasts() / float64(len(p.Points))
}

// Lasts returns for how long the path has peaks, as if the record had no gaps.
func (p *Path) Lasts() float64 { return min(1, float64(len(p.Points))*p.each+p.Duration/2) }

// IsCalm reports whether the path is long enough, and keeps its power well enough, to be no part of any noise.
func (p *Path) IsCalm() bool { return len(p.Points) >= Clear && p.flutter < calm }

// Hops reports whether the path leaps so often that it is no guide to where the tone is.
func (p *Path) Hops() bool {
	const often, few = 0.02, 10 // of its points, and in all
	leaps := 0
	for k := 2; k < len(p.Points); k++ {
		// A leap is long beside the step before it, unlike those of a sweep.
		if math.Abs(p.Points[k].Bin-2*p.Points[k-1].Bin+p.Points[k-2].Bin)*p.Duration > 2*leapBins {
			leaps++
		}
	}
	return leaps > few && float64(leaps) > often*float64(len(p.Points))
}

// IsScrap reports whether the path is unclear, and has under half of the time up to the record's end.
// It is then a piece of a tone too weak for peaks to show it, which the Markov model of the blocks follows better.
func (p *Path) IsScrap(end float64) bool { return p.contrast < Clear && p.Lasts() < end/2 }

// Powers returns that of each point.
func (p *Path) Powers() []float64 {
	powers := make([]float64, len(p.Points))
	for i, point := range p.Points {
		powers[i] = float64(point.Power)
	}
	return powers
}

// after returns the point that is next after another's, or the last.
func (p *Path) after(other Point) Point {
	i, _ := slices.BinarySearchFunc(p.Points, other.Time, func(point Point, time float64) int { return cmp.Compare(point.Time, time) })
	return p.Points[min(i, len(p.Points)-1)]
}

// Distance returns how near the path keeps, for a share of its points, to a frequency that changes
// with time, in a spectrum that wraps round after some bins.
func (p *Path) Distance(from func(Point) float64, circle, share float64) float64 {
	var distances [15]float64
	for i := range distances {
		point := p.Points[(2*i+1)*len(p.Points)/(2*len(distances))]
		if distances[i] = math.Abs(point.Bin - from(point)); distances[i] > circle/2 {
			distances[i] = math.Abs(math.Remainder(distances[i], circle))
		}
	}
	return rank.Nth(distances[:], int(share*float64(len(distances))))
}

// IsNear reports whether another path is often within a bin of this one's frames.
func (p *Path) IsNear(q *Path, circle float64) bool {
	apart := math.Abs(math.Remainder((p.Low+p.High-q.Low-q.High)/2, circle)) - (p.High-p.Low+q.High-q.Low)/2
	return apart*p.Duration < 1 && q.Distance(func(at Point) float64 { return p.after(at).Bin }, circle, 0.25)*p.Duration < 1
}

// straysFrom reports whether the path is at times on another, in longer frames, which stays as it was when this one leaves it.
func (p *Path) straysFrom(q *Path, circle float64) bool {
	const nearlyAll, samples = 0.8, 64
	if !q.IsCalm() || q.Lasts() < nearlyAll*p.Lasts() || !p.IsNear(q, circle) {
		return false
	}
	var shares []float64
	var left, stayed int
	for i := range samples {
		point := p.Points[i*len(p.Points)/samples]
		if there := q.after(point); math.Abs(math.Remainder(point.Bin-there.Bin, circle))*p.Duration < 1 {
			shares = append(shares, float64(there.Power/point.Power))
		} else if left++; math.Abs(there.Time-point.Time) < q.Duration && float64(there.Power) > q.Power/2 {
			stayed++
		}
	}
	return len(shares) > 0 && left > samples/8 && 4*stayed > 3*left && rank.Nth(shares, len(shares)/2) > nearlyAll
}

// Plainest returns the path that is best followed on from: this one, or a calmer one in longer frames that lacks no more
// of its energy than the flutter accounts for. Short frames show a wandering tone whole, but they also
// blur neighbours into one peak, which flutters as they beat.
func (p *Path) Plainest(others []*Path, circle float64) *Path {
	// A neighbour with a share s of the power gives a flutter of about 2s.
	const nearlyAll, perFlutter, leastShare = 0.85, 0.6, 0.3
	const fewPoints = 8 // whose flutter is not known
	best, whole := p, p
	for _, q := range others {
		if q.Duration <= best.Duration {
			continue
		}
		isSame := q.Energy > nearlyAll*whole.Energy || whole.straysFrom(q, circle)
		isPart := q.Energy > max(leastShare, nearlyAll-perFlutter*best.flutter)*best.Energy && best.flutter > calm &&
			q.flutter < best.flutter/2 && len(q.Points) > fewPoints && q.Lasts() > nearlyAll*best.Lasts()-q.Duration
		// Few frames tell less well when it is there, unless the short ones went on along a neighbour meanwhile.
		isNeighbour := func(r *Path) bool {
			return r != q && r.Duration == q.Duration && r.Lasts()+q.Lasts() > best.Lasts()+2*q.Duration && r.Low < best.High && best.Low < r.High
		}
		isEnough := 2/q.Duration > presenceFrames ||
			2/q.Duration > fewestPresenceFrames && q.Lasts() < best.Lasts()-q.Duration && isSame && slices.ContainsFunc(others, isNeighbour)
		if (isPart || isSame && isEnough) && best.IsNear(q, circle) {
			if best = q; !isSame {
				whole = q
			}
		}
	}
	plainest := *best
	if p.Lasts() > best.Lasts()/2 { // gaps and steps scatter a tone over the flanks of the frames that span them
		plainest.Floor = min(p.Floor, best.Floor)
	}
	if plainest.Shortest = p.Duration; whole == p {
		plainest.Evidence, plainest.Trials = p.Evidence, p.Trials
	}
	return &plainest
}

// onwards returns the bin at a time beyond one end of the path, on its slope there, for up to half as long as it lasts.
func (p *Path) onwards(time float64) float64 {
	const points = 16
	end, other := p.Points[0], p.Points[min(len(p.Points)-1, max(points, len(p.Points)/4))]
	if time > end.Time {
		end, other = p.Points[len(p.Points)-1], p.Points[max(0, len(p.Points)-1-max(points, len(p.Points)/4))]
	}
	// A slope that has not carried it a bin may be noise.
	if math.Abs(end.Bin-other.Bin)*p.Duration < 1 {
		return end.Bin
	}
	return end.Bin + (end.Bin-other.Bin)/(end.Time-other.Time)*max(-p.Lasts()/2, min(time-end.Time, p.Lasts()/2))
}
