package kernel

import "math"

// Tiny keeps the logarithm of a power of zero finite.
const Tiny = 1e-30

// RoughLog returns the natural logarithm of a power, to within 0.04, from its bits.
func RoughLog(power float32) float32 {
	return float32(int32(math.Float32bits(power+Tiny)))*(math.Ln2/(1<<23)) - (127-0.0573)*math.Ln2
}

// AddLogs adds each power times gain to sums, and its [RoughLog] to logs. It returns the sum of those logarithms.
func (l Level) AddLogs(sums, logs, powers []float32, gain float32) float32 {
	sums, logs = sums[:len(powers)], logs[:len(powers)]
	if l == Portable || len(powers) == 0 {
		return addLogs(sums, logs, powers, gain)
	}
	return l.addLogs(sums, logs, powers, gain)
}

func addLogs(sums, logs, powers []float32, gain float32) (total float32) {
	for i, p := range powers {
		p *= gain
		log := RoughLog(p)
		sums[i], logs[i], total = sums[i]+p, logs[i]+log, total+log
	}
	return total
}

// AddClipped adds each power times gain to sums, or its limit if that is less.
func (l Level) AddClipped(sums, limits, powers []float32, gain float32) {
	sums, limits = sums[:len(powers)], limits[:len(powers)]
	if l == Portable || len(powers) == 0 {
		addClipped(sums, limits, powers, gain)
		return
	}
	l.addClipped(sums, limits, powers, gain)
}

func addClipped(sums, limits, powers []float32, gain float32) {
	for i, p := range powers {
		if p *= gain; p > limits[i] {
			p = limits[i]
		}
		sums[i] += p
	}
}

// ArgMax returns the index of the first of the highest powers, or 0 if none is above zero.
func (l Level) ArgMax(powers []float32) int {
	if l == Portable || len(powers) < fewestForVectors {
		return argMax(powers)
	}
	return l.argMax(powers)
}

func argMax(powers []float32) int {
	best, top := 0, float32(0)
	for i, p := range powers {
		if p > top {
			best, top = i, p
		}
	}
	return best
}

// TrimmedMeans cuts powers into rows of up to 2¹⁵, one for each mean. It averages
// those of a row that are at most cut times its rough geometric mean.
func (l Level) TrimmedMeans(means, powers []float32, size int, cut float32) {
	powers = powers[:len(means)*size]
	if l == Portable || len(powers) == 0 {
		trimmedMeans(means, powers, size, cut)
		return
	}
	l.trimmedMeans(means, powers, size, cut)
}

func trimmedMeans(means, powers []float32, size int, cut float32) {
	for k := range means {
		row := powers[k*size:][:size]
		var bits int64 // those of a float grow as its logarithm
		for _, p := range row {
			bits += int64(math.Float32bits(p))
		}
		limit := cut * math.Float32frombits(uint32(bits/int64(size)))
		var sum float32
		var count int32
		for _, p := range row {
			within := (int32(math.Float32bits(p)) - int32(math.Float32bits(limit)) - 1) >> 31 // a mask, to spare a branch
			sum, count = sum+math.Float32frombits(math.Float32bits(p)&uint32(within)), count-within
		}
		means[k] = sum / float32(count)
	}
}

// Halve fills dst with the means of pairs of src.
func (l Level) Halve(dst, src []float32) {
	src = src[:2*len(dst)]
	if l == Portable || len(dst) < fewestForVectors {
		halve(dst, src)
		return
	}
	l.halve(dst, src)
}

func halve(dst, src []float32) {
	for i := range dst {
		dst[i] = (src[2*i] + src[2*i+1]) / 2
	}
}
