package faint

import (
	"context"
	"math"
	"slices"
)

// A follower fits a walk to some spectra: its step, its trend and each channel's SNR.
type follower struct {
	chain
	*Result
	degree int
	hump   float64 // the evidence for one
}

// follow finds the walk that best explains the spectra, by fitting its step and its SNRs in turn.
// It returns nil if too few blocks were seen.
func follow(ctx context.Context, s spectra, degree int, step float64) (*follower, error) {
	const rounds, settled, firstSNR = 6, 0.04, 2
	f := &follower{chain{surface: newSurface(s), step: step}, new(Result), degree, s.hump()}
	if len(f.seen) < fewestBlocks+degree-1 {
		return nil, nil
	}
	f.trend, f.SNR = make([]float64, len(f.rows)), slices.Repeat([]float64{firstSNR}, len(s.channels))
	f.low, f.high = f.span(f.seen[0])
	f.weigh(f.SNR)
	for range rounds {
		f.step, f.Evidence = f.steps(f.chain, 2, 0).peak()
		before := slices.Clone(f.SNR)
		f.smooth()
		f.weigh(f.SNR)
		f.trend = f.through(f.Path, degree).path
		if ctx.Err() != nil || slices.EqualFunc(before, f.SNR, func(a, b float64) bool { return math.Abs(a-b) < settled*(1+b) }) {
			break
		}
	}
	f.Evidence = f.forward(nil)
	return f, ctx.Err()
}

func (f *follower) overHump() float64 { return f.Evidence - f.hump }

// leastStep is that of a walk which the record could not tell from none at any SNR that is weak.
func (f *follower) leastStep() float64 { return 0.2 / f.length() }

// steps returns the evidence for the steps of a chain near its own.
func (f *follower) steps(c chain, ratio, fall float64) Profile {
	return climb(c.step, ratio, f.leastStep(), largestStep, fall, func(step float64) float64 {
		c.step = step
		return c.forward(nil)
	})
}

// smooth sets the path and the SNRs to their means under the walk, given all the blocks.
func (f *follower) smooth() {
	spacing := f.spacing()
	f.Path, f.PathErrors = make([]float64, len(f.rows)), make([]float64, len(f.rows))
	powers, squares := make([]mean, len(f.SNR)), make([]float64, len(f.SNR))
	f.posterior(func(k int, b belief) {
		var centre, spread float64
		for i, chance := range b.chances {
			centre, spread = centre+chance*float64(i), spread+chance*float64(i*i)
		}
		lowest := f.trend[k] + float64(b.first)*spacing
		f.Path[k], f.PathErrors[k] = lowest+centre*spacing, spacing*math.Sqrt(max(0, spread-centre*centre)+1.0/12)
		for c, channel := range f.channels {
			if len(channel[k]) < perBin {
				continue
			}
			var power float64
			for i, chance := range b.chances {
				power += chance * cubic(channel[k], (lowest+float64(i)*spacing)*perBin-float64(f.first[k]))
			}
			power = min(power, ceiling(2*f.SNR[c]))
			powers[c].add(power)
			squares[c] += power * power
		}
	})
	f.SNRError = make([]float64, len(f.SNR))
	for c, power := range powers {
		if f.SNR[c], f.SNRError[c] = leastSNR, 0; power.count > 1 {
			f.SNR[c] = max(leastSNR, power.value()-1)
			// A known path would leave a variance of 1 + 2·SNR a block.
			f.SNRError[c] = math.Sqrt(max(squares[c]/power.count-square(power.value()), 1+2*f.SNR[c]) / power.count)
		}
	}
	for k := range f.Path {
		near := min(max(k, f.seen[0]), f.seen[len(f.seen)-1])
		f.Path[k], f.PathErrors[k] = f.Path[near], math.Hypot(f.PathErrors[near], f.step*math.Sqrt(math.Abs(float64(k-near))))
	}
}
