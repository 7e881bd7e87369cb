package faint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// whiten divides a channel's rows by their noise: a level that changes slowly from block to block,
// times a floor that changes slowly from bin to bin. The guide is in bins.
func (s spectra) whiten(rows [][]float32, guide []float64) {
	eachBeside := func(k int, visit func(bin int, power float64)) {
		for i := 0; i < len(rows[k]); i += perBin {
			if bin := (s.first[k] + i) / perBin; math.Abs(float64(bin)-guide[k]) > toneBins {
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
		for i := 0; i < len(row); i += perBin {
			bin := (s.first[k] + i) / perBin
			if floors[bin] == 0 {
				floors[bin] = floorAt(spectrum, bin)
			}
			for j := range perBin {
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
		limit := burst * median(near)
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

// floorAt returns the noise in a bin, from a line through the medians of the log mean spectrum round it (Tukey's resistant line).
func floorAt(spectrum map[int]*mean, bin int) float64 {
	var places, logs []float64
	for j := -floorBins; j <= floorBins; j++ {
		if m := spectrum[bin+j]; m != nil && m.sum > 0 {
			places, logs = append(places, float64(j)), append(logs, math.Log(m.sum/(m.count-1.0/3))) // whose median is the noise
		}
	}
	if len(logs) == 0 {
		return 1
	}
	if half := len(logs) / 2; half > 1 {
		rise := func(x []float64) float64 { return median(x[len(x)-half:]) - median(x[:half]) }
		floats.AddScaled(logs, -rise(logs)/rise(places), places)
	}
	return math.Exp(median(logs))
}

func median(x []float64) float64 {
	sorted := slices.Sorted(slices.Values(x))
	return (sorted[len(x)/2] + sorted[(len(x)-1)/2]) / 2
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
