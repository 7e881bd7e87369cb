package track

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// Choice is a block length chosen from the data.
type Choice struct {
	// Length is in samples of the input.
	Length int
	// Looks is the number of lengths that might have been chosen. Pass it on in
	// [Options], so that the false-alarm rate pays for the choice.
	Looks float64

	// found says that a tone showed at that length, and ample that it did so with ample SNR.
	found, ample bool
}

// Holds reports whether blocks of the chosen length are good for following a line.
// If not, it is too weak for them, and needs a band of its own.
func (c Choice) Holds(line lines.Line) bool {
	return c.ample || c.found && (!line.Steady || line.P > lines.Certain)
}

const (
	// ampleSNR is the SNR in a block from which carriers are as good as they get.
	ampleSNR = 32
	// Steps are best judged where they are between these sizes, in bins.
	clearStep, largestStep = 0.5, 3
	// ampleBlocks is the number of blocks below which a longer block costs the
	// tests more than it gains them.
	ampleBlocks = 100
)

// ChooseBlock picks a block length from a ladder of powers of two: the shortest,
// and so the one with the most blocks, at which the tone has ample SNR and its
// wander shows, while it stays within a few bins. If no wander shows, it goes up
// for as long as about a hundred blocks are left. Each length is judged on the
// middle of the record.
func ChooseBlock(ctx context.Context, signal *baseband.Signal, options Options) (Choice, error) {
	lengths, start, err := ladder(signal)
	if err != nil {
		return Choice{}, err
	}
	lengths, start = resolving(lengths, start, options.Room/signal.Rate())
	if line := options.Line; line != nil && (line.Kind == lines.Resonance || options.Aimed && line.Steady) {
		return Choice{Length: lengthFor(*line, signal, lengths), Looks: 1}, nil
	}
	if len(lengths) == 1 {
		return Choice{Length: lengths[0], Looks: 1, ample: true}, nil // there is no better
	}
	return climb(ctx, signal, options, lengths, start)
}

// Roams reports whether a tone stands well out of most blocks, and either leaps about the
// band or is far stronger than a line that gains so much SNR in a second. The blocks have
// the given length, or if that is 0 the first that [ChooseBlock] would try.
func Roams(ctx context.Context, signal *baseband.Signal, length int, exclude []baseband.Band, lineGain float64) (bool, error) {
	const far = 30
	if length == 0 {
		lengths, start, err := ladder(signal)
		if err != nil {
			return false, err
		}
		length = lengths[start]
	}
	t, err := try(ctx, signal, length, Options{Exclude: exclude})
	if err != nil {
		return false, ctx.Err() // other errors will come again
	}
	return t.found() && t.snr >= ampleSNR/2 && (!t.stable || t.snr > far*lineGain*float64(length)/signal.Rate()), nil
}

// climb tries the lengths from the start up or down, until no other could do better.
func climb(ctx context.Context, signal *baseband.Signal, options Options, lengths []int, start int) (Choice, error) {
	const longRecord = 1 << 22
	choice := Choice{Length: lengths[start], Looks: float64(len(lengths))}
	options.Tones, options.Looks = 1, 1
	var best *trial
	trials := make([]func() (*trial, error), len(lengths))
	for i, length := range lengths {
		trials[i] = sync.OnceValues(func() (*trial, error) { return try(ctx, signal, length, options) })
	}
	for i, direction := start, 1; i >= 0 && i < len(lengths); i += direction {
		// A trial has little for a second core, and a weak tone in a long record takes many.
		if best != nil && !best.ample() && direction > 0 && (i-start)%2 == 1 && signal.Len() > longRecord {
			parallel.Tasks(min(2, len(lengths)-i), func(ahead int) { _, _ = trials[i+ahead]() })
		}
		t, err := trials[i]()
		if errors.Is(err, errNoBlocks) || errors.Is(err, errAllExcluded) {
			continue
		}
		if err != nil {
			return Choice{}, err
		}
		if best == nil || direction > 0 && t.beatsShorter(best) || direction < 0 && t.beatsLonger(best) {
			best, choice.Length = t, t.length
		}
		if i == start && (t.tooFast() || t.slowButPlain()) {
			direction = -1
		}
		if direction < 0 && !t.tooFast() && (t != best || !t.slowButPlain()) || direction > 0 && best.suffices(t) {
			break
		}
	}
	if best != nil {
		choice.found, choice.ample = best.found(), best.ample()
	}
	if options.Aimed && !choice.found {
		choice.Length = lengthFor(*options.Line, signal, lengths)
	}
	return choice, nil
}

// resolving drops the lengths that do not part two lines so many cycles a sample
// apart, but for the longest.
func resolving(lengths []int, start int, room float64) ([]int, int) {
	const binsApart = 3
	for room > 0 && len(lengths) > 1 && room*float64(lengths[0]) < binsApart {
		lengths, start = lengths[1:], max(0, start-1)
	}
	return lengths, start
}

// lengthFor picks a length by what the survey knows of a line: the shortest that
// gives it ample SNR and no more than twice the ample number of blocks, unless it
// would then spread over many bins.
func lengthFor(line lines.Line, signal *baseband.Signal, lengths []int) int {
	const widest, fewestBins = 2, 8
	band := signal.Series().Band
	present := float64(signal.Len()) * signal.PresentShare()
	for _, length := range lengths {
		blocks := present / float64(length)
		isEnough := blocks < 2*ampleBlocks && math.Pow(10, line.SNR/10)/blocks >= ampleSNR
		if line.Kind == lines.Resonance {
			isEnough = isEnough && (length >= usualSegments*signal.Decimation() || blocks < ampleBlocks/2)
		} else if line.Width*float64(2*length)/signal.Rate() > widest {
			isEnough = true
		}
		if isEnough && (band.High-band.Low)*float64(length)/signal.Rate() >= fewestBins {
			return length
		}
	}
	return lengths[len(lengths)-1]
}

