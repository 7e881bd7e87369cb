package stream

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/zeebo/xxh3"

	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/internal/fft"
)

// Transforms is a band of the Fourier transforms of stretches of one series.
// The phase of each counts from its own start.
type Transforms struct {
	// Starts are in seconds from the first, and rise. Duration is one over the spacing of the bins.
	Starts   []float64
	Duration float64
	// Bins is the number in the band, and Center the frequency of bin Bins/2 in Hz.
	Bins   int
	Center float64
}

// Rate returns that of the samples that the band stands for.
func (t Transforms) Rate() float64 { return float64(t.Bins) / t.Duration }

// first returns the first sample within transform j.
func (t Transforms) first(j int) int64 {
	const rounding = 1e-4 // of a step, by which a start may miss the sample that it means
	return int64(math.Ceil(t.Starts[j]*t.Rate() - rounding))
}

// Runs places the samples that the transforms cover.
func (t Transforms) Runs() (runs []Run) {
	var stored int64
	for j := range t.Starts {
		first := t.first(j)
		if n := len(runs); n == 0 || first > runs[n-1].Start+runs[n-1].Count {
			runs = append(runs, Run{Start: first, Offset: stored})
		}
		last := &runs[len(runs)-1]
		last.Count = first + int64(t.Bins) - last.Start
		stored = last.Offset + last.Count
	}
	return runs
}

// Invert returns the samples of the runs, moved down by Center, from the coefficients X of
// one transform after another. Within a transform that starts at s,
//
//	x(t) = exp(−2πi·Center·t) Σ_k X[k]·exp(2πi·f_k·(t − s)) / Duration
//
// Where transforms overlap, it takes their mean. One that is all zeros, or holds a NaN, is missing.
func (t Transforms) Invert(coefficients []complex128) Stream {
	runs, plan := t.Runs(), fft.New(t.Bins)
	length := runs[len(runs)-1].Offset + runs[len(runs)-1].Count
	values, covers := make([]float64, 2*length), make([]float64, length)
	block := make([]complex64, t.Bins)
	for j, start := range t.Starts {
		row, first, size := coefficients[j*t.Bins:][:t.Bins], t.first(j), 0.0
		for _, x := range row {
			size = max(size, math.Abs(real(x)), math.Abs(imag(x)))
		}
		if !(size > 0) || math.IsInf(size, 0) {
			continue
		}
		// The inverse is the conjugate of the transform of the conjugates.
		delay := fft.NewPhasors(2*math.Pi*(float64(first)/t.Rate()-start)/t.Duration, -(t.Bins / 2), 1)
		for k, x := range row {
			block[(k+t.Bins-t.Bins/2)%t.Bins] = complex64(cmplx.Conj(complex(real(x)/size, imag(x)/size) * delay.Next()))
		}
		plan.ForwardInPlace(block)
		for first >= runs[0].Start+runs[0].Count {
			runs = runs[1:]
		}
		turn := cmplx.Rect(size/t.Duration, -2*math.Pi*math.Remainder(t.Center*start, 1))
		for i, z := range block {
			x, at := cmplx.Conj(complex128(z))*turn, runs[0].Offset+first-runs[0].Start+int64(i)
			values[2*at], values[2*at+1], covers[at] = values[2*at]+real(x), values[2*at+1]+imag(x), covers[at]+1
		}
	}
	for i := range values {
		values[i] /= covers[i/2] // NaN where there is none
	}
	return held(values)
}

// held is complex samples in memory.
type held []float64

func (h held) Read(dst sample.Buffer, first int64) error {
	copy(dst.Double, h[2*first:])
	for i := range dst.Single {
		dst.Single[i] = float32(h[2*first+int64(i)])
	}
	return nil
}

func (h held) Digest(_ context.Context, samples int64) (storage.Hash, error) {
	return xxh3.Hash128(sample.Buffer{Double: h[:2*samples]}.Bytes()), nil
}
