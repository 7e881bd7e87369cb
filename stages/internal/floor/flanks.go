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
	// Rows is the most that are measured together.
	Rows int

	bins, width int
	circular    bool
	logs        []float32 // of each row
	levels      []float32 // the log of the floor of each bin
	scratch     []float32
	sums        []float64
}

// NewFlanks returns the floor for a spectrogram of so many bins and rows.
func NewFlanks(bins, rows int, circular bool) *Flanks {
	width := max(narrowest, patch/rows)
	if circular {
		width = min(width, max(1, (bins+1)/2-guard))
	}
	together := min(rows, (patch/2+min(width, bins)-1)/min(width, bins))
	return &Flanks{
		Rows: together, bins: bins, width: width, circular: circular,
		logs: make([]float32, together*bins), levels: make([]float32, bins), scratch: make([]float32, bins), sums: make([]float64, bins+2*(guard+width)+1),
	}
}

// Measure takes in some rows of powers.
func (f *Flanks) Measure(powers []float32) {
	rows, margin := len(powers)/f.bins, guard+f.width
	clear(f.logs)
	clear(f.levels)
	for row := range rows {
		logs := f.logs[row*f.bins:][:f.bins]
		kernel.Best().AddLogs(f.scratch, logs, powers[row*f.bins:][:f.bins], 1)
		if !f.circular {
			logs[0] = max(logs[0], logs[1]) // the offset has been taken out of it
		}
		for i, v := range logs {
			f.levels[i] += v
		}
	}
	var sum float64
	for i := range len(f.sums) - 1 {
		if bin := i - margin; bin >= 0 && bin < f.bins {
			sum += float64(f.levels[bin])
		} else if f.circular {
			sum += float64(f.levels[(bin+margin*f.bins)%f.bins])
		}
		f.sums[i+1] = sum
	}
	whole := 1 / float64(rows*f.width)
	for i := range f.levels {
		below, above := f.sums[i+1+f.width]-f.sums[i+1], f.sums[i+margin+guard+f.width]-f.sums[i+margin+guard]
		if f.circular || i >= margin && i < f.bins-margin {
			below, above = below*whole, above*whole
		} else if lower, upper := min(f.width, i-guard+1), min(f.width, f.bins-guard-i); min(lower, upper) >= guard {
			below, above = below/float64(rows*lower), above/float64(rows*upper)
		} else {
			below = math.Inf(1) // with one flank, a slope would pass for a peak
		}
		if above > below {
			below = above
		}
		f.levels[i] = float32(below + Euler)
	}
}

// Above visits the bins of a measured row that may stand over their floor by some ratio, with that floor.
func (f *Flanks) Above(row int, ratio float64, visit func(bin int, level float64)) {
	logs, margin := f.logs[row*f.bins:][:f.bins], float32(math.Log(ratio))
	for i, level := range f.levels {
		if logs[i] > level+margin && logs[i] >= logs[max(i-1, 0)] && logs[i] >= logs[min(i+1, f.bins-1)] {
			if f.Rows > 1 {
				level = max(level, max(f.flank(logs, i, -1), f.flank(logs, i, 1))+Euler-burst)
			}
			visit(i, math.Exp(float64(level)))
		}
	}
}

// flank returns the mean of a row's logarithms on one side of a bin.
func (f *Flanks) flank(logs []float32, bin, side int) float32 {
	var sum, count float32
	for i := bin + side*guard; int(count) < f.width; i, count = i+side, count+1 {
		if uint(i) >= uint(f.bins) {
			if !f.circular {
				break
			}
			i = (i + f.bins) % f.bins
		}
		sum += logs[i]
	}
	return sum / count
}
