package track_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

func TestCarriersMeetTheBound(t *testing.T) {
	run(t, map[string]trial{
		"15 dB a block":         {Signal: synth.Signal{Kind: synth.Walk, SNR: -6}},
		"steady at +60 dB":      {Signal: synth.Signal{Kind: synth.Constant, SNR: 60}},
		"heavy steps of 3 bins": {Signal: synth.Signal{Kind: synth.Heavy, Step: 3}},
		"across the band edge":  {Signal: synth.Signal{Kind: synth.Gauss, Drift: 0.3, Start: new(0.49)}},
		"across 0 Hz at +40 dB": {Signal: synth.Signal{Kind: synth.Gauss, SNR: 40, Start: new(0.0)}},
		"a third of a bin up":   {Signal: synth.Signal{Kind: synth.Constant, SNR: 60, Start: new(0.0024), Offset: 500}},
		"gaps":                  {Signal: synth.Signal{Kind: synth.Gauss, Gaps: 0.1}},
		"beside an excluded line": {
			Signal:  synth.Signal{Kind: synth.Gauss, Others: []synth.Tone{{Kind: synth.Constant, SNR: 40, Start: new(-0.25)}}},
			options: track.Options{Exclude: []baseband.Band{{Low: -0.26, High: -0.24}}},
		},
	}, func(t *testing.T, c trial) {
		const records = 40
		var s score
		var snr float64
		for seed := range records {
			record, tracks := c.follow(seed)
			s.add(tracks[0], record.Carriers)
			snr += tracks[0].MeanSNR / records
		}
		ratio, coverage := s.rms()/bound(c.SNR), s.covered/s.valid
		if ratio > 1.2 || coverage < 0.92 || coverage > 0.98 || s.valid/s.blocks < 0.99-1.2*c.Gaps {
			t.Errorf("errors are %.2f of the bound, intervals cover %.3f, and %.3f of the blocks are valid", ratio, coverage, s.valid/s.blocks)
		}
		if want := c.SNR + 10*math.Log10(128); math.Abs(snr-want) > 0.3 {
			t.Errorf("MeanSNR = %.2f dB, want %.2f", snr, want)
		}
	})
}

func TestWanderWithinABlockIsNeitherNoiseNorATone(t *testing.T) {
	run(t, map[string]trial{
		"Brownian":  {Signal: synth.Signal{Kind: synth.Brownian}},
		"unaligned": {Signal: synth.Signal{Kind: synth.Gauss, Unaligned: true}},
	}, func(t *testing.T, c trial) {
		c.SNR, c.options.Tones = 40, -1
		var s score
		for seed := range 20 {
			record, tracks := c.follow(seed)
			if s.add(tracks[0], record.Carriers); len(tracks) != 1 || math.Abs(tracks[0].MeanSNR-61) > 1.5 {
				t.Errorf("seed %d: %d tones, the first at %.1f dB; want one at 61", seed, len(tracks), tracks[0].MeanSNR)
			}
		}
		if coverage := s.covered / s.valid; coverage < 0.85 {
			t.Errorf("intervals cover %.3f", coverage)
		}
	})
}

func TestNoiselessErrorsStayWithinTheirBars(t *testing.T) {
	run(t, map[string]trial{
		"steady":   {Signal: synth.Signal{}},
		"drifting": {Signal: synth.Signal{Drift: -0.5}},
		"prime N":  {Signal: synth.Signal{Block: 1021, Blocks: 16}},
		"tiny":     {Signal: synth.Signal{Amplitude: 1e-21}},
	}, func(t *testing.T, c trial) {
		c.Kind, c.Noiseless, c.options.Tones = synth.Constant, true, -1
		record, tracks := c.follow(1)
		var s score
		if s.add(tracks[0], record.Carriers); len(tracks) != 1 || s.covered != s.blocks || s.worst > 1e-5 {
			t.Errorf("%d tones; %+v", len(tracks), s)
		}
	})
}

func TestTrackIsUnwrappedAcrossTheBandEdge(t *testing.T) {
	record, tracks := trial{Signal: synth.Signal{Kind: synth.Constant, Drift: 0.5, Start: new(0.45)}}.follow(1)
	got, last := tracks[0], len(record.Carriers)-1
	if math.Abs(got.Frequency[last]-record.Carriers[last]) > got.BinWidth || got.PeakBin[last] != 25 {
		t.Errorf("the track ends at %g in bin %d, want %g in bin 25", got.Frequency[last], got.PeakBin[last], record.Carriers[last])
	}
}

