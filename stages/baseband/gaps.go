package baseband

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// A run of zeros is a gap when the signal beside it could not have produced it.
// If a share p of samples are still, that is zero or equal to the one before,
// as in a quiet or slow quantised signal, a run of r has a chance of about p^r.
const (
	// shortestGap is the fewest zeros in a row that can be a gap.
	shortestGap = 8
	// longestSilence is the run that is a gap whatever is beside it.
	longestSilence = 8192
	// flank is the number of samples from which p is estimated.
	flank = 256
	// gapSurprise is -ln of the chance below which a run is a gap: 1e-12.
	gapSurprise = 27.6
)

// record reads a source, with its runs of zeros turned into NaN.
type record struct {
	Source
	// width is the number of values in a sample.
	width int
	// blank is what a stored zero reads as.
	blank float64
	// bridges is nil unless short gaps are filled, and extends says that the filters
	// continue the record into the long ones.
	bridges *bridges
	extends bool
}

func newRecord(source Source) record {
	r := record{Source: source, width: 1}
	if source.IsComplex() {
		r.width = 2
	}
	if shifted, ok := source.(interface{ Blank() float64 }); ok {
		r.blank = shifted.Blank()
	}
	if lossy, ok := source.(interface{ Bridge() int }); ok && lossy.Bridge() > 0 {
		r.bridges = newBridges(lossy.Bridge())
	}
	return r
}

func (r record) read32(dst []float32, first int64) error {
	return readMarked(r, r.ReadFloat32, dst, first)
}

func (r record) read64(dst []float64, first int64) error {
	return readMarked(r, r.ReadFloat64, dst, first)
}

func readMarked[T float](r record, read func([]T, int64) error, dst []T, first int64) error {
	if err := read(dst, first); err != nil {
		return err
	}
	if err := bridgeGaps(r, samples[T]{values: dst, width: r.width}, first); err != nil {
		return err
	}
	err := markGaps(r, read, samples[T]{values: dst, width: r.width}, first)
	if err != nil || r.blank == 0 {
		return err
	}
	return markGaps(r, read, samples[T]{dst, r.width, T(r.blank)}, first)
}

// markGaps gives each sample the same value whatever range it is read in: where
// a run might be a gap, it reads far enough round x to decide.
func markGaps[T float](r record, read func([]T, int64) error, x samples[T], first int64) error {
	if !x.mayHoldGap() {
		return nil
	}
	end := first + int64(x.len())
	from, to := max(0, first-longestSilence-flank), min(r.Len(), end+longestSilence+flank)
	around := samples[T]{make([]T, int(to-from)*r.width), r.width, x.zero}
	if err := read(around.values, from); err != nil {
		return err
	}
	shift := int(first - from)
	for start, stop := around.nextRun(0); start < shift+x.len(); start, stop = around.nextRun(stop) {
		if stop > shift && around.isGap(start, stop) {
			for i := max(start-shift, 0) * r.width; i < min(stop-shift, x.len())*r.width; i++ {
				x.values[i] = T(math.NaN())
			}
		}
	}
	return nil
}

// samples is a stretch of a record.
type samples[T float] struct {
	values []T
	width  int
	// zero is the value whose runs are looked for.
	zero T
}

func (x samples[T]) len() int { return len(x.values) / x.width }

// at returns the parts of a sample; for a real one, its value twice.
func (x samples[T]) at(i int) (T, T) { return x.values[i*x.width], x.values[(i+1)*x.width-1] }

func (x samples[T]) isZero(i int) bool {
	re, im := x.at(i)
	return re == x.zero && im == x.zero
}

func (x samples[T]) mayHoldGap() bool {
	n := x.len()
	start, _ := x.nextRun(0)
	return n > 0 && (start < n || x.isZero(0) || x.isZero(n-1))
}

// nextRun returns the first run of at least shortestGap zeros from sample from
// on, or an empty run at the end. It need look at only one sample in shortestGap.
func (x samples[T]) nextRun(from int) (start, stop int) {
	n, step := x.len(), shortestGap*x.width
	for v := from * x.width; v < len(x.values); v += step {
		if v = nextEqual(x.values, x.zero, v, step); v >= len(x.values) || !x.isZero(v/x.width) {
			continue
		}
		for start = v / x.width; start > from && x.isZero(start-1); {
			start--
		}
		for stop = v / x.width; stop < n && x.isZero(stop); {
			stop++
		}
		if stop-start >= shortestGap {
			return start, stop
		}
	}
	return n, n
}

// nextEqual returns the first of from, from+step, ... at which values holds
// wanted, or which is past its end. Every read goes through this loop, which
// stays in registers only in a function of its own.
//
//go:noinline
func nextEqual[T float](values []T, wanted T, from, step int) int {
	for uint(from) < uint(len(values)) && values[from] != wanted {
		from += step
	}
	return from
}

// isNearZero tells clipping from a dropout. The zero of an unsigned type is its
// lowest value, which a loud signal reaches too, but by degrees.
func (x samples[T]) isNearZero(i int) bool {
	if x.zero == 0 || i < 0 || i == x.len() {
		return false
	}
	re, im := x.at(i)
	return max(re, im) < x.zero*3/4
}

// isGap judges a run by the flank before it, or at the start of the record by
// the flank after it.
func (x samples[T]) isGap(start, stop int) bool {
	if stop-start >= longestSilence || stop-start == x.len() {
		return true
	}
	if x.isNearZero(start-1) && x.isNearZero(stop) {
		return false
	}
	from, to := start-flank, start
	if from < 0 {
		from, to = stop, min(stop+flank, x.len())
	}
	run := float64(stop - start)
	enough := (flank + 2) * math.Exp(-gapSurprise/run) // still samples that settle it early
	still, moving := 1.0, 1.0
	for i := from + 1; i < to; i++ {
		re, im := x.at(i)
		lastRe, lastIm := x.at(i - 1)
		if x.isZero(i) || re == lastRe && im == lastIm {
			still++
		} else if !math.IsNaN(float64(re)) {
			moving++
		}
		if still > enough {
			return false
		}
	}
	// The mean of p^r, where p has the beta distribution that those counts give.
	return mathext.Lbeta(still, moving)-mathext.Lbeta(still+run, moving) > gapSurprise
}
