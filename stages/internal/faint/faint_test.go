package faint

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/internal/model"
)

const block = 64

// tone returns a signal with an SNR in dB a block.
func tone(kind synth.Kind, step, decibels float64, seed int) synth.Signal {
	return synth.Signal{Kind: kind, Step: step, SNR: decibels - 10*math.Log10(block), Block: block, Blocks: 256, Seed: uint64(seed)}
}

func generate(t *testing.T, s synth.Signal) *synth.Record {
	t.Helper()
	record, err := synth.Generate(s)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

// study judges some channels, with a guide that knows only the tone's mean frequency in each quarter of the record.
func study(t *testing.T, carriers []float64, samples ...[]complex64) (*Result, *baseband.Blocks) {
	t.Helper()
	var channels []*baseband.Blocks
	for _, x := range samples {
		signal, err := baseband.New(t.Context(), baseband.Complex64(x), baseband.Options{})
		if err != nil {
			t.Fatal(err)
		}
		blocks, err := signal.Blocks(block)
		if err != nil {
			t.Fatal(err)
		}
		channels = append(channels, blocks)
	}
	quarter := len(carriers) / 4
	r, blocks, err := Study(t.Context(), channels, func(time float64) float64 {
		return stat.Mean(carriers[min(3, int(time)/(block-1)/quarter)*quarter:][:quarter], nil)
	}, 1)
	if err != nil {
		t.Fatal(err)
	}
	return r, blocks
}

func TestAForwardSumIsTheSumOverEveryPath(t *testing.T) {
	// Gaussian evidence makes the chain a Kalman filter, whose sum is known.
	const blocks, step, width = 40, 0.3, 0.5
	for _, pull := range []float64{0, 0.2} {
		f := &surface{spectra: spectra{first: make([]int, blocks)}}
		var want float64
		mean, variance := 0.0, 0.0
		for k := range blocks {
			seen, row := math.Sin(float64(k)), make([]float32, 16*perBin)
			for i := range row {
				row[i] = float32(distuv.Normal{Mu: 8 + seen, Sigma: width}.LogProb(float64(i) / perBin))
			}
			if f.rows = append(f.rows, row); k == 0 {
				mean, variance = seen, width*width
			} else if k%7 == 0 {
				f.rows[k] = nil
			} else {
				want += distuv.Normal{Mu: mean, Sigma: math.Sqrt(variance + width*width)}.LogProb(seen)
				gain := variance / (variance + width*width)
				mean, variance = mean+gain*(seen-mean), variance*(1-gain)
			}
			if f.rows[k] != nil {
				f.seen = append(f.seen, k)
			}
			mean, variance = mean*(1-pull), variance*square(1-pull)+step*step
		}
		trend := f.curveOf([]float64{8}).path
		// A pull rounds to the states, which adds 5% to the variance of a step.
		if got := (chain{f, trend, step, pull, 4, 12}).forward(nil); !(math.Abs(got-want) < 0.01+3*pull) {
			t.Errorf("pull %g: the evidence is %g, want %g", pull, got, want)
		}
	}
}

func TestChannelsAddTheirEvidenceAcrossGaps(t *testing.T) {
	const records = 3
	var alone, together float64
	for seed := range records {
		s := tone(synth.Brownian, 0.5, 0, seed)
		first := generate(t, s)
		s.Noiseless = true
		second := generate(t, s).Samples
		for i, noise := range generate(t, synth.Signal{Kind: synth.Noise, Block: block, Blocks: 256, Gaps: 0.2, Seed: uint64(100 + seed)}).Samples {
			second[i] = 1e3i * (second[i] + noise)
		}
		one, _ := study(t, first.Carriers, first.Samples)
		both, blocks := study(t, first.Carriers, first.Samples, second)
		alone, together = alone+one.Evidence, together+both.Evidence
		if !both.IsTone() || both.PWander > 1e-3 {
			t.Errorf("seed %d: %g over a hump, and p_wander is %g", seed, both.OverHump, both.PWander)
		}
		for c, snr := range both.SNR {
			if want := float64(blocks.Length) / block; !(math.Abs(snr-want) < 0.4*want) { // 3 standard errors
				t.Errorf("seed %d: channel %d has an SNR of %g, want %g", seed, c, snr, want)
			}
		}
	}
	if !(together > 2*alone) {
		t.Errorf("one channel gives an evidence of %g, and two %g", alone/records, together/records)
	}
}

func TestAHumpOfAnyWidthIsNoTone(t *testing.T) {
	for seed, width := range []float64{0.05, 0.3, 0.5, 1, 2, 4} {
		s := tone(synth.Constant, 0, 7, seed)
		s.Effects.Width = width
		record := generate(t, s)
		if r, _ := study(t, record.Carriers, record.Samples); r.Path == nil || r.IsTone() {
			t.Errorf("%g bins wide: %g over a hump", width, r.OverHump)
		}
	}
}

func TestAJumpIsPlaced(t *testing.T) {
	record := generate(t, tone(synth.Jumps, 2, 4, 1))
	r, blocks := study(t, record.Carriers, record.Samples)
	if r.Rival != model.Jumping || r.PWalk > 1e-3 || len(r.Jumps) != 1 {
		t.Fatalf("rival %d at p = %g, with the jumps %v", r.Rival, r.PWalk, r.Jumps)
	}
	const near = 4 // blocks
	k := int(blocks.Time(r.Jumps[0].Block)) / (block - 1)
	if got, want := r.Jumps[0].Size*blocks.BinWidth, record.Carriers[k+near]-record.Carriers[k-near]; !(math.Abs(got-want) < 0.1*math.Abs(want)) {
		t.Errorf("a jump of %g at block %d, where the tone moves by %g", got, k, want)
	}
}

func TestRoughNoiseLeavesASteadyToneSteady(t *testing.T) {
	s := tone(synth.Constant, 0, 9, 1)
	s.NoiseRho, s.NoiseSwing, s.Glitches, s.Gaps = 0.4, 3, 0.03, 0.1
	record := generate(t, s)
	r, blocks := study(t, record.Carriers, record.Samples)
	if miss := (blocks.Frequency(r.Mean) - record.Carriers[0]) * block; !r.IsTone() || r.PWander < 0.01 || !(math.Abs(miss) < 0.1) {
		t.Errorf("%g over a hump, p_wander is %g, and the frequency is out by %g bins", r.OverHump, r.PWander, miss)
	}
}

func TestTooFewBlocksAreNoTone(t *testing.T) {
	record := generate(t, tone(synth.Constant, 0, 8, 1))
	for i := block; i < len(record.Samples); i++ {
		record.Samples[i] = complex(float32(math.NaN()), 0)
	}
	if r, _ := study(t, record.Carriers, record.Samples); r.IsTone() {
		t.Errorf("one block is judged: %+v", r)
	}
}
