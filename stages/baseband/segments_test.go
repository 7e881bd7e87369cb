package baseband

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func TestFFTAgreesWithTheDirectFilter(t *testing.T) {
	const samples = segmentedSamples + 5000
	x := make([]float32, 2*samples+20_000)
	for i, v := range noise(len(x), 1e20) {
		x[i] = float32(v + 1e20)
	}
	x[9000] = float32(math.Inf(1))
	for _, c := range []struct {
		source, grown Source
		band          Band
	}{
		{Float32(x[:samples]), Float32(x), Band{}},
		{Float32(x[:samples]), Float32(x), Band{0, 0.15}},
		{paired(x[:2*samples]), paired(x), Band{-0.45, 0.45}},
	} {
		s := signalOf(t, c.source, Options{Band: c.band})
		old, grown := blocksOf(t, s, 600), blocksOf(t, signalOf(t, c.grown, Options{Band: c.band}), 600)
		if !slices.Equal(readBlocks(t, old, old.Count-9, 9), readBlocks(t, grown, old.Count-9, 9)) {
			t.Errorf("band %v: growth changed the last blocks", c.band)
		}

		centred, err := s.WithoutOffset(t.Context())
		if err != nil || centred.stream.segments == nil {
			t.Fatalf("band %v: got %v and the design %s", c.band, err, s.Design())
		}
		b := blocksOf(t, centred, 600)
		got := readBlocks(t, b, 0, 60)
		want := make([]complex64, len(got))
		if err := b.stream.cascade.read(t.Context(), parts(want), 0, centred.Offset(), 1/b.Scale); err != nil {
			t.Fatal(err)
		}
		for i := range got {
			fast, direct := trueValue(b, got[i]), trueValue(b, want[i])
			if cmplx.IsNaN(fast) != cmplx.IsNaN(direct) || cmplx.Abs(fast-direct) > 2e-6*1e20 {
				t.Fatalf("band %v: sample %d is %v, want %v", c.band, i, fast, direct)
			}
		}
	}
}

func TestAShortRecordKeepsItsEndThroughTheFFT(t *testing.T) {
	wide := noise(40_000, 1)
	narrow := make([]float32, len(wide))
	for i, v := range wide {
		narrow[i] = float32(v)
		wide[i] = float64(narrow[i])
	}
	s := signalOf(t, Float32(narrow), Options{})
	fast, direct := blocksOf(t, s, 64), blocksOf(t, signalOf(t, Float64(wide), Options{}), 64)
	if fast.stream.segments == nil || direct.stream.segments != nil || fast.Count != direct.Count {
		t.Fatalf("%d blocks by %s, and %d directly", fast.Count, s.Design(), direct.Count)
	}
	want := readBlocks(t, direct, 0, direct.Count)
	for i, got := range readBlocks(t, fast, 0, fast.Count) {
		if cmplx.Abs(trueValue(fast, got)-trueValue(direct, want[i])) > 2e-6 {
			t.Fatalf("sample %d is %v, want %v", i, got, want[i])
		}
	}
	if old := signalOf(t, Float32(narrow[:30_000]), Options{}); s.Design() != old.Design() || old.Unsettled() == 0 {
		t.Errorf("growth rounds only the old end otherwise, yet %q became %q with %d samples unsettled", old.Design(), s.Design(), old.Unsettled())
	}
}