// matches scores each track against the true one that it is nearest to.
func matches(record *synth.Record, tracks []*track.Track) map[int]*score {
	scores := map[int]*score{}
	for _, t := range tracks {
		var best *score
		var which int
		for i, truth := range record.Tracks {
			s := &score{}
			if s.add(t, truth); best == nil || s.squares < best.squares {
				best, which = s, i
			}
		}
		scores[which] = best
	}
	return scores
}

func TestTonesKeepToTheirOwnTracks(t *testing.T) {
	pair := func(bins, snr, drift, otherDrift float64) trial {
		other := synth.Tone{Kind: synth.Constant, SNR: snr, Drift: otherDrift, Start: new((16.2 + bins) / 128)}
		return trial{Signal: synth.Signal{Kind: synth.Constant, SNR: snr, Drift: drift, Start: new(16.2 / 128), Others: []synth.Tone{other}}}
	}
	run(t, map[string]trial{
		"3 bins apart":          pair(3.1, 0, 0, 0),
		"10 bins apart, +60 dB": pair(10.2, 60, 0, 0),
		"drifting side by side": pair(5, 0, 0.1, 0.1),
		"crossing":              pair(10, 20, 0.3, 0),
		"a walk, a steady one 40 dB stronger and a reverting one": {Signal: synth.Signal{Kind: synth.Gauss, Start: new(0.2), Others: []synth.Tone{
			{Kind: synth.Constant, SNR: 40, Start: new(-0.051)}, {Kind: synth.Reverting, Start: new(-0.3)},
		}}},
		"a faint one beside a Brownian one": {Signal: synth.Signal{Kind: synth.Brownian, SNR: 30, Others: []synth.Tone{
			{Kind: synth.Constant, Start: new(-0.251)},
		}}},
	}, func(t *testing.T, c trial) {
		c.options.Tones = -1
		for seed := range 8 {
			record, tracks := c.follow(seed)
			scores := matches(record, tracks)
			if len(tracks) != len(record.Tracks) || len(scores) != len(tracks) {
				t.Fatalf("seed %d: %d tracks of %d different tones, want %d", seed, len(tracks), len(scores), len(record.Tracks))
			}
			for i, s := range scores {
				if s.rms() > 0.15 || s.valid < 0.75*s.blocks || s.covered < 0.8*s.valid {
					t.Errorf("seed %d, tone %d: %+v", seed, i, *s)
				}
			}
		}
	})
}

func TestOneToneAskedForIsTheStrongestWithoutTheOthersLeakage(t *testing.T) {
	c := trial{Signal: synth.Signal{Kind: synth.Constant, SNR: 60, Others: []synth.Tone{{Kind: synth.Constant, SNR: 57, Start: new(0.2)}}}}
	record, tracks := c.follow(1)
	var s score
	if s.add(tracks[0], record.Carriers); len(tracks) != 1 || s.rms() > 1.4*bound(c.SNR) {
		t.Errorf("%d tracks; errors are %.2f of the bound", len(tracks), s.rms()/bound(c.SNR))
	}
}

func TestSpoiltBlocksAreSetAside(t *testing.T) {
	const hop = 127
	c := trial{Signal: synth.Signal{Kind: synth.Gauss, Step: 0.3, SNR: 5}, spoil: func(x []complex64) {
		x[10*hop+50] = complex(float32(math.NaN()), 0)
		x[20*hop+50] += 300 + 200i
		noise := must(synth.Generate(synth.Signal{Kind: synth.Noise, Block: 128, Blocks: 11})).Samples
		copy(x[40*hop:43*hop], noise) // the tone drops out
	}}
	_, tracks := c.follow(1)
	var invalid []int
	for k, valid := range tracks[0].Valid {
		if !valid && math.IsNaN(tracks[0].Frequency[k]) && tracks[0].PeakBin[k] == -1 {
			invalid = append(invalid, k)
		}
	}
	if got := fmt.Sprint(invalid, tracks[0].Glitches); got != "[10 20 40 41 42] 1" {
		t.Errorf("invalid blocks and glitches: %s", got)
	}
}

