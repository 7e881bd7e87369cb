package baseband

import (
	"context"
	"fmt"
	"math"
	"runtime"
)

const (
	// minBlocks is the fewest blocks that the tests can judge.
	minBlocks = 11
	// maxBlocks bounds the memory of a track, and maxBlock, in baseband samples,
	// that of a spectrum.
	maxBlocks = 1 << 25
	maxBlock  = 1 << 24
	// minBlock is the fewest baseband samples in a block.
	minBlock = 4
)

// Blocks is a signal cut into blocks that share their end points. It is safe
// for concurrent use.
type Blocks struct {
	// Length is the length of a block in input samples, and N in baseband samples.
	Length, N int
	// Count is the number of blocks.
	Count int
	// The band is Bins bins of ascending frequency. Bin i has the DFT index
	// FirstBin+i, modulo N; that sum lies between -N and N.
	Bins, FirstBin int
	// BinWidth is the spacing of the bins in Hz, and Hop that of the blocks in seconds.
	BinWidth, Hop float64
	// Timed is false when the sample rate is unknown.
	Timed bool
	// Scale is the power of two that turns a sample into the recording's units.
	Scale float64

	signal  *Signal
	stream  *stream
	cleaner *cleaner
	// lowestBin is the frequency of bin 0, in bins from center Hz.
	lowestBin int
	center    float64
	firstTime float64
	whole     Spell // the record
}

// Lengths returns the shortest and the longest block that [Signal.Blocks]
// accepts, in input samples. Both are multiples of the decimation. If no
// length will do, shortest is above longest.
func (s *Signal) Lengths() (shortest, longest int) {
	return s.stream.lengths(s.Len())
}

func (d design) lengths(samples int64) (shortest, longest int) {
	hops := d.outputs(samples) - 1
	resolving := math.Ceil(min(d.band.shortestBlock(), maxSamples) / float64(d.decimation))
	shortest = max(minBlock, int(resolving), int(hops/(maxBlocks+1))+2)
	return shortest * d.decimation, int(min(hops/minBlocks+1, maxBlock)) * d.decimation
}

// Blocks cuts the signal into blocks of length input samples, or of the nearest
// length that a decimation divides. There must be from 11 to 2^25 blocks, each
// of at most 2^24 baseband samples.
func (s *Signal) Blocks(length int) (*Blocks, error) {
	st := s.stream
	if length < 1 || int64(length) > s.Len() {
		return nil, s.lengthError(length)
	}
	if d := st.dividing(length); d.decimation != st.decimation && d.accepts(length, s.Len()) {
		st = newStream(s.record, d, st.offset, st.scale)
		if shared := s.stream.cascade.front; shared != nil {
			st.cascade.front = newFront(shared.bank, st.cascade.stages, d.band.centre())
		}
	}
	n := (length + st.decimation/2) / st.decimation
	if !st.accepts(n*st.decimation, s.Len()) {
		return nil, s.lengthError(length)
	}
	b := &Blocks{
		Length: n * st.decimation, N: n, Count: int((st.len() - 1) / int64(n-1)),
		Timed: s.Timed(), Scale: st.scale, signal: s, stream: st, cleaner: s.cleaner(st), center: s.options.Center,
	}
	b.whole = s.whole()
	b.BinWidth = s.Rate() / float64(b.Length)
	b.Hop = float64(b.Length-st.decimation) / s.Rate()
	b.firstTime = s.options.Start + float64(st.span()-1)/2/s.Rate() + b.Hop/2
	b.placeBins(s.options.PaperBins)
	return b, nil
}

func (d design) accepts(length int, samples int64) bool {
	shortest, longest := d.lengths(samples)
	return shortest <= length && length <= longest
}

func (b *Blocks) placeBins(paperBins bool) {
	if b.stream.band.everything() {
		b.Bins, b.FirstBin = b.N, -(b.N / 2)
		if paperBins {
			b.FirstBin = b.N/2 - b.N
		}
		b.lowestBin = b.FirstBin
		return
	}
	first, last := b.stream.band.bins(b.Length)
	b.lowestBin, b.Bins = first, min(last-first+1, b.N)
	b.FirstBin = first - b.N*int(math.Round(float64(first+last)/2/float64(b.N)))
}

