package joint

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

const (
	cellsPerBin = 2
	// leastCover is the share of a block that must be there.
	leastCover = 0.25
	// Noise is taken as even unless it departs by so many standard errors.
	departure = 4
	// Uneven noise is measured over so many bins each way: few in a search, so that a hump is no line,
	// and more round a known line, to get beyond its sidelobes.
	searchReach, lineReach = 6, 16
	// Its level is measured over as many blocks as hold so many bins, which gives it to 5%.
	levelBins = 800
)

// view holds the spectra of all channels in blocks of one length.
type view struct {
	blocks, cells int
	// The first block begins at start, and each lasts hop, in seconds.
	start, hop float64
	// Cell 0 lies at lowest, and the others follow at spacing, in Hz.
	lowest, spacing float64
	// efficiency is the share of a tone's SNR that the taper keeps.
	efficiency float64
	// reach is that over which the floor is measured, in bins.
	reach    int
	channels []spectra
}

// spectra are those of one channel. Its noise in block k and cell i is level[k]·floor[i].
type spectra struct {
	// values holds a row for each block, over the rms of the noise. That of a missing block is nil.
	values [][]complex64
	// cover is the share of each block that is there.
	cover, level, floor []float64
}

func (v *view) hertz(cell int) float64 { return v.lowest + float64(cell)*v.spacing }

// newView cuts the channels into blocks. Those of a known line get Hann's window, which keeps it out of the noise.
func newView(series baseband.Series, samples [][]complex64, length int, ofLine bool) *view {
	size := cellsPerBin * length
	v := &view{
		blocks: int(series.Len) / length, start: series.Start, hop: float64(length) / series.Rate,
		spacing: series.Rate / float64(size), efficiency: 1, reach: searchReach, channels: make([]spectra, len(samples)),
	}
	first := int(math.Ceil((series.Band.Low - series.Center) / v.spacing))
	v.lowest = series.Center + float64(first)*v.spacing
	v.cells = max(1, min(size, int((series.Band.High-v.lowest)/v.spacing)+1))
	taper := slices.Repeat([]float32{1}, length)
	if ofLine {
		v.efficiency, v.reach = 2.0/3, lineReach
		for i := range taper {
			taper[i] = float32(1 - math.Cos(2*math.Pi*(float64(i)+0.5)/float64(length)))
		}
	}
	plan := fft.New(size)
	parallel.Tasks(len(samples), func(c int) {
		s := spectra{values: make([][]complex64, v.blocks), cover: make([]float64, v.blocks)}
		block, whole, rows := make([]complex64, length), make([]complex64, size), make([]complex64, v.blocks*v.cells)
		for k := range v.blocks {
			for i, x := range samples[c][k*length:][:length] {
				if block[i] = 0; !math.IsNaN(float64(real(x))) {
					block[i] = complex(real(x)*taper[i], imag(x)*taper[i])
					s.cover[k] += float64(taper[i] * taper[i])
				}
			}
			if s.cover[k] *= v.efficiency / float64(length); s.cover[k] < leastCover {
				continue
			}
			plan.ForwardPadded(whole, block)
			s.values[k] = rows[k*v.cells:][:v.cells]
			n := copy(s.values[k], whole[(first%size+size)%size:])
			copy(s.values[k][n:], whole)
		}
		s.whiten(v)
		v.channels[c] = s
	})
	return v
}

func power(x complex64) float64 {
	return float64(real(x))*float64(real(x)) + float64(imag(x))*float64(imag(x))
}

// whiten measures the noise from medians, which a tone hardly moves, and divides the spectra by it.
func (s *spectra) whiten(v *view) {
	s.level, s.floor = slices.Repeat([]float64{1}, v.blocks), slices.Repeat([]float64{1}, v.cells)
	var there []int
	var levels []float64
	room := make([]float64, max(v.blocks, v.cells))
	for k, row := range s.values {
		for i, x := range row {
			room[i] = power(x) / s.cover[k]
		}
		if level := noiseOf(room[:len(row)]); level > 0 {
			there, levels = append(there, k), append(levels, level)
		} else {
			s.values[k] = nil
		}
	}
	if len(there) == 0 {
		return
	}
	// The median of n exponential variates errs by 1/(ln 2·√n) of itself.
	bins := v.efficiency * float64(v.cells) / cellsPerBin
	blockError := 1 / (math.Ln2 * math.Sqrt(bins))
	usual := smoothed(levels, int(levelBins/bins/2), blockError)
	for j, k := range there {
		if s.level[k] = usual[j]; levels[j] > usual[j]*math.Exp(departure*blockError) { // a burst
			s.level[k] = levels[j]
		}
		for gap := k + 1; gap < v.blocks && s.values[gap] == nil; gap++ {
			s.level[gap] = usual[j]
		}
	}
	for k := range there[0] {
		s.level[k] = usual[0]
	}
	for i := range s.floor {
		for j, k := range there {
			room[j] = power(s.values[k][i]) / (s.cover[k] * s.level[k])
		}
		s.floor[i] = noiseOf(room[:len(there)])
	}
	// A cell holds half of an independent bin.
	s.floor = smoothed(s.floor, v.reach*cellsPerBin, math.Sqrt(cellsPerBin/v.efficiency/float64(len(there)))/math.Ln2)
	const dynamicRange = 1e-14 // of single precision
	least, scales := dynamicRange*slices.Max(s.floor), room[:v.cells]
	for i := range s.floor {
		s.floor[i] = max(s.floor[i], least, dynamicRange)
		scales[i] = 1 / math.Sqrt(s.floor[i])
	}
	for _, k := range there {
		scale := 1 / math.Sqrt(s.cover[k]*s.level[k])
		for i, x := range s.values[k] {
			s.values[k][i] = complex(real(x)*float32(scale*scales[i]), imag(x)*float32(scale*scales[i]))
		}
	}
}

// noiseOf returns the mean of exponential variates from their median. It reorders them.
func noiseOf(powers []float64) float64 {
	if len(powers) == 0 {
		return 0
	}
	n := len(powers)
	// The expectation of that order statistic: Σ 1/j from j = ⌈n/2⌉ to n.
	return rank.Nth(powers, n/2) / math.Log((float64(n)+0.5)/(float64(n-n/2)-0.5))
}

// smoothed returns the running median of some values that each have a relative error. If it
// never departs from their mean, the values are taken as even, and it returns that mean throughout.
func smoothed(values []float64, reach int, relativeError float64) []float64 {
	const medianLoss = 1.25 // in the standard error, against a mean
	medians, room, mean := make([]float64, len(values)), make([]float64, 2*reach+1), 0.0
	width := func(k int) int { return min(reach, k, len(values)-1-k) } // even to both sides, so that a slope is kept
	for k := range values {
		window := room[:copy(room, values[k-width(k):k+width(k)+1])]
		medians[k] = rank.Nth(window, len(window)/2)
		mean += min(values[k], medians[k]*math.Exp(departure*relativeError)) / float64(len(values))
	}
	for k, median := range medians {
		// The more windows there are, the further chance takes the worst.
		limit := math.Sqrt(departure*departure + 2*math.Log(max(1, float64(len(values))/float64(len(room)))))
		if math.Abs(math.Cbrt(median/mean)-1)*3 > limit*medianLoss*relativeError/math.Sqrt(float64(2*width(k)+1)) {
			return medians
		}
	}
	return slices.Repeat([]float64{mean}, len(values))
}
