package track

import "math"

// report turns a tone into a track. Away marks the blocks of its long absences.
func (f *follower) report(t *tone, away []bool) *Track {
	bent := t.isBent()
	track := newTrack(f.blocks, func(track *Track, k int) {
		if f.usable(t, k) {
			position := f.position(t.fits[k].Frequency) // in place of the frequency, until it is unwrapped
			bin := int32(max(0, min(math.Round(position), float64(f.blocks.Bins-1))))
			snr := float64(t.fits[k].Energy/t.noise[k]) - fittedNoise
			track.set(k, bin, position, f.standardError(t, k, bent)*f.blocks.BinWidth, snr)
		}
	})
	track.ToneP, track.StableP = pValue(t.toneP*f.looks), pValue(t.stableP*f.looks)
	track.MeanSNR = decibels(t.meanSNR())

	unwrap := f.blocks.Circular() && t.stableP <= hopeless && !t.bare
	last, turns, n := math.NaN(), 0.0, float64(f.blocks.N)
	for k, position := range track.Frequency {
		if t.states[k] == glitch {
			track.Glitches++
		}
		if away[k] {
			last, turns = math.NaN(), 0 // where it went meanwhile is not known
		}
		if !track.Valid[k] {
			continue
		}
		if unwrap && !math.IsNaN(last) {
			if math.Abs(last-position-turns*n) >= n/2 {
				if turns = math.Round((last - position) / n); t.isLostAt(k) {
					turns = 0
				}
			}
			position += turns * n
		}
		last, track.Frequency[k] = position, f.blocks.Frequency(position)
	}
	return track
}

// isLostAt reports whether the fits round block k are no better than those of noise.
// A path that crosses the edge of the band there has not taken the tone with it.
func (t *tone) isLostAt(k int) bool {
	const reach, noiseLike = 32, 5.5 // blocks, and SNR
	var excess float32
	for j := max(0, k-reach); j < min(len(t.fits), k+reach); j++ {
		if t.states[j] == valid {
			excess += t.fits[j].Energy/t.noise[j] - noiseLike
		}
	}
	return excess < 0
}

// pValue keeps a p-value that is too small for a float64 from being zero.
func pValue(p float64) float64 { return max(min(1, p), math.SmallestNonzeroFloat64*(1<<52)) }

// usable reports whether a tone's carrier in block k belongs in its track. A weak
// tone's may stray out of the band by error alone, and is kept.
func (f *follower) usable(t *tone, k int) bool {
	if t.states[k] != valid {
		return false
	}
	position := f.position(t.fits[k].Frequency)
	return !f.isExcluded(position) && (t.snr < strongSNR || f.inBand(position))
}

// fittedNoise is what the fit adds to the median energy of a tone, in units of
// the noise: a half for each of phase, frequency and rate.
const fittedNoise = 1.5

// meanSNR returns the tone's usual SNR. Beside a weak tone the fit often prefers
// a peak of the noise, so the median tends to about 4, not to zero.
func (t *tone) meanSNR() float64 {
	const noisePeak = 4
	measured := float64(t.snr)
	if measured <= noisePeak {
		return 0
	}
	const excess = noisePeak - fittedNoise
	return measured - fittedNoise - excess*math.Exp(-(measured-noisePeak)/excess)
}

// standardError returns that of a carrier as the block's mean frequency, in bins.
func (f *follower) standardError(t *tone, k int, bent bool) float64 {
	// precision is what rounding and the end of the search may leave.
	const precision = 1e-5
	if t.bare {
		return 1 / (cellsPerBin * math.Sqrt(12))
	}
	energy, noise := float64(t.fits[k].Energy), float64(t.noise[k])
	variance := noiseVariance(energy/noise-fittedNoise, f.blocks.N)
	if bent {
		// The fit weighs the middle of a block most. Where the phase has a cubic
		// term θ·P₃, the mean frequency is θ/π away from it.
		variance += 3.5 * max(0, t.cubicAround(k)-noise) / (math.Pi * math.Pi * energy)
	}
	return math.Sqrt(variance + precision*precision)
}

// noiseVariance returns the Cramér–Rao bound on a carrier, in bins squared, at
// the given SNR in a block of so many samples.
func noiseVariance(snr float64, samples int) float64 {
	n := float64(samples)
	return 3 / (2 * math.Pi * math.Pi * max(snr, 1)) * n * n / (n*n - 1)
}

// cubicAround returns the mean energy of the cubic phase term near block k.
func (t *tone) cubicAround(k int) float64 {
	const reach = 16
	var sum, count float64
	for j := max(0, k-reach); j < min(len(t.fits), k+reach+1); j++ {
		if t.states[j] == valid {
			sum += float64(t.fits[j].Cubic)
			count++
		}
	}
	return sum / count
}
