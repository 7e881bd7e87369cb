package study

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

func realNoise(samples int, rms float64) []float64 {
	random, x := rand.New(rand.NewPCG(1, 2)), make([]float64, samples)
	for i := range x {
		x[i] = rms * random.NormFloat64()
	}
	return x
}

func TestAThresholdsIntervalHoldsTheTruth(t *testing.T) {
	const experiments, trials, ceiling, width = 12, 30, 0.97, 0.25
	truth, random := math.Exp(width*math.Log(0.9/(ceiling-0.9))), rand.New(rand.NewPCG(3, 4))
	held := 0
	for range experiments {
		var amplitudes []float64
		var hits []int
		for a := 0.5; a < 8; a *= math.Sqrt2 {
			amplitudes, hits = append(amplitudes, a), append(hits, 0)
			for range trials {
				if random.Float64() < ceiling/(1+math.Pow(a, -1/width)) {
					hits[len(hits)-1]++
				}
			}
		}
		if got := threshold(amplitudes, hits, trials); truth/2 < got.Low && got.Low < truth && !(got.High < truth) {
			held++
		}
	}
	if held < trial.Fewest(experiments, 0.95) {
		t.Errorf("%d of %d intervals hold the truth", held, experiments)
	}
	if got := threshold([]float64{1, 2, 4, 8, 16}, []int{0, 14, 16, 15, 13}, trials); !math.IsNaN(got.Value) || !math.IsNaN(got.Low) {
		t.Errorf("a share that stays at a half reaches 90%% at %+v", got)
	}
}

// The simulator's own real records, in fresh noise, are the second opinion.
func TestInjectionsAgreeWithWholeSimulations(t *testing.T) {
	const block, blocks, rate, rms, step, records = 64, 32, 1000.0, 1e-21, 0.5, 40
	noise := realNoise(blocks*(block-1)+1, rms)
	options := tonewalk.Options{Rate: rate, Center: 5000, Block: block}
	const diffusion = (step * rate / block) * (step * rate / block) * rate / (block - 1)
	got, err := Inject(t.Context(), baseband.Float64(noise), options, Injection{Diffusion: diffusion, Trials: 20})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(noise, realNoise(len(noise), rms)) || got.Own.Hypothesis != verdict.H0 || got.Band != (baseband.Band{Low: 5000, High: 5500}) {
		t.Errorf("the record changed, or its own verdict %s or its band %v is wrong", got.Own.Hypothesis, got.Band)
	}
	found := func(amplitude float64) int {
		walk := synth.Signal{Kind: synth.Brownian, Step: step, SNR: 20 * math.Log10(amplitude/math.Sqrt2/rms), Real: true, Block: block, Blocks: blocks}
		missed, err := trial.Count(t.Context(), walk, options, records, trial.Is(verdict.H0))
		if err != nil {
			t.Fatal(err)
		}
		return records - missed
	}
	if at, below := found(got.FoundAt.High), found(got.FoundAt.Low/math.Sqrt2); at < trial.Fewest(records, 0.9) || below > records*8/10 {
		t.Errorf("of %d, %d are found at the top of %+v, and %d at 3 dB under its foot", records, at, got.FoundAt, below)
	}
}

func TestAWalkIsNotAddedToGapsOrExcludedBands(t *testing.T) {
	x := realNoise(2048, 1)
	clear(x[100:200])
	x[300], x[400] = math.NaN(), 0
	h, err := newHost(t.Context(), baseband.Float64(x), tonewalk.Options{Block: 64, Exclude: []baseband.Band{{Low: 0.1, High: 0.4}}}, 1e-8)
	if err != nil {
		t.Fatal(err)
	}
	walk, err := synth.Generate(h.walk)
	if err != nil {
		t.Fatal(err)
	}
	for i := range 20 {
		if start := h.place(walk, i); start < 0.02 || start > 0.1 && start < 0.4 || start > 0.48 {
			t.Errorf("a walk starts at %g", start)
		}
	}
	sum := make([]float64, len(x))
	if err := h.with(walk, 0.05, 3).ReadFloat64(sum, 0); err != nil {
		t.Fatal(err)
	}
	for i := range sum {
		if isGap := i >= 100 && i < 200; (sum[i] == 0) != isGap || math.IsNaN(sum[i]) != (i == 300) {
			t.Errorf("sample %d was %g, and is %g", i, x[i], sum[i])
		}
	}
}

func TestInjectSaysWhatItCannotDo(t *testing.T) {
	noise := baseband.Float64(realNoise(2048, 1))
	for _, c := range []struct {
		want      string
		record    baseband.Source
		options   tonewalk.Options
		injection Injection
	}{
		{"--diffusion NaN", noise, tonewalk.Options{}, Injection{Diffusion: math.NaN()}},
		{"--trials 3", noise, tonewalk.Options{}, Injection{Diffusion: 1e-8, Trials: 3}},
		{"would leave the band", noise, tonewalk.Options{Block: 64}, Injection{Diffusion: 1}},
		{"is a log", noise, tonewalk.Options{Quantity: tonewalk.FrequencyLog}, Injection{Diffusion: 1e-8}},
		{"establishes no walk", noise, tonewalk.Options{Method: tonewalk.Paper, Block: 64}, Injection{Diffusion: 1e-8}},
		{"is constant", baseband.Float64(slices.Repeat([]float64{3}, 2048)), tonewalk.Options{}, Injection{Diffusion: 1e-8}},
	} {
		if _, err := Inject(t.Context(), c.record, c.options, c.injection); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
