package floor

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/stages/internal/vector"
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
// raise it, and neither a slope, an edge nor a click stands above it. The lowest two bins of a band
// with ends do not count, since in a whole band they hold the offset, which is a source.
type Flanks struct {
	// Rows is how many are measured together.
	Rows int

	shape   vector.Flanks
	scratch []float32
	found   []vector.Peak
}

// NewFlanks returns the floor for a spectrogram of so many bins and rows, for peaks that stand over it by some ratio.
func NewFlanks(bins, rows int, circular bool, ratio float64) *Flanks {
	width, f := max(narrowest, patch/rows), new(Flanks)
	if circular {
		width, f.shape.Circular = min(width, max(1, (bins+1)/2-guard)), 1
	}
	f.Rows = min(rows, (patch/2+min(width, bins)-1)/min(width, bins))
	f.shape.Bins, f.shape.Guard, f.shape.Width, f.shape.Rows = int32(bins), guard, int32(width), int32(f.Rows)
	f.shape.Margin, f.shape.Burst = float32(math.Log(ratio)+Euler), burst
	f.scratch = pages.Make[float32](f.shape.Room())
	return f
}

// Above visits, in order, the peaks in some rows of powers that may stand so high, with their floor.
func (f *Flanks) Above(powers []float32, visit func(row, bin int, level float64)) {
	bins := f.shape.Bins
	if most := len(powers) / int(bins) * int((bins+1)/2); len(f.found) < most {
		f.found = make([]vector.Peak, most)
	}
	for _, p := range vector.Peaks(kernel.Best(), f.found, powers, f.scratch, &f.shape) {
		visit(int(p.Index/bins), int(p.Index%bins), kernel.QuickExp(float64(p.Flank)+Euler))
	}
}
