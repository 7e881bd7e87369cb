package track_test

import (
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

func TestChooseBlock(t *testing.T) {
	for _, c := range []struct {
		name              string
		signal            synth.Signal
		shortest, longest int
	}{
		{"the scale of a walk's steps", synth.Signal{Kind: synth.Walk, Block: 512, Blocks: 128}, 512, 512},
		{"long enough for a faint tone", synth.Signal{Kind: synth.Constant, SNR: -20, Block: 4096, Blocks: 64}, 4096, 8192},
		{"short enough for a fast one", synth.Signal{Kind: synth.Gauss, SNR: 20, Step: 2, Block: 32, Blocks: 256}, 16, 32},
		{"many blocks where the wander shows", synth.Signal{Kind: synth.Brownian, SNR: 60, Step: 0.02, Blocks: 256}, 16, 64},
		{"a hundred blocks of a steady tone", synth.Signal{Kind: synth.Constant, Blocks: 512}, 512, 512},
		{"a square spectrogram of noise", synth.Signal{Kind: synth.Noise, Blocks: 600}, 256, 256},
		{"the only length of a tiny record", synth.Signal{Kind: synth.Constant, Block: 5, Blocks: 12}, 5, 5},
	} {
		_, signal := (&trial{Signal: c.signal}).signal(1)
		if got := must(track.ChooseBlock(t.Context(), signal, track.Options{})); got.Length < c.shortest || got.Length > c.longest || got.Looks < 1 {
			t.Errorf("%s: chose %+v, want %d to %d", c.name, got, c.shortest, c.longest)
		}
	}
}

func TestChoosingDoesNotMakeNoiseATone(t *testing.T) {
	run(t, map[string]trial{
		"white": {},
		"AR(1)": {Signal: synth.Signal{NoiseRho: 0.9}},
	}, func(t *testing.T, c trial) {
		const records, alpha = 80, 0.05
		c.Kind = synth.Noise
		tones := 0
		for seed := range records {
			_, signal := c.signal(seed)
			choice := must(track.ChooseBlock(t.Context(), signal, track.Options{}))
			if must(track.Follow(t.Context(), must(signal.Blocks(choice.Length)), track.Options{Looks: choice.Looks}))[0].ToneP <= alpha {
				tones++
			}
		}
		if tones > atMost(records, alpha) {
			t.Errorf("%d of %d records are called a tone", tones, records)
		}
	})
}

func TestChooseBlockRefusesATinyRecord(t *testing.T) {
	signal := must(baseband.New(t.Context(), baseband.Complex64([]complex64{1, 2, 3i, 4}), baseband.Options{}))
	if _, err := track.ChooseBlock(t.Context(), signal, track.Options{}); err == nil || !strings.Contains(err.Error(), "too short") {
		t.Errorf("got error %v", err)
	}
}
