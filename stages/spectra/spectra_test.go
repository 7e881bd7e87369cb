package spectra_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/testing/pytest"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/spectra"
)

func walk(t testing.TB, block, blocks int, snr float64) []complex64 {
	t.Helper()
	record, err := synth.Generate(synth.Signal{Kind: synth.Walk, Block: block, Blocks: blocks, SNR: snr, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return record.Samples
}

func cut(t testing.TB, source baseband.Source, options baseband.Options, length int) *baseband.Blocks {
	t.Helper()
	signal, err := baseband.New(t.Context(), source, options)
	if err != nil {
		t.Fatal(err)
	}
	blocks, err := signal.Blocks(length)
	if err != nil {
		t.Fatal(err)
	}
	return blocks
}

// compute returns the peaks, and all the rows put together.
func compute(t *testing.T, b *baseband.Blocks, options spectra.Options) (*spectra.Peaks, spectra.Rows) {
	t.Helper()
	var mutex sync.Mutex
	all := spectra.Rows{Power: make([]float32, b.Count*b.Bins), Coefficients: make([]complex64, b.Count*b.Bins)}
	options.Power, options.Coefficients = true, true
	options.Sink = func(rows spectra.Rows) error {
		if n := options.RowsPerBatch; n > 0 && (rows.Count > n || rows.First%n != 0 && rows.First != options.First) {
			t.Errorf("a batch of %d from block %d, with %d to a batch", rows.Count, rows.First, n)
		}
		copy(all.Power[rows.First*b.Bins:], rows.Power)
		copy(all.Coefficients[rows.First*b.Bins:], rows.Coefficients)
		mutex.Lock()
		defer mutex.Unlock()
		all.Count += rows.Count
		return nil
	}
	peaks, err := spectra.Compute(t.Context(), b, options)
	if err != nil || all.Count != b.Count-options.First {
		t.Fatalf("got %v and %d rows of %d", err, all.Count, b.Count)
	}
	return peaks, all
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-5*math.Abs(want) }

const numpyPeaks = `
import os, sys, numpy as np
for name in sys.argv[1:]:
    n = int(os.path.basename(name))
    x = np.fromfile(name, np.complex64)
    for start in range(0, len(x) - n + 1, n - 1):
        c = np.fft.fft(x[start:start + n].astype(complex)) / n
        m = np.abs(c).argmax()
        print((m if m < n // 2 else m - n) / n, abs(c[m]) ** 2, np.mean(abs(c) ** 2), c[m].real, c[m].imag)
`

func TestPeaksMatchNumpy(t *testing.T) {
	lengths := []int{4, 5, 63, 64, 127, 1000, 1021, 1024, 20_000}
	var records [][]complex64
	var files []string
	for _, n := range lengths {
		x := walk(t, max(n, 16), 40, -20)
		name := filepath.Join(t.TempDir(), fmt.Sprint(n))
		if err := os.WriteFile(name, unsafe.Slice((*byte)(unsafe.Pointer(&x[0])), 8*len(x)), 0o600); err != nil {
			t.Fatal(err)
		}
		records, files = append(records, x), append(files, name)
	}
	oracle := strings.NewReader(pytest.Run(t, numpyPeaks, files...))
	for i, n := range lengths {
		b := cut(t, baseband.Complex64(records[i]), baseband.Options{PaperBins: true}, n)
		peaks, rows := compute(t, b, spectra.Options{Gain: b.Scale})
		for k, bin := range peaks.Bin {
			var frequency, power, mean, re, im float64
			if _, err := fmt.Fscan(oracle, &frequency, &power, &mean, &re, &im); err != nil {
				t.Fatal(err)
			}
			at := k*b.Bins + int(bin)
			if !near(b.Frequency(float64(bin)), frequency) || !near(peaks.Power[k], power) || !near(peaks.Mean[k], mean) ||
				!near(float64(rows.Power[at]), power) ||
				!(cmplx.Abs(complex128(rows.Coefficients[at])-complex(re, im)) < 1e-5*math.Sqrt(power)) {
				t.Fatalf("N = %d, block %d: got %g at %g, want %g at %g", n, k, peaks.Power[k], b.Frequency(float64(bin)), power, frequency)
			}
		}
	}
	if rest, _ := fmt.Fscan(oracle, new(float64)); rest > 0 {
		t.Error("numpy found more blocks")
	}
}

func TestLevelMayBeAnythingAndChange(t *testing.T) {
	const n, half = 64, 20
	x := walk(t, n, 2*half, 0)
	want, _ := compute(t, cut(t, baseband.Complex64(x), baseband.Options{}, n), spectra.Options{})
	for _, levels := range [][2]float64{{1e-25, 1e-25}, {1e25, 1e25}, {1e-140, 1e-140}, {1e-20, 1e10}, {1e15, 1e-15}} {
		scaled := make([]complex128, len(x))
		for i, v := range x {
			scaled[i] = complex128(v) * complex(levels[min(1, i/(half*(n-1)))], 0)
		}
		got, _ := compute(t, cut(t, baseband.Complex128(scaled), baseband.Options{}, n), spectra.Options{})
		for k := range got.Bin {
			gain := levels[k/half] * levels[k/half]
			if k != half-1 && (got.Bin[k] != want.Bin[k] || !near(got.Power[k], gain*want.Power[k]) || !near(got.Mean[k], gain*want.Mean[k])) {
				t.Fatalf("levels %g, block %d: got %g in bin %d, want %g in bin %d",
					levels, k, got.Power[k], got.Bin[k], gain*want.Power[k], want.Bin[k])
			}
		}
	}
}

func TestGapsInvalidateTheirBlocks(t *testing.T) {
	const n, hop = 64, 63
	x := walk(t, n, 20, 0)
	x[2*hop+5] = complex(float32(math.NaN()), 0)
	x[5*hop] = complex(0, float32(math.Inf(1))) // shared by two blocks
	clear(x[9*hop-2:][:30])
	peaks, rows := compute(t, cut(t, baseband.Complex64(x), baseband.Options{}, n), spectra.Options{})
	for k, bin := range peaks.Bin {
		want := slices.Contains([]int{2, 4, 5, 8, 9}, k)
		wrong := func(p float32) bool { return math.IsNaN(float64(p)) != want }
		if (bin < 0) != want || math.IsNaN(peaks.Power[k]) != want || slices.ContainsFunc(rows.Power[k*n:][:n], wrong) {
			t.Errorf("block %d has the power %g in bin %d", k, peaks.Power[k], bin)
		}
	}
}

func TestRowsDoNotDependOnBatchesOrRecordLength(t *testing.T) {
	x := walk(t, 1000, 300, 0)
	for _, band := range []baseband.Band{{}, {Low: -0.3, High: -0.2}} {
		short := cut(t, baseband.Complex64(x[:len(x)/2]), baseband.Options{Band: band}, 1000)
		long := cut(t, baseband.Complex64(x), baseband.Options{Band: band}, 1000)
		const first = 13
		a, aRows := compute(t, short, spectra.Options{})
		b, bRows := compute(t, long, spectra.Options{First: first, RowsPerBatch: 37})
		bare, err := spectra.Compute(t.Context(), long, spectra.Options{First: first})
		if err != nil {
			t.Fatal(err)
		}
		from, to := first*short.Bins, short.Count*short.Bins
		if !slices.Equal(aRows.Power[from:], bRows.Power[from:to]) ||
			!slices.Equal(aRows.Coefficients[from:], bRows.Coefficients[from:to]) ||
			!slices.Equal(a.Mean[first:], b.Mean[first:short.Count]) ||
			!slices.Equal(b.Bin, bare.Bin) || !slices.Equal(b.Power, bare.Power) {
			t.Errorf("band %v: the results differ", band)
		}
	}
}

func TestSinkErrorIsReturned(t *testing.T) {
	full := errors.New("disk full")
	b := cut(t, baseband.Complex64(walk(t, 64, 2000, 0)), baseband.Options{}, 64)
	_, err := spectra.Compute(t.Context(), b, spectra.Options{Power: true, Sink: func(spectra.Rows) error { return full }})
	if !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkCompute(b *testing.B) {
	for _, size := range [][2]int{{64, 16}, {64, 1 << 16}, {1024, 1 << 12}} {
		x := walk(b, size[0], size[1], 0)
		b.Run(fmt.Sprintf("%dx%d", size[1], size[0]), func(b *testing.B) {
			b.SetBytes(8 * int64(len(x)))
			b.ReportAllocs()
			for b.Loop() {
				blocks := cut(b, baseband.Complex64(x), baseband.Options{}, size[0])
				if _, err := spectra.Compute(b.Context(), blocks, spectra.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
