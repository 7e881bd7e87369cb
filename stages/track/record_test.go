package track_test

import (
	"context"
	"math"
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

// A trial is a kind of simulated record, and how to analyse it. Unless they are
// set, there are 64 blocks of 128 samples.
type trial struct {
	synth.Signal
	band    baseband.Band
	options track.Options
	spoil   func(samples []complex64)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// signal returns one record, with its offset removed as the pipeline does.
func (c *trial) signal(seed int) (*synth.Record, *baseband.Signal) {
	if c.Seed = uint64(seed); c.Block == 0 {
		c.Block = 128
	}
	if c.Blocks == 0 {
		c.Blocks = 64
	}
	record := must(synth.Generate(c.Signal))
	if c.spoil != nil {
		c.spoil(record.Samples)
	}
	source := baseband.Complex64(record.Samples)
	if c.Real {
		source = baseband.Float32(record.Real)
	}
	ctx := context.Background()
	return record, must(must(baseband.New(ctx, source, baseband.Options{Band: c.band})).WithoutOffset(ctx))
}

func (c trial) follow(seed int) (*synth.Record, []*track.Track) {
	record, signal := c.signal(seed)
	return record, must(track.Follow(context.Background(), must(signal.Blocks(c.Block)), c.options))
}

// count returns how many of so many records have a first track that meets a condition.
func (c trial) count(records int, meets func(*track.Track) bool) int {
	count := 0
	for seed := range records {
		if _, tracks := c.follow(seed); meets(tracks[0]) {
			count++
		}
	}
	return count
}

// atMost returns the count that an event of the given chance exceeds, in so many
// trials, about once in a thousand runs.
func atMost(trials int, chance float64) int {
	mean := float64(trials) * chance
	return int(math.Ceil(mean + 3*math.Sqrt(mean*(1-chance))))
}

// A score compares tracks with the truth, in bins.
type score struct{ blocks, valid, covered, squares, worst float64 }

func (s *score) add(t *track.Track, truth []float64) {
	for k, valid := range t.Valid {
		if s.blocks++; !valid {
			continue
		}
		miss := math.Abs(math.Remainder(t.Frequency[k]-truth[k], 1)) / t.BinWidth
		s.valid, s.squares, s.worst = s.valid+1, s.squares+miss*miss, max(s.worst, miss)
		if miss <= 1.96*t.FrequencyErrors[k]/t.BinWidth {
			s.covered++
		}
	}
}

func (s *score) rms() float64 { return math.Sqrt(s.squares / s.valid) }

// bound is the Cramér–Rao bound in bins for a block of 128 samples.
func bound(sampleSNR float64) float64 {
	return math.Sqrt(3 / (2 * math.Pi * math.Pi * 128 * math.Pow(10, sampleSNR/10)))
}

func run(t *testing.T, cases map[string]trial, test func(*testing.T, trial)) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, c)
		})
	}
}
