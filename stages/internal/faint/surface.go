package faint

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/parallel"
)

// A surface is the evidence that each block gives for a tone at each frequency.
type surface struct {
	spectra
	rows [][]float32 // nil where no channel has the block
	seen []int       // the blocks that have a row
}

func newSurface(s spectra) *surface {
	f := &surface{spectra: s, rows: make([][]float32, len(s.channels[0]))}
	for k := range f.rows {
		for _, channel := range s.channels {
			if f.rows[k] == nil && len(channel[k]) >= perBin {
				f.rows[k], f.seen = make([]float32, len(channel[k])), append(f.seen, k)
			}
		}
	}
	return f
}

// weigh sets the evidence for a tone of some SNR in each channel, and of unknown phase in each
// block. A power p gives ln I₀(2√(snr·p)) − snr (Rice).
func (f *surface) weigh(snrs []float64) {
	parallel.Tasks(len(f.seen), func(task int) {
		k := f.seen[task]
		row := f.rows[k]
		clear(row)
		for c, snr := range snrs {
			most := ceiling(snr)
			for i, power := range f.channels[c][k] {
				row[i] += float32(logBessel(2*math.Sqrt(snr*min(float64(power), most))) - snr)
			}
		}
		for i, evidence := range row {
			row[i] = min(max(evidence, -overflow/2), overflow/2) // which leaves room for a cubic's overshoot
		}
	})
}

// ceiling is the power that such a tone passes once in 10⁸ blocks. No block counts for more.
func ceiling(snr float64) float64 { return square(math.Sqrt(snr) + 4) }

func square(x float64) float64 { return x * x }

// logBessels tabulates ln I₀, at besselPoints to a unit.
var logBessels = func() (table [64 * besselPoints]float64) {
	for i := range table {
		sum, term := 1.0, 1.0
		for j := 1.0; term > 1e-12*sum; j++ {
			term *= square(float64(i) / besselPoints / 2 / j)
			sum += term
		}
		table[i] = math.Log(sum)
	}
	return table
}()

const besselPoints = 16

// logBessel returns ln I₀(x), to within 0.003.
func logBessel(x float64) float64 {
	at := x * besselPoints
	if i := int(at); uint(i) < uint(len(logBessels)-1) {
		return logBessels[i] + (at-float64(i))*(logBessels[i+1]-logBessels[i])
	}
	return x - math.Log(2*math.Pi*x)/2
}

// span returns the frequencies between which block k has evidence.
func (f *surface) span(k int) (low, high float64) {
	return float64(f.first[k]+1) / perBin, float64(f.first[k]+len(f.rows[k])-3) / perBin
}

// at returns the evidence of block k at a frequency, or at the nearest that it has.
func (f *surface) at(k int, bin float64) float64 {
	return cubic(f.rows[k], bin*perBin-float64(f.first[k]))
}

// cubic interpolates a row (Catmull and Rom).
func cubic(row []float32, cell float64) float64 {
	if cell < 1 {
		cell = 1
	} else if last := float64(len(row) - 3); cell > last {
		cell = last
	}
	i := int(cell)
	t, y := float32(cell-float64(i)), row[i-1:i+3]
	return float64(y[1] + t/2*(y[2]-y[0]+t*(2*y[0]-5*y[1]+4*y[2]-y[3]+t*(3*(y[1]-y[2])+y[3]-y[0]))))
}
