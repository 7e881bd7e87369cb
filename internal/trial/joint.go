package trial

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/joint"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// Array describes channels that each see the same tone, at a phase of their own and in noise of their own.
type Array struct {
	// Gains multiply the tone's amplitude, one for each channel.
	Gains []float64
	// Fading is the share by which each gain swings about its mean, eight times in the record and out of step. The mean power stays.
	Fading float64
	// Modulation is the peak-to-peak size, in bins, of a known modulation of the frequency. It has three periods, and each channel its own phase.
	Modulation float64
	// Gaps is the share of its blocks that each channel lacks, in runs of eight.
	Gaps float64
	// Shared is the correlation of each channel's noise with that of the first.
	Shared float64
}

// Channels returns those of a complex signal. Neighbours differ in scale by a factor of two.
func (a Array) Channels(signal synth.Signal) ([]joint.Channel, error) {
	signal.Noiseless = signal.Kind != synth.Noise
	tone, err := synth.Generate(signal)
	if err != nil {
		return nil, err
	}
	rng, channels := rand.New(rand.NewPCG(signal.Seed, 1)), make([]joint.Channel, len(a.Gains))
	var first []complex64 // its noise
	for c, gain := range a.Gains {
		own, err := synth.Generate(synth.Signal{Kind: synth.Noise, Block: signal.Block, Blocks: signal.Blocks, NoiseRho: signal.NoiseRho,
			NoiseSwing: signal.NoiseSwing, Gaps: a.Gaps, GapLength: 8, Seed: rng.Uint64()})
		if err != nil {
			return nil, err
		}
		length, offset, lag := float64(len(own.Samples)), rng.Float64(), 2*math.Pi*float64(c)/float64(len(a.Gains))
		cycles := func(t float64) float64 {
			return a.Modulation / 2 / float64(signal.Block) * length / (6 * math.Pi) * math.Sin(6*math.Pi*t/length+lag)
		}
		if c == 0 {
			first = slices.Clone(own.Samples)
		}
		for n, x := range own.Samples {
			if c > 0 && a.Shared != 0 {
				x = x*complex(float32(math.Sqrt(1-a.Shared*a.Shared)), 0) + first[n]*complex(float32(a.Shared), 0)
			}
			if t := float64(n); signal.Kind != synth.Noise {
				size := gain * (1 + a.Fading*math.Sin(16*math.Pi*t/length+lag)) / math.Sqrt(1+a.Fading*a.Fading/2)
				x += tone.Samples[n] * complex64(cmplx.Rect(size, 2*math.Pi*(offset+cycles(t))))
			}
			own.Samples[n] = x * complex(float32(math.Ldexp(1, c%8)), 0)
		}
		channels[c] = joint.Channel{Name: fmt.Sprint("ch", c), Samples: baseband.Complex64(own.Samples)}
		if a.Modulation != 0 {
			var times, phases []float64
			for t := 0.0; t < length+float64(signal.Block); t += float64(signal.Block) {
				times, phases = append(times, t), append(phases, cycles(t))
			}
			if channels[c].Model, err = joint.PhaseModel(times, phases); err != nil {
				return nil, err
			}
		}
	}
	return channels, nil
}

// Join takes some channels through the stages as one series. There is an agreement if they are several.
func Join(ctx context.Context, channels []joint.Channel, options tonewalk.Options) (r *tonewalk.Result, agreement *joint.Agreement, err error) {
	options.Joint = len(channels) > 1
	record, err := analysis.NewJoined(ctx, channels, options)
	if err != nil {
		return nil, nil, err
	}
	tone := record.Tone(1, nil, nil)
	for _, step := range tone.Steps {
		if err := tone.Compute(ctx, step); err != nil {
			return nil, nil, err
		}
	}
	r, agreement = new(tonewalk.Result), new(joint.Agreement)
	if r.Track, r.Statistics, r.Verdict, err = analysis.Answer(tone.Results.Decode); err != nil || !options.Joint {
		return r, nil, err
	}
	return r, agreement, tone.Results.Decode("joint", agreement)
}