func TestToneIsFoundBetweenLongGaps(t *testing.T) {
	c := trial{Signal: synth.Signal{Kind: synth.Gauss, Blocks: 4000}, spoil: func(x []complex64) { clear(x[100*127:]) }}
	record, tracks := c.follow(1)
	var s score
	if s.add(tracks[0], record.Carriers); s.valid < 98 || s.valid > 100 || s.worst > 0.2 {
		t.Errorf("%+v", s)
	}
}

// The records are long enough for several segments and Viterbi windows.
func TestLongRecordsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, snr := range []float64{-10, 0} {
		c := trial{Signal: synth.Signal{Kind: synth.Walk, Blocks: 9000, SNR: snr}}
		var printed []string
		for _, cores := range []int{1, 5} {
			runtime.GOMAXPROCS(cores)
			record, tracks := c.follow(1)
			var s score
			if s.add(tracks[0], record.Carriers); s.rms() > 3*bound(snr) || s.worst > 8 {
				t.Errorf("%g dB: %+v", snr, s)
			}
			printed = append(printed, fmt.Sprint(*tracks[0]))
		}
		if printed[0] != printed[1] {
			t.Errorf("%g dB: the track depends on the number of cores", snr)
		}
	}
}

func TestEveryShapeGivesNumbers(t *testing.T) {
	for _, n := range []int{4, 5, 6, 7, 9, 17, 33, 67} {
		for _, kind := range synth.Kinds() {
			for _, noiseless := range []bool{false, kind != synth.Noise} {
				c := trial{Signal: synth.Signal{Kind: kind, Block: n, Blocks: 12, SNR: 10, Noiseless: noiseless}, options: track.Options{Tones: 3}}
				_, tracks := c.follow(n)
				for _, got := range tracks {
					sum := got.ToneP + got.StableP + got.MeanSNR
					for k, valid := range got.Valid {
						if valid {
							sum += got.Frequency[k] + math.Log(got.FrequencyErrors[k]) + float64(got.SNR[k])
						}
					}
					if math.IsNaN(sum) || math.IsInf(sum, 0) {
						t.Errorf("%s, N = %d: %+v", kind, n, got)
					}
				}
			}
		}
	}
}

func TestFollowErrors(t *testing.T) {
	for want, c := range map[string]trial{
		"--tones":          {options: track.Options{Tones: 33}},
		"LO below HI":      {options: track.Options{Exclude: []baseband.Band{{Low: 0.2, High: 0.1}}}},
		"--exclude leaves": {options: track.Options{Exclude: []baseband.Band{{Low: -1, High: 1}}}},
		"holds a gap": {Signal: synth.Signal{Blocks: 600}, spoil: func(x []complex64) {
			for i := 0; i < len(x); i += 100 {
				x[i] = complex(float32(math.Inf(1)), 0)
			}
		}},
	} {
		c.Kind = synth.Walk
		_, signal := c.signal(1)
		if _, err := track.Follow(t.Context(), must(signal.Blocks(128)), c.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one that says %q", err, want)
		}
	}
}

func TestFollowStopsWhenCancelled(t *testing.T) {
	_, signal := (&trial{Signal: synth.Signal{Kind: synth.Walk}}).signal(1)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := track.Follow(ctx, must(signal.Blocks(128)), track.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got error %v", err)
	}
}

func BenchmarkFollow(b *testing.B) {
	for name, signal := range map[string]synth.Signal{
		"small":  {Kind: synth.Walk},
		"strong": {Kind: synth.Walk, Block: 1024, Blocks: 16384},
		"weak":   {Kind: synth.Walk, Block: 1024, Blocks: 16384, SNR: -22},
		"noise":  {Kind: synth.Noise, Block: 1024, Blocks: 16384},
	} {
		b.Run(name, func(b *testing.B) {
			c := trial{Signal: signal}
			record, s := c.signal(1)
			blocks := must(s.Blocks(c.Block))
			b.SetBytes(int64(8 * len(record.Samples)))
			for b.Loop() {
				must(track.Follow(b.Context(), blocks, track.Options{}))
			}
		})
	}
}
