package lines

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/fft"
)

// A tone that sweeps across the band, as a passing satellite's does, leaves no peak in
// the spectrum of the record, or only those of the places where it slows. It shows in
// short blocks, as their loudest peak, at bins that are quiet at other times.

// A sighting is such a peak in two adjacent blocks. Its bin and its energy are as in
// the whole spectrum, were it to stay.
type sighting struct {
	bin, energy float64
}

// withSweep adds a sweeping tone that outweighs the sources, in place of those that
// lie on its way. They are strongest first.
func (s *spectrum) withSweep(ctx context.Context, sources []*source, f floor) ([]*source, error) {
	const shortest, longest, stride, mostPairs, fewestPairs = 64, 1024, 4, 64, 16
	if len(sources) == 0 || len(sources) == 1 && len(sources[0].spells) == 0 {
		return sources, nil // the tracker will search the whole band
	}
	for n := shortest; n <= longest && 2*n*fewestPairs <= len(s.values); n *= stride {
		pairs := min(mostPairs, len(s.values)/(2*n))
		seen, err := s.sightings(ctx, n, pairs)
		if err != nil {
			return nil, err
		}
		if tone := s.sweepOf(seen, pairs, len(s.values)/n, sources); tone != nil {
			tone.noise = min(sources[0].noise, f.at(int(tone.bin)).power)
			others := slices.DeleteFunc(sources, func(other *source) bool { return other.isWayOf(tone) })
			return append([]*source{tone}, others...), nil
		}
	}
	return sources, nil
}

// isWayOf reports whether a source may be only a place where a sweep has slowed.
func (s *source) isWayOf(sweep *source) bool {
	return s.overlaps(sweep) && (len(s.spells) > 0 || s.faint && s.kind == Tone)
}

// sweepOf returns the tone that made some sightings, in so many pairs of blocks whose
// bins are so wide, or nil unless the sources leave many of them unexplained.
func (s *spectrum) sweepOf(seen []sighting, pairs, binWidth int, sources []*source) *source {
	const leastShare, leastSpread = 0.15, 4 // of the pairs, and in bins of a block
	at := func(one sighting) *source {
		return &source{low: int(one.bin) - binWidth, high: int(one.bin) + binWidth}
	}
	var strays []float64
	for _, one := range seen {
		if !slices.ContainsFunc(sources, func(line *source) bool { return !line.steady && line.overlaps(at(one)) }) {
			strays = append(strays, one.bin)
		}
	}
	slices.Sort(strays)
	count := len(strays)
	if float64(count) < leastShare*float64(pairs) || strays[count-1-count/8]-strays[count/8] < float64(leastSpread*binWidth) {
		return nil
	}
	// It may go as far again between two sightings.
	margin := 2*binWidth + int(strays[count-1]-strays[0])/count*2
	tone := &source{low: int(strays[0]) - margin, high: int(strays[count-1]) + margin, kind: Tone, roams: true}
	for _, line := range sources {
		if line.isWayOf(tone) {
			tone.takeIn(line)
		}
	}
	tone.low, tone.high = max(tone.low, s.low), min(tone.high, s.high)
	var bins []float64
	for _, one := range seen {
		if tone.overlaps(at(one)) {
			bins, tone.energy = append(bins, one.bin), tone.energy+one.energy/float64(pairs)
		}
	}
	if tone.energy < sources[0].energy {
		return nil
	}
	slices.Sort(bins)
	tone.bin, tone.width = bins[len(bins)/2], bins[3*len(bins)/4]-bins[len(bins)/4]
	// Noise gives a pair a sighting with a chance of under one in a hundred.
	tone.p = distuv.Binomial{N: float64(pairs), P: 0.01}.Survival(float64(count - 1))
	return tone
}

// sightings looks at pairs of blocks of n samples, evenly spread.
func (s *spectrum) sightings(ctx context.Context, n, pairs int) (seen []sighting, err error) {
	const apart, hannEnergy = 3, 0.375 // bins, and the mean square of the window
	rows, err := s.shortSpectra(ctx, n, pairs)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	scale := float64(len(s.values)) / float64(n)
	low, high := int(math.Ceil(float64(s.low)/scale)), int(float64(s.high-1)/scale)+1
	least := float32(math.Log(float64(n)) + 2)
	// peak returns the loudest bin of a row, and whether it stands out in time and in frequency.
	peak := func(row []float32) (int, bool) {
		best := low
		for bin := low; bin < high; bin++ {
			if row[wrap(bin, n)] > row[wrap(best, n)] {
				best = bin
			}
		}
		usual, beside := make([]float32, 0, len(rows)), make([]float32, 0, 6*apart)
		for _, other := range rows {
			usual = append(usual, other[wrap(best, n)])
		}
		for away := apart; away < 4*apart; away++ {
			beside = append(beside, row[wrap(best-away, n)], row[wrap(best+away, n)])
		}
		return best, row[wrap(best, n)]*math.Ln2 > least*max(quantile(usual, 0.5), quantile(beside, 0.5))
	}
	for pair := range slices.Chunk(rows, 2) {
		first, isFirst := peak(pair[0])
		if second, isSecond := peak(pair[1]); isFirst && isSecond && max(first-second, second-first) <= apart {
			energy := pair[0][wrap(first-1, n)] + pair[0][wrap(first, n)] + pair[0][wrap(first+1, n)]
			seen = append(seen, sighting{float64(first+second) / 2 * scale, float64(energy) / hannEnergy * taperPower})
		}
	}
	return seen, nil
}

// shortSpectra returns the power spectra of pairs of adjacent blocks, under Hann's window.
// It leaves out a pair with a gap.
func (s *spectrum) shortSpectra(ctx context.Context, n, pairs int) (rows [][]float32, err error) {
	plan, samples, coefficients := fft.New(n), make([]complex64, 2*n), make([]complex64, 2*n)
	for i := range pairs {
		if err := s.series.Read(ctx, samples, s.first+int64(i)*int64(len(s.values)-2*n)/int64(pairs-1)); err != nil {
			return nil, err
		}
		if _, count := energyOf(samples); count < len(samples) {
			continue
		}
		plan.Forward(coefficients, samples, n, 2)
		for block := range slices.Chunk(coefficients, n) {
			row := make([]float32, n)
			for k, v := range block {
				row[k] = power(scaled(v+v-block[wrap(k-1, n)]-block[wrap(k+1, n)], 0.25/float32(n)))
			}
			rows = append(rows, row)
		}
	}
	return rows, nil
}