// lengthError says what is wrong with a block length, and which would do.
func (s *Signal) lengthError(length int) error {
	shortest, longest := s.Lengths()
	band := s.stream.band
	if shortest > longest {
		if s.options.Band != (Band{}) && band.shortestBlock() > minBlock*2 {
			return fmt.Errorf("the band is too narrow for a record of %s: %d blocks of it leave under %d bins in the band; "+
				"widen --band, or record for longer", s.describe(s.Len()), minBlocks, minBins)
		}
		return fmt.Errorf("the record is too short: %s cannot make %d blocks with any --block", s.describe(s.Len()), minBlocks)
	}
	var cause string
	switch {
	case length > longest && longest == maxBlock*s.Decimation():
		cause = "is over the limit of 2^24 baseband samples"
	case length > longest:
		cause = fmt.Sprintf("is too long: a record of %s makes fewer than %d of them", s.describe(s.Len()), minBlocks)
	case !band.everything() && float64(length) < band.shortestBlock():
		cause = fmt.Sprintf("is too short for the band, which would hold under %d bins", minBins)
	case length < minBlock*s.Decimation():
		cause = "is too short to have a spectrum"
	default:
		cause = "is too short: the record would make more than the limit of 2^25 blocks"
	}
	return fmt.Errorf("a block of %s %s; use at least --block %d and at most --block %d",
		s.describe(int64(length)), cause, shortest, longest)
}

func (s *Signal) describe(samples int64) string {
	if !s.Timed() {
		return fmt.Sprintf("%d samples", samples)
	}
	return fmt.Sprintf("%d samples (%.4g s)", samples, float64(samples)/s.Rate())
}

// Signal returns the signal that the blocks were cut from.
func (b *Blocks) Signal() *Signal { return b.signal }

// Time returns the centre of block k, in seconds, allowing for the filter's delay.
func (b *Blocks) Time(k int) float64 { return b.firstTime + float64(k)*b.Hop }

// Span returns the times of the start and the end of the record, which reaches a
// little beyond the blocks.
func (b *Blocks) Span() (start, end float64) { return b.whole.Start, b.whole.End }

// HasAbsences reports whether [Signal.Isolate] has blanked some times.
func (b *Blocks) HasAbsences() bool { return b.cleaner != nil && len(b.cleaner.absent) > 0 }

// Frequency returns the absolute frequency, in Hz, of a bin or a fraction of
// one, counted from the lowest of the band.
func (b *Blocks) Frequency(bin float64) float64 {
	return b.center + (float64(b.lowestBin)+bin)*b.BinWidth
}

// ZeroBin returns the bin of the recording's own 0 Hz, where a receiver's offset
// lies. It is counted from the lowest of the band, and may be outside it.
func (b *Blocks) ZeroBin() int { return -b.lowestBin }

// OffsetRemoved reports whether a mean was taken out where the filter would have
// let it through. Any error in that mean is then a faint line at [Blocks.ZeroBin].
func (b *Blocks) OffsetRemoved() bool { return b.stream.offset != 0 && !b.stream.stopsOffset() }

// Circular reports whether the band is the whole spectrum, so that its highest
// bin is next to its lowest.
func (b *Blocks) Circular() bool { return b.Bins == b.N }

// Read fills dst with the count·(N-1)+1 samples of count blocks, from block
// first on. Both parts of a sample are NaN if a gap has reached it: NaN, Inf or
// a run of zeros in the source, anywhere under the filter.
func (b *Blocks) Read(dst []complex64, first, count int) error {
	return b.read(context.Background(), dst, first, count)
}

func (b *Blocks) read(ctx context.Context, dst []complex64, first, count int) error {
	samples := count*(b.N-1) + 1
	if first < 0 || count < 1 || first+count > b.Count || len(dst) < samples {
		return fmt.Errorf("cannot read %d blocks from block %d of %d into %d samples", count, first, b.Count, len(dst))
	}
	// Go takes the processor from a goroutine that has not yielded for 10 ms, and
	// its monitor thread then polls, which costs a sweep a tenth of its time.
	runtime.Gosched()
	from := int64(first) * int64(b.N-1)
	err := b.stream.read(ctx, dst[:samples], from)
	b.cleaner.clean(dst[:samples], from)
	return err
}