// ladder returns the lengths that may be tried, and the index of the first to try.
func ladder(signal *baseband.Signal) (lengths []int, start int, err error) {
	const shortestRung, longestRung = 8, 1 << 16 // baseband samples
	const fewestBins, fewestBlocks = 48, 16
	shortest, longest := signal.Lengths()
	widest, err := signal.Blocks(max(longest, 1))
	if err != nil {
		return nil, 0, err
	}
	blocks := func(length int) int64 {
		return int64(float64(signal.Len())*signal.PresentShare()) / int64(length-signal.Decimation())
	}
	for n := shortestRung; n*signal.Decimation() <= longest; n *= 2 {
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
	// or a tone that is plainly there, is tried with them.
	binsPerSample := float64(widest.Bins) / float64(widest.Length)
	for start+1 < len(lengths) && float64(lengths[start])*binsPerSample < fewestBins && blocks(lengths[start+1]) >= 3*fewestBlocks/2 {
		start++
	}
	return lengths, start, nil
}

// A trial is what one block length shows.
type trial struct {
	length, blocks, bins int
	toneP                float64
	stable, smooth       bool    // the tone is stable, and besides that hardly ever jumps
	wanders              bool    // its steps add up, as those of mere jitter do not
	snr                  float64 // in a block
	step, error          float64 // the rms step, and a carrier's standard error, in bins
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
	if options.Line != nil && len(options.Line.Present) > 0 {
		spell := slices.MaxFunc(options.Line.Present, func(a, b baseband.Spell) int { return cmp.Compare(a.End-a.Start, b.End-b.Start) })
		first = max(0, min(blocks.Count-count, int(((spell.Start+spell.End)/2-blocks.Time(0))/blocks.Hop)-count/2))
	}
	f, err := newFollower(blocks, span{first, first + count}, options)
	if err != nil {
		return nil, err
	}
	tones, err := f.findAll(ctx)
	if err != nil {
		return nil, err
	}
	t := tones[0]
	result := &trial{length: length, blocks: int(float64(blocks.Count) * signal.PresentShare()), bins: blocks.Bins, toneP: t.toneP, snr: t.meanSNR(), stable: t.stable()}
	result.smooth = t.stable() && (t.snr < strongSNR || f.jumpShare(t, float64(blocks.Bins)/4) < 0.01)
	result.error = math.Sqrt(f.noiseVariance(result.snr))
	// Jitter gives the same changes at any lag; a walk's grow.
	near, far := f.rmsChange(t, 1), f.rmsChange(t, 3)
	result.step = math.Sqrt(max(0, near*near-6*result.error*result.error))
	result.wanders = far > 2*near
	return result, nil
}

// rmsChange returns the rms second difference of a tone's carriers at a lag, in
// bins. At lag 1 that is about a walk's step, and a drift adds nothing. It comes
// from the median, so a few wild carriers add nothing either.
func (f *follower) rmsChange(t *tone, lag int) float64 {
	var changes []float64
	for k := lag; k+lag < f.count; k++ {
		if t.states[k-lag] == valid && t.states[k] == valid && t.states[k+lag] == valid {
			changes = append(changes, math.Abs(f.wrap(t.fits[k+lag].Frequency-2*t.fits[k].Frequency+t.fits[k-lag].Frequency)))
		}
	}
	return median(changes) / normalQuartile
}

func (t *trial) found() bool { return t.toneP <= certain }

func (t *trial) ample() bool { return t.found() && t.snr >= ampleSNR }

// tooFast reports whether there is a tone, and it does not stay within a few bins.
func (t *trial) tooFast() bool { return t.ample() && (!t.smooth || t.step > largestStep) }

// slowButPlain reports whether the tone moves by a sliver of a bin, and is so
// strong that this shows all the same.
func (t *trial) slowButPlain() bool {
	return t.ample() && t.smooth && t.step < clearStep/10 && t.step > 3*t.error && t.wanders
}

// suffices reports whether no length above the latest tried could do better.
func (t *trial) suffices(latest *trial) bool {
	// Doubling the block makes the steps three to five times as many bins.
	nearlyClear := 5*t.step >= clearStep && t.blocks >= ampleBlocks
	return t.ample() && (t != latest || t.step >= clearStep || t.slowButPlain() || t.blocks < 2*ampleBlocks && !nearlyClear)
}

func (t *trial) beatsLonger(longer *trial) bool {
	return t.slowButPlain() && t.bins >= fewBins || longer.tooFast() && t.ample() && !t.tooFast()
}

func (t *trial) beatsShorter(shorter *trial) bool {
	const hint = 0.05 // a p-value worth following up on the whole record
	// A tone that keeps to a chirp doubles its SNR with the block, and one that outruns it gains nothing.
	const stillGains = math.Sqrt2
	switch {
	case !t.found() || !shorter.found():
		// Without even a hint, take the length that makes a square spectrogram.
		return t.toneP < min(shorter.toneP, hint) || shorter.toneP > hint && t.blocks >= t.length
	case t.smooth != shorter.smooth:
		return t.smooth
	case decibels(shorter.snr) < weakSNR && t.snr > stillGains*shorter.snr:
		return true // a weak tone's steps are mostly those to peaks of the noise
	default:
		return t.snr > shorter.snr && t.step <= largestStep
	}
}
