// Tracking prints the false-alarm rates, the sensitivity and the
// accuracy of the calibrated track, on simulated records.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"sync"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

func main() {
	records := flag.Int("records", 1000, "records for each row; noise gets ten times as many")
	flag.Parse()
	for _, table := range []func(io.Writer, int) error{falseAlarms, sensitivity, accuracy} {
		if err := table(os.Stdout, *records); err != nil {
			fmt.Fprintln(os.Stderr, "tracking:", err)
			os.Exit(1)
		}
	}
}

// A row is one kind of record.
type row struct {
	name   string
	signal synth.Signal
	band   baseband.Band
	// gain, if not nil, shapes the power spectrum, as a function of cycles per sample.
	gain func(frequency float64) float64
}

// each follows the tone in so many seeded records, and visits them one at a time.
func (r row) each(records int, visit func(*synth.Record, *track.Track)) error {
	ctx := context.Background()
	var mu sync.Mutex
	r.signal.Seed = 1 << 32 // far from those of the tests
	return trial.Records(ctx, r.signal, records, func(_ int, record *synth.Record) error {
		if r.gain != nil {
			shape(record.Samples, r.gain)
		}
		result, err := trial.Analyze(ctx, record, tonewalk.Options{Band: r.band, Block: r.signal.Block})
		if err == nil {
			mu.Lock()
			defer mu.Unlock()
			visit(record, result.Track)
		}
		return err
	})
}

// shape filters a record of noise. It also reverses time, which noise does not mind.
func shape(x []complex64, gain func(float64) float64) {
	n := len(x)
	plan, spectrum := fft.New(n), make([]complex64, n)
	plan.Forward(spectrum, x, n, 1)
	for i := range spectrum {
		spectrum[i] *= complex(float32(math.Sqrt(gain(math.Remainder(float64(i)/float64(n), 1)))/float64(n)), 0)
	}
	plan.Forward(x, spectrum, n, 1)
}

func lowPass(stopBand float64) func(float64) float64 {
	return func(frequency float64) float64 {
		if math.Abs(frequency) > 0.2 {
			return stopBand
		}
		return 1
	}
}

// hump is three times the floor at its top, and nine bins of 128 wide.
func hump(frequency float64) float64 {
	z := (frequency - 0.2) / 0.03
	return 1 + 2*math.Exp(-z*z/2)
}

// printShares prints a table row: the share of records with a tone at each alpha.
func (r row) printShares(w io.Writer, records int, format string, alphas ...float64) error {
	found := make([]float64, len(alphas))
	err := r.each(records, func(_ *synth.Record, t *track.Track) {
		for i, alpha := range alphas {
			if t.ToneP <= alpha {
				found[i]++
			}
		}
	})
	fmt.Fprintf(w, "| %s |", r.name)
	for _, count := range found {
		fmt.Fprintf(w, " "+format+" |", count/float64(records))
	}
	fmt.Fprintln(w)
	return err
}

func falseAlarms(w io.Writer, records int) error {
	noise := func(blocks int, s synth.Signal) synth.Signal {
		s.Kind, s.Block, s.Blocks = synth.Noise, 128, blocks
		return s
	}
	narrow := baseband.Band{Low: 0.125, High: 0.25}
	fmt.Fprint(w, "\n| Noise called a tone, N = 128 | α = 0.2 | 0.05 | 0.01 | 0.001 | 0.0001 |\n|---|---|---|---|---|---|\n")
	for _, r := range []row{
		{name: "white, K = 16", signal: noise(16, synth.Signal{})},
		{name: "white, K = 64", signal: noise(64, synth.Signal{})},
		{name: "white, band of 17 bins, K = 16", signal: noise(16, synth.Signal{}), band: narrow},
		{name: "AR(1) 0.05, K = 16", signal: noise(16, synth.Signal{NoiseRho: 0.05})},
		{name: "AR(1) 0.9, K = 16", signal: noise(16, synth.Signal{NoiseRho: 0.9})},
		{name: "AR(1) 0.9, K = 64", signal: noise(64, synth.Signal{NoiseRho: 0.9})},
		{name: "real, AR(1) 0.9, K = 16", signal: noise(16, synth.Signal{NoiseRho: 0.9, Real: true})},
		{name: "real, AR(1) 0.999, K = 16", signal: noise(16, synth.Signal{NoiseRho: 0.999, Real: true})},
		{name: "10% gaps, 10% glitches, level swinging by 20 dB, K = 32", signal: noise(32, synth.Signal{Gaps: 0.1, Glitches: 0.1, NoiseSwing: 20})},
		{name: "an ideal filter's edge of 80 dB, K = 16", signal: noise(16, synth.Signal{}), gain: lowPass(1e-8)},
		{name: "an ideal filter's edge of 10 dB, K = 16", signal: noise(16, synth.Signal{}), gain: lowPass(0.1)},
		{name: "a hump of 5 dB, 9 bins wide, K = 16", signal: noise(16, synth.Signal{}), gain: hump},
		{name: "the same hump, K = 64", signal: noise(64, synth.Signal{}), gain: hump},
	} {
		if err := r.printShares(w, 10*records, "%.4f", 0.2, 0.05, 0.01, 1e-3, 1e-4); err != nil {
			return err
		}
	}
	return nil
}

func sensitivity(w io.Writer, records int) error {
	fmt.Fprint(w, "\n| Walk found, N = 64, K = 64 | α = 0.05 | 0.01 | 0.001 |\n|---|---|---|---|\n")
	for _, snr := range []float64{-17, -16, -15, -14} {
		r := row{name: fmt.Sprintf("%g dB a sample", snr), signal: synth.Signal{Kind: synth.Walk, Block: 64, Blocks: 64, SNR: snr}}
		if err := r.printShares(w, records, "%.3f", 0.05, 0.01, 1e-3); err != nil {
			return err
		}
	}
	return nil
}

func accuracy(w io.Writer, records int) error {
	const block = 128
	fmt.Fprint(w, "\n| Carriers, N = 128, K = 64 | SNR a block | rms error over the Cramér–Rao bound | 95% intervals cover |\n|---|---|---|---|\n")
	for _, c := range []struct {
		kind synth.Kind
		dB   float64
	}{
		{synth.Constant, 15}, {synth.Constant, 21}, {synth.Constant, 81},
		{synth.Walk, 12}, {synth.Walk, 15}, {synth.Walk, 21}, {synth.Walk, 61}, {synth.Heavy, 21}, {synth.Brownian, 21},
	} {
		r := row{signal: synth.Signal{Kind: c.kind, Block: block, Blocks: 64, SNR: c.dB - 10*math.Log10(block)}}
		var squares, covered, count float64
		err := r.each(records, func(record *synth.Record, t *track.Track) {
			if len(t.Valid) != len(record.Carriers) {
				return // the filter of a band of its own has moved the blocks from those of the truth
			}
			for k, valid := range t.Valid {
				if !valid {
					continue
				}
				miss := math.Remainder(t.Frequency[k]-record.Carriers[k], 1)
				squares += miss * miss
				if count++; math.Abs(miss) <= 1.96*t.FrequencyErrors[k] {
					covered++
				}
			}
		})
		if err != nil {
			return err
		}
		bound := 6 / (4 * math.Pi * math.Pi * math.Pow(10, c.dB/10) * (block*block - 1))
		fmt.Fprintf(w, "| %s | %g dB | %.2f | %.3f |\n", c.kind, c.dB, math.Sqrt(squares/count/bound), covered/count)
	}
	return nil
}
