package tonewalk_test

import (
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

func generate(t *testing.T, signal synth.Signal) []complex64 {
	t.Helper()
	record, err := synth.Generate(signal)
	if err != nil {
		t.Fatal(err)
	}
	return record.Samples
}

func TestAmplitudeDoesNotMatter(t *testing.T) {
	samples := generate(t, synth.Signal{Kind: synth.Walk, Block: 128, Blocks: 64, Seed: 1})
	for _, method := range []tonewalk.Method{tonewalk.Calibrated, tonewalk.Paper} {
		for _, band := range []baseband.Band{{}, {Low: -0.05, High: 0.3}} {
			options := tonewalk.Options{Method: method, Block: 128, Band: band}
			want, err := tonewalk.Analyze(t.Context(), baseband.Complex64(samples), options)
			if err != nil {
				t.Fatal(err)
			}
			for _, amplitude := range []float32{1e-25, 1e-9, 1e9, 1e25} {
				scaled := make([]complex64, len(samples))
				for i, x := range samples {
					scaled[i] = x * complex(amplitude, 0)
				}
				got, err := tonewalk.Analyze(t.Context(), baseband.Complex64(scaled), options)
				if err != nil {
					t.Fatal(err)
				}
				shift := math.Abs(got.Statistics.Frequency-want.Statistics.Frequency) / want.Track.BinWidth
				if got.Verdict.Hypothesis != want.Verdict.Hypothesis || !(shift < 1e-3) {
					t.Errorf("%s, band %v, amplitude %g: %s, moved by %g bins; want %s",
						method, band, amplitude, got.Verdict.Hypothesis, shift, want.Verdict.Hypothesis)
				}
			}
		}
	}
}

func TestBadOptionsNameTheRemedy(t *testing.T) {
	samples := baseband.Complex64(generate(t, synth.Signal{Kind: synth.Walk, Block: 64, Blocks: 32, Seed: 1}))
	for remedy, options := range map[string]tonewalk.Options{
		"--method calibrated or paper": {Method: "best"},
		"--alpha":                      {Alpha: math.NaN()},
		"--rate -1":                    {Rate: -1},
		"give --rate":                  {BlockSeconds: 1},
		"at least 4 samples":           {Block: 1},
		"give one":                     {Block: 64, BlockSeconds: 1, Rate: 64},
		"--lags up to 16":              {Block: 64, Lags: []int{17}},
		"LO below HI":                  {Band: baseband.Band{Low: 2, High: 1}},
		"--band":                       {Band: baseband.Band{Low: 1, High: 2}},
		"--block":                      {Block: 1024},
		"use --method calibrated":      {Method: tonewalk.Paper, Tones: 2},
	} {
		if _, err := tonewalk.Analyze(t.Context(), samples, options); err == nil || !strings.Contains(err.Error(), remedy) {
			t.Errorf("%+v: got %v, want an error with %q", options, err, remedy)
		}
	}
}

func TestBuildsWithoutC(t *testing.T) {
	build := exec.CommandContext(t.Context(), "go", "build", ".")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
