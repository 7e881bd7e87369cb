package lines

import (
	"cmp"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/parallel"
)

// A sinusoid is a steady line, with its amplitude at the middle of the record.
type sinusoid struct {
	bin       float64
	amplitude complex128
}

// energy returns the sum of the sinusoid's power over all bins.
func (l sinusoid) energy() float64 { return norm(l.amplitude) * taperPower }

func norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// A window is a further taper, applied as a sum over neighbouring bins.
type window []float64

var (
	// plain is the most sensitive.
	plain = window{1}
	// deep is Blackman and Harris's: a line leaks under −92 dB beyond lobe bins.
	deep = window{0.01168 / 2, 0.14128 / 2, 0.48829 / 2, 0.35875, 0.48829 / 2, 0.14128 / 2, 0.01168 / 2}
)

const (
	// lobe is the half width of a steady line, in bins.
	lobe = 4
	// impurity is the most of a steady line's energy that its fit may leave. The
	// peaks of noise, or of a tone that wanders, seldom fit as well.
	impurity = 0.003
	// untraced is the share of the noise below which a line's leakage is left in.
	untraced = 1e-3
	// deepSNR is the SNR from which a line can afford the deep window's 3 dB.
	deepSNR = 200
	// farthestLeak is the most bins on either side of it from which a line is subtracted.
	farthestLeak = 1 << 12
)

// fit returns the sinusoid within a bin of the given one that best explains the
// spectrum under a window. Left is the energy that it leaves, and noise what
// noise of unit power would leave, both in the units of its own energy.
func (s *spectrum) fit(bin int, w window) (line sinusoid, left, noise float64) {
	const reach = lobe - 1
	var data [2*reach + 1]complex128
	var total, gain float64
	for i := range data {
		for j, tap := range w {
			data[i] += complex128(*s.at(bin + i - reach + j - len(w)/2)) * complex(tap, 0)
		}
		total += norm(data[i])
	}
	var shape [2*reach + 1 + 2*(lobe-1)]float64
	explained := func(offset float64) float64 {
		for i := range len(data) + len(w) - 1 {
			shape[i] = kernel(float64(i-reach-len(w)/2) - offset)
		}
		var sum complex128
		gain = 0
		for i, v := range data {
			var model float64
			for j, tap := range w {
				model += tap * shape[i+j]
			}
			sum, gain = sum+v*complex(model, 0), gain+model*model
		}
		line = sinusoid{float64(bin) + offset, sum / complex(gain, 0)}
		return norm(sum) / gain
	}
	var offset float64
	for _, step := range []float64{0.4, 0.1, 1e-2, 1e-4} {
		below, at, above := explained(offset-step), explained(offset), explained(offset+step)
		if bend := 2*at - below - above; bend > 0 {
			offset += max(-0.5, min(0.5, step*(above-below)/(2*bend)))
		} else {
			offset += math.Copysign(step, above-below)
		}
	}
	left = (total - explained(offset)) / gain * taperPower
	return line, left, float64(len(data)) - 1.5
}

// add adds a sinusoid to the spectrum, as far out as it is above a power.
func (s *spectrum) add(line sinusoid, sign complex128, negligible float64) {
	// Far out, the kernel is under 1/(4π·ramp²·bins³).
	far := math.Cbrt(math.Sqrt(norm(line.amplitude)/negligible) / (4 * math.Pi * ramp * ramp))
	reach := min(int(far)+lobe, farthestLeak, len(s.values)/2-1)
	for k := int(line.bin) - reach; k <= int(line.bin)+reach; k++ {
		*s.at(k) += complex64(sign * line.amplitude * complex(kernel(float64(k)-line.bin), 0))
	}
}

// peaks returns the bins that may hold a steady line, highest first.
func (s *spectrum) peaks(f floor) []int {
	// Half way between two bins, a line at the threshold still has this much.
	least := float32(0.4 * math.Log(float64(s.high-s.low)/doubtful))
	peaks := slices.Concat(parallel.Gather(s.high-s.low, func(first, end int) (found []int) {
		for from := first; from < end; from += f.size {
			limit := least * float32(f.at(s.low+from).power)
			if tile := from / f.size; tile < len(f.tops) && f.tops[tile] <= limit {
				continue
			}
			for bin := s.low + from; bin < s.low+min(from+f.size, end); bin++ {
				if power(*s.at(bin)) > limit && s.isPeak(bin, 2*limit) {
					found = append(found, bin)
				}
			}
		}
		return found
	})...)
	slices.SortFunc(peaks, func(a, b int) int { return cmp.Compare(power(*s.at(b)), power(*s.at(a))) })
	return peaks[:min(len(peaks), 8*MostLines)]
}

