package statistics_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

// peaks makes a track from peak bins in a band of 8; −1 is an invalid block.
func peaks(bins ...int32) *track.Track {
	t := &track.Track{PeakBin: bins, Bins: 8, BinWidth: 0.5, Hop: 2, BlockLength: 64}
	for _, bin := range bins {
		t.Valid, t.Frequency = append(t.Valid, bin >= 0), append(t.Frequency, 1e10+0.5*float64(bin))
	}
	return t
}

func paper(t *testing.T, tr *track.Track, lags ...int) *statistics.Statistics {
	t.Helper()
	s, err := statistics.Paper(tr, statistics.Options{Alpha: 0.05, Lags: lags})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func near(t *testing.T, name string, got, want float64) {
	t.Helper()
	if !scalar.EqualWithinAbsOrRel(got, want, 1e-9, 1e-9) {
		t.Errorf("%s = %.12g, want %.12g", name, got, want)
	}
}

// oracle runs a Python program on a value, and reads what it prints into result.
func oracle(t *testing.T, program string, value, result any) {
	t.Helper()
	input, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(pytest.Run(t, program, string(input))), result); err != nil {
		t.Fatal(err)
	}
}

func TestPaperByHand(t *testing.T) {
	// Ten steps of ±1: mean 0, sample variance 10/9, kurtosis 1.
	s := paper(t, peaks(0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0), 2, 3)
	near(t, "DoF", s.DoF, 20/(1-7.0/9))
	near(t, "Z0", s.Z0, (math.Cbrt(10.0/9/(63.0/6))-1+1.0/405)*math.Sqrt(405))
	// Changes over 2 blocks are 0. Those over 3 are ±1, and k = 3..8 has six.
	near(t, "VR(2)", s.VarianceRatio[0], 0)
	near(t, "VR(3)", s.VarianceRatio[1], 6.0/3/10)
	near(t, "M1(2)", s.M1[0], -1)
	near(t, "M1(3)", s.M1[1], -0.8/(20.0/9))
	near(t, "V1", s.V1, 1)
	level := 1 - math.Sqrt(0.95)
	near(t, "level of Z0", math.Erfc(-s.Z0Threshold/math.Sqrt2)/2, level)
	near(t, "level of V1", math.Erfc(s.V1Threshold/math.Sqrt2), level)
	near(t, "mean frequency", math.Round((s.Frequency-1e10)*1e5), math.Round(2.5/11*1e5))
}

func TestPaperAgreesWithNumpy(t *testing.T) {
	const program = `
import json, sys
import numpy as np
from scipy import stats
out = []
for case in json.loads(sys.argv[1]):
    f = np.array(case["Bins"]) / 8
    K, y = len(f), np.diff(f)
    dof = 2 * (K - 1) / (stats.kurtosis(y, fisher=False) - (K - 4) / (K - 2))
    ratio = np.var(y, ddof=1) / ((1 - 1 / 64) / 6)
    row = [dof, (ratio ** (1 / 3) - (1 - 2 / (9 * dof))) / (2 / (9 * dof)) ** 0.5]
    for tau in case["Lags"]:
        top = sum((y[k - tau:k].sum() - tau * y.mean()) ** 2 for k in range(tau, K - tau + 1))
        vr = top / tau / ((y - y.mean()) ** 2).sum()
        row.append((vr - 1) * 3 * tau / (2 * (2 * tau - 1) * (tau - 1)))
    out.append(row)
print(json.dumps(out))`
	type record struct {
		Bins []int32
		Lags []int
	}
	random := rand.New(rand.NewPCG(1, 2))
	var records []record
	var got, want [][]float64
	for _, blocks := range []int{11, 16, 17, 64, 301} {
		bins := make([]int32, blocks)
		for k := range bins {
			bins[k] = random.Int32N(8)
		}
		s := paper(t, peaks(bins...))
		records, got = append(records, record{bins, s.Lags}), append(got, append([]float64{s.DoF, s.Z0}, s.M1...))
	}
	oracle(t, program, records, &want)
	for i := range got {
		if !floats.EqualApprox(got[i], want[i], 1e-10) {
			t.Errorf("K = %d: DoF, Z0 and M1 are %v, numpy has %v", len(records[i].Bins), got[i], want[i])
		}
	}
}

func TestLags(t *testing.T) {
	for _, c := range []struct {
		blocks      int
		given, want []int
	}{
		{11, nil, []int{2, 3, 4, 5}},
		{16, nil, []int{2, 3, 4, 5, 6, 7, 8}},
		{17, nil, []int{2, 4, 8}},
		{64, nil, []int{2, 4, 8, 16, 32}},
		{64, []int{9, 3, 9}, []int{3, 9}},
	} {
		if got := paper(t, peaks(make([]int32, c.blocks)...), c.given...).Lags; !slices.Equal(got, c.want) {
			t.Errorf("K = %d, given %v: lags %v, want %v", c.blocks, c.given, got, c.want)
		}
	}
}

func TestPaperOnATrackThatNeverMoves(t *testing.T) {
	s := paper(t, peaks(make([]int32, 11)...))
	if s.V1 != 0 || s.PZ0 != 0 || !(s.Z0 < s.Z0Threshold) || math.IsInf(s.Z0, 0) {
		t.Errorf("V1 = %g, Z0 = %g, p = %g; want 0, a finite Z0 below %g, and 0", s.V1, s.Z0, s.PZ0, s.Z0Threshold)
	}
}

func TestPaperTakesNoStepAcrossAGap(t *testing.T) {
	level := paper(t, peaks(0, 1, 1, 0, 2, 1, 0, -1, 0, 1, 2, 2, 1, 0, 0, 1))
	jumped := paper(t, peaks(0, 1, 1, 0, 2, 1, 0, -1, 5, 6, 7, 7, 6, 5, 5, 6))
	near(t, "Z0", jumped.Z0, level.Z0)
	near(t, "V1", jumped.V1, level.V1)
	if jumped.Steps != 13 || jumped.DroppedBlocks != 1 || slices.Contains(jumped.Lags, 8) {
		t.Errorf("%d steps, %d dropped, lags %v; want 13, 1 and no lag longer than a run", jumped.Steps, jumped.DroppedBlocks, jumped.Lags)
	}
}

func TestRefusals(t *testing.T) {
	whole := peaks(make([]int32, 20)...)
	for _, c := range []struct {
		track   *track.Track
		options statistics.Options
		want    string
	}{
		{whole, statistics.Options{Alpha: 0.05, Lags: []int{2, 11}}, "--lags up to 10"},
		{whole, statistics.Options{Alpha: 0.05, Lags: []int{1}}, "--lags of 2 blocks or more"},
		{whole, statistics.Options{}, "--alpha 0 is out of range"},
		{whole, statistics.Options{Alpha: 1}, "--alpha 1 is out of range"},
		{whole, statistics.Options{Alpha: math.NaN()}, "--alpha NaN is out of range"},
		{peaks(0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0), statistics.Options{Alpha: 0.05}, "shorter --block, such as 25"},
		{peaks(slices.Repeat([]int32{0, 1, -1}, 12)...), statistics.Options{Alpha: 0.05}, "no run of valid blocks as long as lag 2"},
	} {
		if _, err := statistics.Paper(c.track, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}
