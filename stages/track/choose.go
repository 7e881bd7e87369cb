package track

import (
	"context"
	"errors"
	"math"

	"github.com/tonewalk/tonewalk/stages/baseband"
)

// Choice is a block length chosen from the data.
type Choice struct {
	// Length is in samples of the input.
	Length int
	// Looks is the number of lengths that might have been chosen. Pass it on in
	// [Options], so that the false-alarm rate pays for the choice.
	Looks float64
}

// A trial is what one block length shows.
type trial struct {
	length, blocks int
	toneP          float64
	stable         bool
	snr            float64 // in a block
	step           float64 // rms, in bins, less the drift and the errors
}

const (
	// The ladder of lengths, in bins of the band and in baseband samples.
	fewestBins, longestRung = 48, 1 << 16
	// ampleSNR is the SNR in a block from which carriers are as good as they get.
	ampleSNR = 32
	// Steps are best judged where they are between these sizes, in bins.
	clearStep, largestStep = 0.5, 3
	// ampleBlocks is the number of blocks below which a longer block costs the
	// tests more than it gains them.
	ampleBlocks = 100
)

// ChooseBlock picks a block length from a ladder of powers of two. It takes the
// shortest, and so the most blocks, at which the tone has ample SNR and steps by
// a good part of a bin. For a tone that hardly moves it goes on up while about
// a hundred blocks are left. Each length is judged on the middle of the record.
func ChooseBlock(ctx context.Context, signal *baseband.Signal, options Options) (Choice, error) {
	lengths, start, err := ladder(signal)
	if err != nil {
		return Choice{}, err
	}
	choice := Choice{Length: lengths[start], Looks: float64(len(lengths))}
	if len(lengths) == 1 {
		return choice, nil
	}
	options.Tones, options.Looks = 1, 1
	var best *trial
	for i, direction := start, 1; i >= 0 && i < len(lengths); i += direction {
		t, err := try(ctx, signal, lengths[i], options)
		if errors.Is(err, errNoBlocks) || errors.Is(err, errAllExcluded) {
			continue
		}
		if err != nil {
			return Choice{}, err
		}
		if i == start && t.tooFast() {
			direction = -1
		}
		if best == nil || direction > 0 && t.beats(best) || direction < 0 && t.ample() && !t.tooFast() {
			best, choice.Length = t, t.length
		}
		if direction < 0 && !best.tooFast() || direction > 0 && best.suffices(t) {
			break
		}
	}
	return choice, nil
}

// ladder returns the lengths that may be tried, and the index of the first to try.
func ladder(signal *baseband.Signal) (lengths []int, start int, err error) {
	const fewestBlocks = 16
	shortest, longest := signal.Lengths()
	widest, err := signal.Blocks(max(longest, 1))
	if err != nil {
		return nil, 0, err
	}
	blocks := func(length int) int64 { return signal.Len() / int64(length-signal.Decimation()) }
	for n := 8; n*signal.Decimation() <= longest; n *= 2 {
		length := n * signal.Decimation()
		if len(lengths) > 0 && (n > longestRung || blocks(length) < fewestBlocks) {
			break
		}
		if length >= shortest {
			lengths = append(lengths, length)
		}
	}
	if len(lengths) == 0 {
		return []int{longest}, 0, nil
	}
	// Few bins cannot tell a weak tone from a hump of noise. Only a short record,
	// or a tone that is plainly there and too fast, has to make do with them.
	binsPerSample := float64(widest.Bins) / float64(widest.Length)
	for start+1 < len(lengths) && float64(lengths[start])*binsPerSample < fewestBins && blocks(lengths[start+1]) >= 2*fewestBlocks {
		start++
	}
	return lengths, start, nil
}

// try follows the strongest tone through the middle of the record.
func try(ctx context.Context, signal *baseband.Signal, length int, options Options) (*trial, error) {
	const samples, fewest, most = 1 << 19, 24, 256
	blocks, err := signal.Blocks(length)
	if err != nil {
		return nil, err
	}
	count := min(blocks.Count, max(fewest, min(most, samples/blocks.N)))
	first := (blocks.Count - count) / 2
	f, err := newFollower(blocks, span{first, first + count}, options)
	if err != nil {
		return nil, err
	}
	tones, err := f.findAll(ctx)
	if err != nil {
		return nil, err
	}
	t := tones[0]
	smooth := t.stable() && (t.snr < strongSNR || f.jumpShare(t, float64(blocks.Bins)/4) < 0.01)
	return &trial{length, blocks.Count, t.toneP, smooth, t.meanSNR(), f.rmsStep(t)}, nil
}

// rmsStep estimates a tone's rms step from the median change between steps,
// which neither a drift nor a few wild carriers affect.
func (f *follower) rmsStep(t *tone) float64 {
	var changes []float64
	for k := 2; k < f.count; k++ {
		if t.states[k] == valid && t.states[k-1] == valid && t.states[k-2] == valid {
			changes = append(changes, math.Abs(f.wrap(t.fits[k].Frequency-2*t.fits[k-1].Frequency+t.fits[k-2].Frequency)))
		}
	}
	const quartile = 0.6745 // of the normal distribution
	spread := median(changes) / quartile
	errors := 6 * 0.15 / max(t.meanSNR(), 1)
	return math.Sqrt(max(0, spread*spread-errors))
}

func (t *trial) found() bool { return t.toneP <= certain }

func (t *trial) ample() bool { return t.found() && t.snr >= ampleSNR }

// tooFast reports whether there is a tone, and it does not stay within a few bins.
func (t *trial) tooFast() bool {
	return t.ample() && (!t.stable || t.step > largestStep)
}

// suffices reports whether no length beyond the latest tried could do better.
func (t *trial) suffices(latest *trial) bool {
	if !t.ample() {
		return false
	}
	// Doubling the block makes the steps three to five times as many bins.
	nearlyClear := 5*t.step >= clearStep && t.blocks >= ampleBlocks
	return t != latest || t.step >= clearStep || t.blocks < 2*ampleBlocks && !nearlyClear
}

// beats reports whether a length is better than a shorter one.
func (t *trial) beats(shorter *trial) bool {
	switch {
	case !t.found() || !shorter.found():
		// For noise, the length that makes a square spectrogram.
		return t.toneP < min(shorter.toneP, 0.05) || shorter.toneP > 0.05 && t.blocks >= t.length
	case t.stable != shorter.stable:
		return t.stable
	default:
		return t.snr > shorter.snr && t.step <= largestStep
	}
}
