package baseband

import (
	"math"
	"math/cmplx"
	"slices"
	"sync/atomic"
	"testing"
)

// counted counts the values read from a source.
type counted struct {
	Source
	values atomic.Int64
}

func (c *counted) ReadFloat64(dst []float64, first int64) error {
	c.values.Add(int64(len(dst)))
	return c.Source.ReadFloat64(dst, first)
}

func (c *counted) ReadFloat32(dst []float32, first int64) error {
	c.values.Add(int64(len(dst)))
	return c.Source.ReadFloat32(dst, first)
}

// readBand returns a band that is made by way of the bank, or by the direct filter in its place.
func readBand(t *testing.T, signal *Signal, isolation Isolation, direct bool) []complex64 {
	t.Helper()
	isolated, err := signal.Isolate(isolation)
	if err != nil || isolated.stream.cascade.front == nil {
		t.Fatalf("band %v: got %v and the design %s", isolation.Band, err, isolated.Design())
	}
	if direct {
		isolated.stream.cascade.front = nil
	}
	series := isolated.Series()
	got := make([]complex64, series.Len)
	if err := series.Read(t.Context(), got, 0); err != nil {
		t.Fatal(err)
	}
	return got
}

func TestSharedBandsAgreeWithTheDirectFilterAndReadOnce(t *testing.T) {
	const samples = 600_000
	x := make([]float32, 2*samples)
	for i, v := range noise(len(x), 1e-9) {
		x[i] = float32(v + 3e-9)
	}
	x[100_000] = float32(math.NaN())
	for name, source := range map[string]Source{"real": Float32(x[:samples]), "complex": paired(x)} {
		reads := &counted{Source: source}
		signal, err := signalOf(t, reads, Options{}).WithoutOffset(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		all := func(band Band, shared, direct bool) []complex64 {
			return readBand(t, signal, Isolation{Band: band, Shared: shared}, direct)
		}
		bands := []Band{{0.1, 0.115}, {0.3, 0.3005}, {0.42, 0.47}}
		if source.IsComplex() {
			bands = append(bands, Band{-0.004, 0.01}, Band{-0.5, -0.49})
		}
		for i, band := range bands {
			want, alone := all(band, false, true), all(band, false, false)
			reads.values.Store(0)
			for j, got := range all(band, true, false) {
				if got != alone[j] && !cmplx.IsNaN(complex128(want[j])) {
					t.Fatalf("%s, band %v: sample %d is %v, and %v for a lone band", name, band, j, got, alone[j])
				}
				// The two differ by what the filter lets through, 120 dB under the noise.
				fast, direct := complex128(got)*complex(signal.stream.scale, 0), complex128(want[j])*complex(signal.stream.scale, 0)
				if cmplx.IsNaN(fast) != cmplx.IsNaN(direct) || cmplx.Abs(fast-direct) > 2e-6*1e-9 {
					t.Fatalf("%s, band %v: sample %d is %v, want %v", name, band, j, fast, direct)
				}
			}
			// Only the frames with the gap and with the end are read again.
			if share := float64(reads.values.Load()) / float64(samples*signal.record.width); i > 0 && share > 0.25 {
				t.Errorf("%s, band %v: %.2f of the record was read again", name, band, share)
			}
		}
	}
}

func TestGrowthChangesOnlyTheUnsettledEndOfABand(t *testing.T) {
	x := make([]float32, 400_000)
	for i, v := range noise(len(x), 1) {
		x[i] = float32(v)
	}
	isolated := func(samples int) (*Signal, []complex64) {
		s, err := signalOf(t, Float32(x[:samples]), Options{}).Isolate(Isolation{Band: Band{0.1, 0.115}})
		if err != nil {
			t.Fatal(err)
		}
		got := make([]complex64, s.Series().Len)
		if err := s.Series().Read(t.Context(), got, 0); err != nil {
			t.Fatal(err)
		}
		return s, got
	}
	grown, now := isolated(len(x))
	if short, _ := isolated(fewestFrames * frameHop); short.Design() == grown.Design() {
		t.Errorf("a record too short for a bank has the same design, %s", short.Design())
	}
	old, before := isolated(310_000)
	settled := len(before) - grown.Unsettled()/grown.Decimation()
	if old.Design() != grown.Design() || !slices.Equal(before[:settled], now[:settled]) {
		t.Errorf("%q became %q, or one of the first %d samples changed", old.Design(), grown.Design(), settled)
	}
}
