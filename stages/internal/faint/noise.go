package faint

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// whiten divides a channel's rows by their noise: a level that changes slowly from block to block,
// times a floor that changes slowly from bin to bin. The guide, in bins, may be nil.
func (s Spectra) whiten(rows [][]float32, guide []float64) {
	eachBeside := func(k int, visit func(bin int, power float64)) {
		for i := 0; i < len(rows[k]); i += PerBin {
			if bin := (s.First[k] + i) / PerBin; guide == nil || math.Abs(float64(bin)-guide[k]) > toneBins {
				visit(bin, float64(rows[k][i]))
			}
		}
	}
	own := make([]float64, len(rows))
	for k := range rows {
		var level mean
		eachBeside(k, func(_ int, power float64) { level.add(power) })
		if own[k] = level.value(); !(own[k] > 0) {
			rows[k] = nil
		}
	}
	levels, spectrum := smoothLevels(own), map[int]*mean{}
	for k := range rows {
		eachBeside(k, func(bin int, power float64) { meanAt(spectrum, bin).add(power / levels[k]) })
	}
	floors := map[int]float64{}
	for k, row := range rows {
		for i := 0; i < len(row); i += PerBin {
			bin := (s.First[k] + i) / PerBin
			if floors[bin] == 0 {
				floors[bin] = floorAt(spectrum, bin)
			}
			for j := range PerBin {
				row[i+j] /= float32(levels[k] * floors[bin])
			}
		}
	}
}

// smoothLevels returns the noise of each block from what each shows alone, which is not above zero if it is missing.
func smoothLevels(own []float64) []float64 {
	levels := slices.Clone(own)
	for k, level := range own {
		if !(level > 0) {
			continue
		}
		near := slices.DeleteFunc(slices.Clone(own[max(0, k-levelBlocks):min(len(own), k+levelBlocks+1)]), func(x float64) bool { return !(x > 0) })
		limit := burst * rank.Nth(near, len(near)/2)
		var usual mean
		for _, x := range near {
			if x <= limit {
				usual.add(x)
			}
		}
		if level <= limit {
			levels[k] = usual.value()
		}
	}
	return levels
}

// floorAt returns the median of the mean spectrum round a bin.
func floorAt(spectrum map[int]*mean, bin int) float64 {
	var near []float64
	for j := bin - floorBins; j <= bin+floorBins; j++ {
		if m := spectrum[j]; m != nil && m.sum > 0 {
			near = append(near, m.sum/(m.count-1.0/3)) // whose median is then the noise
		}
	}
	if len(near) == 0 {
		return 1
	}
	return rank.Quantile(near, 0.5)
}

// mean gathers an average, which is NaN until it has a term.
type mean struct{ sum, count float64 }

func (m *mean) add(x float64) { m.sum, m.count = m.sum+x, m.count+1 }

func (m *mean) value() float64 { return m.sum / m.count }

func meanAt(means map[int]*mean, bin int) *mean {
	if means[bin] == nil {
		means[bin] = new(mean)
	}
	return means[bin]
}
