package floor

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

const (
	// guard is the distance at which a bin's flanks begin: beyond the main lobe of a Hann window.
	guard = 3
	// A flank is a patch of about so many cells, which give its level to a sixth, and is
	// at least narrowest bins wide.
	patch, narrowest = 128, 16
	// Reach is the distance within which a loud line raises the floor most.
	Reach = guard + narrowest/2
	// burst is how far, in nats, the flanks in one row must rise before they replace those of the
	// patch. It is twice their scatter.
	burst = 0.8
	// Euler is the mean by which the logarithm of a power of noise lies under that of its level.
	Euler = 0.5772156649
)

// Flanks is a floor that is local in frequency and in time: the geometric mean of the bins
// beside each bin, in a few rows of a spectrogram, on the side where it is higher. Lines hardly
// raise it, and neither a slope, an edge nor a click stands above it.
type Flanks struct {
	// Rows is how many are measured together.
	Rows int

	bins, width int
	circular    bool
	logs        []float32 // of each row
	levels      []float32 // the log of the floor of each bin
	scratch     []float32
	sums        []float64
	found       []int32
}

// NewFlanks returns the floor for a spectrogram of so many bins and rows.
func NewFlanks(bins, rows int, circular bool) *Flanks {
	width := max(narrowest, patch/rows)
	if circular {
		width = min(width, max(1, (bins+1)/2-guard))
	}
	return &Flanks{
		Rows: min(rows, (patch/2+min(width, bins)-1)/min(width, bins)), bins: bins, width: width, circular: circular,
		levels: make([]float32, bins), found: make([]int32, bins), sums: make([]float64, bins+2*(guard+width)+1),
	}
}

// Above visits, in order, the peaks in some rows of powers that may stand over their floor by some ratio, with that floor.
func (f *Flanks) Above(powers []float32, ratio float64, visit func(row, bin int, level float64)) {
	if len(f.logs) < len(powers) {
		f.logs, f.scratch = make([]float32, len(powers)), make([]float32, len(powers))
	}
	clear(f.logs)
	kernel.Best().AddLogs(f.scratch, f.logs, powers, 1)
	margin := float32(math.Log(ratio))
	for row := range len(powers) / f.bins {
		if row%f.Rows == 0 {
			f.measure(f.logs[row*f.bins : min(len(powers), (row+f.Rows)*f.bins)])
		}
		logs := f.logs[row*f.bins:][:len(f.levels)]
		for _, i := range f.over(logs, margin) {
			i, level := int(i), f.levels[i]
			if logs[i] < max(logs[max(i-1, 0)], logs[min(i+1, f.bins-1)]) {
				continue
			}
			if f.Rows > 1 {
				level = max(level, max(f.flank(logs, i-guard-f.width+1), f.flank(logs, i+guard))+Euler-burst)
			}
			visit(row, i, kernel.QuickExp(float64(level)))
		}
	}
}

// over lists the bins of a row that lie over their levels by a margin. It has no branch to mispredict.
func (f *Flanks) over(logs []float32, margin float32) []int32 {
	found, count := f.found, uint32(0)
	for i, level := range f.levels[:len(logs)] {
		found[count] = int32(i)
		count += math.Float32bits(level+margin-logs[i]) >> 31
	}
	return found[:count]
}

// measure sets the levels from some rows of logarithms.
func (f *Flanks) measure(patch []float32) {
	rows, margin, levels, sums := len(patch)/f.bins, guard+f.width, f.levels, f.sums
	clear(levels)
	for row := range rows {
		logs := patch[row*f.bins:][:len(levels)]
		if !f.circular {
			logs[0] = max(logs[0], logs[1]) // the offset has been taken out of it
		}
		for i, v := range logs {
			levels[i] += v
		}
	}
	var sum float64
	add := func(dst []float64, values []float32) {
		for i, v := range values[:len(dst)] {
			sum += float64(v)
			dst[i] = sum
		}
	}
	if f.circular {
		add(sums[1:][:margin], levels[f.bins-margin:])
		add(sums[1+margin:][:f.bins], levels)
		add(sums[1+margin+f.bins:], levels)
	} else {
		add(sums[1+margin:][:f.bins], levels)
		for i := 1 + margin + f.bins; i < len(sums); i++ {
			sums[i] = sum
		}
	}
	whole := 1 / float64(rows*f.width)
	a, b, c, d := sums[1:][:len(levels)], sums[1+f.width:][:len(levels)], sums[margin+guard:][:len(levels)], sums[2*margin:][:len(levels)]
	for i := range levels {
		below, above := b[i]-a[i], d[i]-c[i]
		if f.circular || i >= margin && i < f.bins-margin {
			below, above = below*whole, above*whole
		} else if lower, upper := min(f.width, i-guard+1), min(f.width, f.bins-guard-i); min(lower, upper) >= guard {
			below, above = below/float64(rows*lower), above/float64(rows*upper)
		} else {
			levels[i] = math.MaxFloat32 // with one flank, a slope would pass for a peak
			continue
		}
		levels[i] = float32((below+above+math.Abs(below-above))/2 + Euler) // the higher, with no branch to mispredict
	}
}

// flank returns the mean of a row's logarithms from some bin on, as far as they exist.
func (f *Flanks) flank(logs []float32, from int) float32 {
	var sum, other float32
	within := logs[min(max(from, 0), f.bins):max(0, min(from+f.width, f.bins))]
	for i := 1; i < len(within); i += 2 {
		sum, other = sum+within[i-1], other+within[i]
	}
	if len(within)%2 == 1 {
		sum += within[len(within)-1]
	}
	if !f.circular || len(within) == f.width {
		return (sum + other) / float32(len(within))
	}
	beyond := logs[max(0, from-f.bins):max(0, from+f.width-f.bins)]
	if from < 0 {
		beyond = logs[f.bins+from : f.bins+min(0, from+f.width)]
	}
	for _, v := range beyond {
		sum += v
	}
	return (sum + other) / float32(f.width)
}
