package phase

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/model"
)

// isEven tells whether the values are an Interval apart, and equally sure.
func (p *Phase) isEven() bool {
	const rounding = 1e-6
	if p.fitted != nil {
		return p.fitted.evened == nil
	}
	for k, t := range p.Time {
		if math.Abs(t-p.Time[0]-float64(k)*p.Interval) > rounding*p.Interval+0x1p-50*math.Abs(t) {
			return false
		}
	}
	return len(p.Errors) == 0
}

// series returns the phase as the model takes it. Hop is that of the tone's track, in seconds.
func (p *Phase) series(hop float64) model.Series {
	// What single precision, the baseband filter and the fits of other lines can leave
	// in a perfect tone, in radians, and what double precision leaves of a sum of many values.
	const sampleRounding, sumRounding, least = 3e-5, 1e-14, 1e-60
	s := model.Series{Interval: p.Interval, Block: hop, Trend: p.Trend}
	if len(p.Time) == 0 {
		return s
	}
	s.Start = p.Time[0]
	cycles, largest := pages.Make[float64](len(p.Phase)), least
	for k, radians := range p.Phase {
		if cycles[k] = radians / (2 * math.Pi); math.Abs(radians) > largest && rank.Finite(radians) {
			largest = math.Abs(radians)
		}
	}
	known := p.known()
	if p.isEven() {
		rows := p.rows()
		s.Runs = make([]model.Run, len(rows))
		weights := p.weights(rows)
		for i, r := range rows {
			if s.Runs[i] = (model.Run{First: r.first, Cycles: cycles[r.first:r.end], Known: partOf(known, r.first, r.end)}); p.Connected[r.first] && i > 0 {
				s.Runs[i].Link = model.Joined
			}
			if weights != nil {
				s.Runs[i].Weights = weights[r.first:r.end]
			}
		}
	} else {
		p.addUnevenRuns(&s, cycles, known)
	}
	s.Resolution = sumRounding * largest
	switch p.Source {
	case Samples:
		s.Resolution, s.Envelope = max(s.Resolution, sampleRounding), p.envelope()
		if p.Bandwidth > 0 {
			s.Bandwidth = p.Bandwidth
		}
	case Carriers:
		s.Resolution, s.CarrierError = max(s.Resolution, sampleRounding*p.Noise), p.Noise/(2*math.Pi*p.Interval)
		s.Block = max(hop, p.Interval) // pooled carriers are further apart
	case Log:
		if s.Sampled = 1; p.Noise > 0 && len(p.Errors) == 0 {
			s.Digit = math.Sqrt(12) * p.Noise / (2 * math.Pi * p.Interval)
		}
	}
	s.Resolution /= 2 * math.Pi
	return s
}

// weights returns the inverse variance of each value of several runs, as the tone's power
// round it has it, or nil. Their mean variance is 1.
func (p *Phase) weights(runs []run) []float64 {
	const reach = 8 // cells, over which the noise in the power is a tenth of it
	if len(runs) < 2 || len(p.Amplitude) != len(p.Phase) {
		return nil
	}
	weights := make([]float64, len(p.Phase))
	var variance, count float64
	for _, r := range runs {
		for k := r.first; k < r.end; k++ {
			near := p.Amplitude[max(r.first, k-reach):min(r.end, k+reach+1)]
			var power float64
			for _, amplitude := range near {
				power += float64(amplitude) * float64(amplitude)
			}
			weights[k] = power / float64(len(near))
			variance, count = variance+1/weights[k], count+1
		}
	}
	if !rank.Finite(variance) || variance == 0 {
		return nil
	}
	floats.Scale(variance/count, weights)
	return weights
}

// addUnevenRuns gives a series the values with their times and their weights. It reorders cycles and known.
func (p *Phase) addUnevenRuns(s *model.Series, cycles []float64, known [][]float64) {
	const widest = 100 // times the median error; the modes cannot resolve a wider range
	hasErrors, usual := len(p.Errors) == len(p.Phase), rank.Quantile(p.Errors, 0.5)
	times, from := make([]float64, 0, len(cycles)), 0
	weights := make([]float64, 0, len(p.Errors))
	var total float64
	if slices.Contains(p.Connected[1:], false) {
		s.Runs = make([]model.Run, 0, len(cycles)/2) // as for readings of frequency
	}
	endRun := func() {
		next := model.Run{Cycles: cycles[from:len(times)], Times: times[from:], Known: partOf(known, from, len(times))}
		if hasErrors {
			next.Weights = weights[from:]
		}
		if from = len(times); len(next.Times) > 1 {
			s.Runs = append(s.Runs, next)
		}
	}
	for k, x := range cycles {
		if !rank.Finite(x+p.Time[k]) || hasErrors && !(p.Errors[k] > 0 && rank.Finite(p.Errors[k])) {
			continue
		}
		if !p.Connected[k] {
			endRun()
		}
		for _, column := range known {
			column[len(times)] = column[k]
		}
		cycles[len(times)], times = x, append(times, (p.Time[k]-s.Start)/p.Interval)
		if hasErrors {
			weight := math.Pow(min(max(p.Errors[k], usual/widest), usual*widest), -2)
			weights, total = append(weights, weight), total+weight
		}
	}
	if endRun(); hasErrors {
		floats.Scale(float64(len(weights))/total, weights)
		s.StatedError = math.Sqrt(float64(len(weights))/total) / (2 * math.Pi)
	}
}

// Evened returns a phase on even times. That is p itself, or else the means of its
// values over cells so long that few are empty.
func (p *Phase) Evened() *Phase {
	if p.isEven() {
		return p
	}
	if p.fitted != nil {
		return p.fitted.evened
	}
	return p.evened(p.series(p.Interval))
}

func (p *Phase) evened(s model.Series) *Phase {
	spacing := s.Spacing()
	if !(spacing > 0) {
		return blank(0, 0, p.Interval, p.Source)
	}
	const onGrid, spacings, mostCells = 1.001, 2, 1 << 22
	cell := p.Interval
	if spacing > onGrid*cell {
		cell = spacings * spacing
	}
	// In tight clusters, nearly every cell would stand alone.
	uneven, span := s, p.Time[len(p.Time)-1]-p.Time[0]
	for cell = max(cell, span/mostCells); ; cell *= 2 {
		s = uneven.Evened(cell)
		values := 0
		for _, r := range s.Runs {
			values += len(r.Cycles)
		}
		if values >= shortestRun*len(s.Runs) || cell > span {
			break
		}
	}
	count := 0
	if last := len(s.Runs) - 1; last >= 0 {
		count = s.Runs[last].First + len(s.Runs[last].Cycles)
	}
	out := blank(count, s.Start, s.Interval, p.Source)
	out.Reference, out.Timed, out.Trend = p.Reference, p.Timed, p.Trend
	for _, c := range p.Against {
		c.PerReading = false
		out.Against = append(out.Against, c)
	}
	for _, r := range s.Runs {
		for k, cycles := range r.Cycles {
			out.Phase[r.First+k], out.Connected[r.First+k] = 2*math.Pi*cycles, k > 0 || r.Link == model.Joined
		}
	}
	return out
}