// isPeak reports whether a bin is above its neighbours, and above a limit either
// alone or in step with one of them.
func (s *spectrum) isPeak(bin int, limit float32) bool {
	below, at, above := *s.at(bin - 1), *s.at(bin), *s.at(bin + 1)
	return power(at) > power(below) && power(at) >= power(above) && max(power(at), power(at+below)/2, power(at+above)/2) > limit
}

// takeSteady finds the steady lines and subtracts them. It goes round again for
// those that the leakage of stronger ones hid, and returns the floor that is left.
func (s *spectrum) takeSteady() ([]*source, floor) {
	const rounds = 4
	var lines []sinusoid
	taken := map[int]bool{}
	f := s.floor()
	// Rounding leaves a noiseless record a floor that is no noise.
	var rounding float64
	for round, again := 0, true; round < rounds && again; round++ {
		again = false
		for _, bin := range s.peaks(f) {
			noise := max(f.at(bin).power, rounding)
			if taken[bin] || float64(power(*s.at(bin))) < 4*noise {
				continue
			}
			w := plain
			if float64(power(*s.at(bin))) > deepSNR*noise {
				w = deep
			}
			line, left, expected := s.fit(bin, w)
			if left > impurity*line.energy()+3*expected*noise && len(w) == 1 {
				line, left, expected = s.fit(bin, deep) // a stronger line may leak here
			}
			if left > impurity*line.energy()+3*expected*noise || line.energy() < 4*noise {
				continue
			}
			rounding = max(rounding, line.energy()/dynamicRange)
			s.add(line, -1, max(rounding, untraced*min(noise, line.energy()/1e6)))
			lines, again = append(lines, line), again || line.energy() > deepSNR*noise
			for k := bin - lobe; k <= bin+lobe; k++ {
				taken[k] = true
			}
		}
		if again {
			s.remeasure(f, lines)
		}
	}
	f.raise(rounding)

	for i, line := range lines {
		lines[i] = s.refit(line, untraced*f.at(int(line.bin)).power)
	}

	return s.judge(lines, f), f
}

// judge returns the sinusoids that are lines, and puts the others back. Each is
// judged with all the others out, since they are no noise.
func (s *spectrum) judge(lines []sinusoid, f floor) []*source {
	var sources, doubted []*source
	for _, line := range lines {
		noise := s.noiseAround(int(math.Round(line.bin)), f)
		one := &source{sinusoid: line, steady: true, energy: line.energy(), noise: noise.power, kind: Tone, width: 1}
		one.low, one.high = int(math.Round(line.bin))-lobe, int(math.Round(line.bin))+lobe+1
		if one.p = s.peakP(one.energy/noise.power, noise.bins); one.p <= doubtful {
			if one.snr() > skirted {
				broad := f.at(int(line.bin))
				one.noise, one.p = broad.power, s.peakP(one.snr(), broad.bins)
			}
			sources = append(sources, one)
		} else {
			doubted = append(doubted, one)
		}
	}
	for _, one := range doubted {
		s.add(one.sinusoid, 1, untraced*one.noise)
	}
	// The deep window hardly sees the ends of the record, where a line may yet change.
	var changing []*source
	sources = slices.DeleteFunc(sources, func(one *source) bool {
		left, bins := s.energyIn(one.low, one.high), float64(one.high-one.low)
		one.exact = left < 4*one.noise*bins
		if left < impurity*one.energy+4*s.noiseIn(one.low-8*lobe, one.high+8*lobe).power*bins {
			return false
		}
		changing = append(changing, one)
		return true
	})
	for _, one := range changing {
		s.add(one.sinusoid, 1, untraced*one.noise)
	}
	return sources
}

// dynamicRange is how far below the strongest line single precision, and the
// ripple of the baseband filter, let another be believed.
const dynamicRange = 1e11

func (f *floor) raise(least float64) {
	f.least = least
	for i := range f.tiles {
		f.tiles[i].power = max(f.tiles[i].power, least)
	}
}

// refit fits a line again under the plain window, now that its neighbours are out.
func (s *spectrum) refit(line sinusoid, negligible float64) sinusoid {
	s.add(line, 1, negligible)
	line, _, _ = s.fit(int(math.Round(line.bin)), plain)
	s.add(line, -1, negligible)
	return line
}

// peakP returns the chance that noise has so high a peak anywhere in the band,
// by Rice's formula, where the floor is known from so many bins.
func (s *spectrum) peakP(snr, bins float64) float64 {
	// The fit weighs the samples by the square of the taper, whose own mean square is this.
	const fourth = 1 - ramp*(2-35.0/64)
	snr *= taperPower * taperPower / fourth
	return min(1, float64(s.high-s.low)*math.Sqrt(math.Pi*max(snr, 1)/3)*math.Pow(1+snr/bins, -bins))
}
