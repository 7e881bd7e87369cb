package track_test

import (
	"math/cmplx"
	"testing"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

// filter returns a function that passes a record through the given poles.
func filter(poles ...complex128) func([]complex64) {
	return func(x []complex64) {
		for _, pole := range poles {
			var y complex128
			for _, v := range x { // settle
				y = pole*y + complex128(v)
			}
			for i, v := range x {
				y = pole*y + complex128(v)
				x[i] = complex64(y)
			}
		}
	}
}

// lowPass takes 80 dB off all above a fifth of the sample rate.
func lowPass(x []complex64) {
	n := len(x)
	plan, spectrum := fft.New(n), make([]complex64, n)
	plan.Forward(spectrum, x, n, 1)
	for i := n / 5; i < n-n/5; i++ {
		spectrum[i] *= 1e-4
	}
	plan.Forward(x, spectrum, n, 1) // the inverse, but for scale and the direction of time
}

func TestNoiseIsNotATone(t *testing.T) {
	line := []synth.Tone{{Kind: synth.Constant, SNR: 40, Start: new(0.26)}}
	faintLine := []synth.Tone{{Kind: synth.Constant, SNR: -8, Start: new(0.26)}}
	excluded := track.Options{Exclude: []baseband.Band{{Low: 0.255, High: 0.265}}}
	run(t, map[string]trial{
		"white":               {},
		"barely coloured":     {Signal: synth.Signal{NoiseRho: 0.06}},
		"AR(1)":               {Signal: synth.Signal{NoiseRho: 0.9}},
		"AR(1), short blocks": {Signal: synth.Signal{NoiseRho: 0.9, Block: 32}},
		"real":                {Signal: synth.Signal{Real: true}},
		"real and red":        {Signal: synth.Signal{Real: true, NoiseRho: 0.999}},
		"a resonance":         {spoil: filter(cmplx.Rect(0.9, 1))},
		"100 dB steep":        {spoil: filter(0.9, 0.9, 0.9, 0.9)},
		"an ideal low-pass":   {spoil: lowPass},
		"a drifting offset": {spoil: func(x []complex64) {
			for i := range x {
				x[i] += complex(3*float32(i)/float32(len(x)), 0)
			}
		}},
		"a chirp in one block": {spoil: func(x []complex64) {
			for i := range 100 {
				x[650+i] += complex64(cmplx.Rect(20, float64(i*i)/500+float64(i)))
			}
		}},
		"17 bins":             {band: baseband.Band{Low: 0.125, High: 0.25}},
		"gaps":                {Signal: synth.Signal{Gaps: 0.1}},
		"glitches":            {Signal: synth.Signal{Glitches: 0.1}},
		"changing level":      {Signal: synth.Signal{NoiseSwing: 20}},
		"an offset":           {Signal: synth.Signal{Offset: 30 + 10i}},
		"line excluded":       {Signal: synth.Signal{Others: line}, options: excluded},
		"nothing else":        {Signal: synth.Signal{Others: line, Noiseless: true}, options: excluded},
		"faint line excluded": {Signal: synth.Signal{Others: faintLine}, options: excluded},
		"line out of band":    {Signal: synth.Signal{Others: line}, band: baseband.Band{Low: 0.1, High: 0.25}},
	}, func(t *testing.T, c trial) {
		const alpha = 0.05
		c.Kind = synth.Noise
		for blocks, records := range map[int]int{16: 150, 64: 40, 1200: 2} {
			c.Blocks = blocks
			if n := c.count(records, func(t *track.Track) bool { return t.ToneP <= alpha }); n > atMost(records, alpha)-1 {
				t.Errorf("K = %d: %d of %d records are called a tone", blocks, n, records)
			}
		}
	})
}

func TestWeakTonesAreFound(t *testing.T) {
	run(t, map[string]trial{
		"walk at 3 dB a block":      {Signal: synth.Signal{Kind: synth.Walk, Block: 64, SNR: -15}},
		"steady at 1 dB":            {Signal: synth.Signal{Kind: synth.Constant, SNR: -20}},
		"reverting at 6 dB":         {Signal: synth.Signal{Kind: synth.Reverting, SNR: -15}},
		"reverting, in 11 blocks":   {Signal: synth.Signal{Kind: synth.Reverting, Blocks: 11}},
		"beside 0 Hz":               {Signal: synth.Signal{Kind: synth.Constant, SNR: -10, Start: new(0.004)}},
		"on the slope of red noise": {Signal: synth.Signal{Kind: synth.Gauss, Step: 0.3, SNR: -20, NoiseRho: 0.9, Start: new(0.2)}},
	}, func(t *testing.T, c trial) {
		const records, alpha = 150, 0.01
		missed := c.count(records, func(t *track.Track) bool { return t.ToneP > alpha })
		unstable := c.count(records/5, func(t *track.Track) bool { return t.ToneP <= alpha && t.StableP > alpha })
		if missed > records/10 || unstable > 0 {
			t.Errorf("%d of %d records are missed, and %d called unstable", missed, records, unstable)
		}
	})
}

func TestHoppingToneIsUnstable(t *testing.T) {
	run(t, map[string]trial{
		"strong":           {Signal: synth.Signal{SNR: 20}},
		"at 12 dB a block": {Signal: synth.Signal{SNR: -9}},
		"in 16 blocks":     {Signal: synth.Signal{Blocks: 16}},
		"every 3 blocks":   {Signal: synth.Signal{Spacing: 3 * 127}},
		"in 40 bins":       {Signal: synth.Signal{Step: 0.3, Blocks: 256}},
	}, func(t *testing.T, c trial) {
		const records, alpha = 30, 0.05
		c.Kind = synth.Hop
		if n := c.count(records, func(t *track.Track) bool { return t.ToneP > alpha || t.StableP <= alpha }); n > atMost(records, alpha/2) {
			t.Errorf("%d of %d records are not an unstable tone", n, records)
		}
	})
}

func TestLooksMultiplyThePValues(t *testing.T) {
	c := trial{Signal: synth.Signal{Kind: synth.Walk, SNR: -15}}
	_, once := c.follow(1)
	c.options.Looks = 4
	if _, often := c.follow(1); often[0].ToneP != 4*once[0].ToneP || often[0].StableP != 4*once[0].StableP {
		t.Errorf("ToneP goes from %g to %g, and StableP from %g to %g", once[0].ToneP, often[0].ToneP, once[0].StableP, often[0].StableP)
	}
}
