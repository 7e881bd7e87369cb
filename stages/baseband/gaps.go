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
}

func (r record) read32(dst []float32, first int64) error {
	return readMarked(r, r.ReadFloat32, dst, first)
}

func (r record) read64(dst []float64, first int64) error {
	return readMarked(r, r.ReadFloat64, dst, first)
}

// readMarked gives each sample the same value whatever range it is read in:
// where a run might be a gap, it reads far enough round dst to decide.
func readMarked[T float](r record, read func([]T, int64) error, dst []T, first int64) error {
	if err := read(dst, first); err != nil {
		return err
	}
	x := samples[T]{dst, r.width}
	if !x.mayHoldGap() {
		return nil
	}
	end := first + int64(x.len())
	from, to := max(0, first-longestSilence-flank), min(r.Len(), end+longestSilence+flank)
	around := samples[T]{make([]T, int(to-from)*r.width), r.width}
	if err := read(around.values, from); err != nil {
		return err
	}
	shift := int(first - from)
	for start, stop := around.nextRun(0); start < shift+x.len(); start, stop = around.nextRun(stop) {
		if stop > shift && around.isGap(start, stop) {
			for i := max(start-shift, 0) * r.width; i < min(stop-shift, x.len())*r.width; i++ {
				dst[i] = T(math.NaN())
			}
		}
	}
	return nil
}

// samples is a stretch of a record.
type samples[T float] struct {
	values []T
	width  int
}

func (x samples[T]) len() int { return len(x.values) / x.width }

// at returns the parts of a sample; for a real one, its value twice.
func (x samples[T]) at(i int) (T, T) { return x.values[i*x.width], x.values[(i+1)*x.width-1] }

func (x samples[T]) isZero(i int) bool {
	re, im := x.at(i)
	return re == 0 && im == 0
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
		if x.values[v] != 0 || !x.isZero(v/x.width) {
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

// isGap judges a run by the flank before it, or at the start of the record by
// the flank after it.
func (x samples[T]) isGap(start, stop int) bool {
	if stop-start >= longestSilence || stop-start == x.len() {
		return true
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
		if re == 0 && im == 0 || re == lastRe && im == lastIm {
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
