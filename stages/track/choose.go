package track

import (
	"context"
	"errors"
	"math"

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
}

const (
	// ampleSNR is the SNR in a block from which carriers are as good as they get.
	ampleSNR = 32
	// The wander is plain in steps of clearStep bins, or of plainStep errors of a carrier.
	// A chirp no longer fits a block in which it is over largestStep bins.
	clearStep, plainStep, largestStep = 0.5, 25, 3
	// ampleBlocks is the number of blocks below which a longer block costs the tests more than it
	// gains them, and manyBlocks that above which a shorter one only costs time.
	ampleBlocks, manyBlocks = 100, 1 << 14
	// A stretch between gaps, or a spell, should hold so many blocks, since those at its ends are lost.
	stretchBlocks = 3
)

// ChooseBlock picks a block length from a ladder of powers of two: the shortest, and so
// the one with the most blocks, at which the tone has ample SNR and its wander is plain. If none
// shows, it goes up for as long as about a hundred blocks are left. All that follows from the
// survey's line. Where that is faint or there is none, the Markov model tries each length.
func ChooseBlock(ctx context.Context, signal *baseband.Signal, options Options) (choice Choice, err error) {
	lengths, err := ladder(signal, options.Room)
	for len(lengths) > 1 && !leavesRoom(signal, lengths[0], options.Exclude) {
		lengths = lengths[1:]
	}
	switch {
	case err != nil:
		return Choice{}, err
	case options.Line == nil:
		options.Tones = 1
		err = eachLine(ctx, signal, 0, options, func(signal *baseband.Signal, o Options) (err error) {
			choice, err = ChooseBlock(ctx, signal, o)
			return err
		})
		return choice, err
	case options.Line.Kind == "" || options.Line.Faint:
		return search(ctx, signal, options, lengths)
	}
	return Choice{lengthFor(*options.Line, signal, lengths), 1}, nil
}

// leavesRoom reports whether blocks of some length have enough bins outside the excluded bands.
func leavesRoom(signal *baseband.Signal, length int, excluded []baseband.Band) bool {
	if len(excluded) == 0 {
		return true
	}
	blocks, err := signal.Blocks(length)
	return err != nil || !errors.Is((&follower{blocks: blocks}).exclude(excluded), errAllExcluded)
}

// lengthFor picks the length for a line.
func lengthFor(line lines.Line, signal *baseband.Signal, lengths []int) int {
	const fewestBins = 3
	band, frame, frameStep := signal.Series().Band, 2*line.Course.Hop, stepOf(line)
	present := float64(signal.Len()) / signal.Rate() * signal.PresentShare()
	for i, length := range lengths[:len(lengths)-1] {
		seconds, next := float64(length)/signal.Rate(), float64(lengths[i+1])/signal.Rate()
		// A walk's step, in bins, grows as the block length to the power of 3/2.
		snr, step, blocks := line.Gain*seconds, frameStep*math.Pow(seconds/frame, 1.5), present/seconds
		isPlain := step >= clearStep || blocks < manyBlocks && step >= plainStep*math.Sqrt(noiseVariance(snr, length))
		isLast := line.Unbroken > 0 && stretchBlocks*next > line.Unbroken
		if line.Kind == lines.Tone {
			isLast = isLast || frame > 0 && next > frame && (snr >= ampleSNR/2 || next > 2*frame) || step*math.Sqrt(8) > largestStep && snr >= ampleSNR
		} else {
			isPlain = false // its carriers err by its own width
		}
		// The fewer the blocks, the fewer bins they must make do with.
		bins := (band.High - band.Low) * seconds
		isRoomy := bins >= fewBins || blocks < 2*ampleBlocks && bins >= fewBins/2 || blocks < ampleBlocks && bins >= fewestBins
		if isLast && (snr >= ampleSNR/2 || 2*next > line.Unbroken || next > 2*frame) || snr >= ampleSNR && isRoomy && (isPlain || blocks < 2*ampleBlocks) {
			return length
		}
	}
	return lengths[len(lengths)-1]
}

