package vector

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// Flanks says how to measure a floor beside each bin of a spectrogram. Levels are natural logarithms.
type Flanks struct {
	// A flank is Width of a row's Bins, from Guard away, and is measured over a patch of so many Rows.
	Bins, Guard, Width, Rows int32
	// Circular is 1 if the rows wrap round. If not, a bin needs Guard others in each flank, and the first two take the level of the next three.
	Circular int32
	// Margin is how far a peak lies over its higher flank. The flanks in its own row count too, less Burst.
	Margin, Burst float32
}

// Peak is a place in some rows, with the mean level of its higher flank.
type Peak struct {
	Index int32
	Flank float32
}

// padding is what a row has at each end, and stride its length with that and with room for a last vector.
func (f *Flanks) padding() int { return int(f.Guard + f.Width - 1) }
func (f *Flanks) stride() int  { return int(f.Bins) + 2*f.padding() + 16 }

// Room returns the length of the scratch that [Peaks] needs.
func (f *Flanks) Room() int { return int(f.Rows+2) * f.stride() }

// Peaks lists the local maxima in some rows of powers that stand over their flanks. There must be room
// in found for half of the bins of each row, rounded up. The scratch starts as zeros, and serves one f.
func Peaks(level kernel.Level, found []Peak, powers, scratch []float32, f *Flanks) []Peak {
	bins, stride, padding := int(f.Bins), f.stride(), f.padding()
	rows := len(powers) / bins
	found, scratch = found[:rows*((bins+1)/2)], scratch[:f.Room()]
	if level != kernel.Portable {
		return found[:peaks(level, found, powers, rows, scratch, stride, f)]
	}
	found, width, across := found[:0], int(f.Width), padding+int(f.Guard)
	sums, levels, logs := scratch[:stride], scratch[stride:][:bins], scratch[2*stride:]
	for first := 0; first < rows; first += int(f.Rows) {
		count := min(int(f.Rows), rows-first)
		clear(sums)
		for r := range count {
			row := logs[r*stride:][:stride]
			f.takeLogs(row, powers[(first+r)*bins:][:bins])
			for i, v := range row {
				sums[i] += v
			}
		}
		below, above := f.flanksOf(sums, 0)
		for i := range levels {
			levels[i] = f.higher(below, above, i) / float32(count)
			below, above = below+float64(sums[i+width])-float64(sums[i]), above+float64(sums[i+across+width])-float64(sums[i+across])
		}
		for r := range count {
			row := logs[r*stride:]
			for i, flank := range levels {
				if at := row[padding+i]; at > flank+f.Margin && at > row[padding+i-1] && at >= row[padding+i+1] {
					if count > 1 {
						below, above = f.flanksOf(row, i)
						flank = max(flank, f.higher(below, above, i)-f.Burst)
					}
					found = append(found, Peak{int32((first+r)*bins + i), flank})
				}
			}
		}
	}
	return found
}

// takeLogs fills a padded row.
func (f *Flanks) takeLogs(row, powers []float32) {
	padding := f.padding()
	own := row[padding:][:len(powers)]
	for i, p := range powers {
		own[i] = kernel.RoughLog(p)
	}
	if f.Circular == 0 {
		own[0] = (own[2] + own[3] + own[4]) / 3
		own[1] = own[0]
		return
	}
	copy(row, own[len(own)-padding:])
	copy(row[padding+len(own):], own[:padding])
}

// flanksOf returns the sums of those of bin i in a padded row.
func (f *Flanks) flanksOf(row []float32, i int) (below, above float64) {
	for j, v := range row[i:][:f.Width] {
		below, above = below+float64(v), above+float64(row[i+j+f.padding()+int(f.Guard)])
	}
	return below, above
}

// higher returns the mean of the higher flank of bin i, from their sums, or +Inf if it lacks one.
func (f *Flanks) higher(below, above float64, i int) float32 {
	lower, upper := f.Width, f.Width
	if f.Circular == 0 {
		if lower, upper = min(lower, int32(i)-f.Guard+1), min(upper, f.Bins-f.Guard-int32(i)); min(lower, upper) < f.Guard {
			return float32(math.Inf(1))
		}
	}
	return max(float32(below)/float32(lower), float32(above)/float32(upper))
}