// stepOf returns the rms step of a line from one frame of its course to the next but one, in their bins, beyond
// what noise gives. It comes from the median of the second differences, so neither a drift nor a jump adds to it.
func stepOf(line lines.Line) float64 {
	hertz, frame := line.Course.Frequency, 2*line.Course.Hop
	var changes []float64
	for k := 2; k+2 < len(hertz); k++ {
		changes = append(changes, math.Abs(hertz[k+2]-2*hertz[k]+hertz[k-2])*frame)
	}
	const taperLoss = 3   // of a Hann window, in the variance of a frequency
	const narrowing = 1.2 // such a window averages less of a walk than a block does
	change := median(changes) / normalQuartile / narrowing
	return math.Sqrt(max(0, change*change-6*taperLoss*noiseVariance(line.Gain*frame, math.MaxInt32)))
}

// ladder returns the lengths that may be chosen. All but the longest part two lines so many Hz apart.
func ladder(signal *baseband.Signal, room float64) (lengths []int, err error) {
	const shortestRung, longestRung = 8, 1 << 16 // baseband samples
	const fewestBlocks, binsApart = 16, 3
	shortest, longest := signal.Lengths()
	if _, err := signal.Blocks(max(longest, 1)); err != nil {
		return nil, err
	}
	for n := shortestRung; n*signal.Decimation() <= longest; n *= 2 {
		length := n * signal.Decimation()
		if len(lengths) > 0 && (n > longestRung || blocksOf(signal, length) < fewestBlocks) {
			break
		}
		if len(lengths) == 1 && room > 0 && room*float64(lengths[0]) < binsApart*signal.Rate() {
			lengths = nil
		}
		if length >= shortest {
			lengths = append(lengths, length)
		}
	}
	if len(lengths) == 0 || blocksOf(signal, lengths[0]) < fewestBlocks {
		return []int{min(max(shortest, shortestRung*signal.Decimation()), longest)}, nil
	}
	return lengths, nil
}

// blocksOf returns in how many blocks of some length the tone is there.
func blocksOf(signal *baseband.Signal, length int) int {
	return int(float64(signal.Len())*signal.PresentShare()) / (length - signal.Decimation())
}

// search tries the Markov model at each length, on the middle of the record, until the tone is ample or
// stops gaining. Without even a hint of one, it takes the length that makes a square spectrogram.
func search(ctx context.Context, signal *baseband.Signal, options Options, lengths []int) (Choice, error) {
	const (
		// Fewer bins cannot tell a weak tone from a hump of noise, unless the record is too short for more.
		fewestBins, fewestBlocks = 48, 24
		hint                     = 0.05 // a p-value worth following up on the whole record
		// A tone that keeps to a chirp doubles its SNR with the block, and one that outruns it gains nothing.
		stillGains = math.Sqrt2
	)
	band := signal.Series().Band
	choice, best := Choice{Looks: float64(len(lengths))}, &tone{toneP: math.Inf(1)}
	for i, length := range lengths {
		if i+1 < len(lengths) && (band.High-band.Low)*float64(length) < fewestBins*signal.Rate() && blocksOf(signal, lengths[i+1]) >= fewestBlocks &&
			(options.Line.Kind == "" || float64(stretchBlocks*lengths[i+1]) < options.Line.Unbroken*signal.Rate()) {
			continue
		}
		t, err := try(ctx, signal, length, options)
		if errors.Is(err, errNoBlocks) || errors.Is(err, errAllExcluded) {
			continue
		} else if err != nil {
			return Choice{}, err
		}
		isBetter := t.toneP < min(best.toneP, hint) || best.toneP > hint && (choice.Length == 0 || blocksOf(signal, length) >= length)
		if t.toneP <= certain && best.toneP <= certain {
			isBetter = t.meanSNR() > stillGains*best.meanSNR()
		}
		if isBetter {
			choice.Length, best = length, t
		}
		if best.toneP <= certain && (best.meanSNR() >= ampleSNR || length >= 4*choice.Length) {
			break
		}
	}
	if choice.Length == 0 {
		choice.Length = lengths[0]
	}
	return choice, nil
}

// try follows the tone through the middle of the record.
func try(ctx context.Context, signal *baseband.Signal, length int, options Options) (*tone, error) {
	const samples, fewest, most = 1 << 19, 24, 256
	blocks, err := signal.Blocks(length)
	if err != nil {
		return nil, err
	}
	count := min(blocks.Count, max(fewest, min(most, samples/blocks.N)))
	first := (blocks.Count - count) / 2
	options.Looks = 1
	f, err := newFollower(blocks, span{first, first + count}, options)
	if err != nil {
		return nil, err
	}
	return f.find(ctx)
}
