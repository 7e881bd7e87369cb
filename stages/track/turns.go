package track

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
)

// A resonance has no phase to fit: noise keeps kicking it. Nor has a tone that forgets its phase
// within a block. But from one moment to the next each still turns at its frequency, whatever
// the kicks add. So that is measured as the mean turn between short segments, weighted by
// power, and the kicks, being independent, make errors that are independent too.

const (
	// chirpShare is the share of a line's power under which chirps are given up for turns.
	chirpShare = 0.6
	// A block is cut into usualSegments, if it has the samples, and each frame in which the line keeps its
	// phase into frameSegments. Their averaging pulls the estimate towards the first guess, which is therefore made twice.
	usualSegments, frameSegments = 8, 4
)

// A turn is what one block shows of a resonance.
type turn struct {
	position float64
	// weight is the size of the sum of the products of neighbouring segments, and
	// further that for segments two apart, along twice the same turn.
	weight, further float64
	// scatter estimates the variance of that sum, across its direction.
	scatter float64
}

// turnsOf measures each block in segments of some size, and returns the sum over those that hold no gap, with their number.
func (f *follower) turnsOf(ctx context.Context, turns []turn, size int) (all turn, count float64, err error) {
	const widths = 2 // how far a resonance goes
	guided := f.hasCourse()
	err = f.eachBlock(ctx, func(r *reader, k int) {
		var guess float64
		if guided {
			hertz := f.line.Course.Mean(f.blocks.Time(k)-f.blocks.Hop, f.blocks.Time(k)+f.blocks.Hop)
			if f.line.Kind != Tone { // its course is lost in its fades
				hertz = max(f.line.Frequency-widths*f.line.Width, min(hertz, f.line.Frequency+widths*f.line.Width))
			}
			guess = f.positionOf(hertz)
		} else if row := r.spectrum(k); row != nil {
			guess = f.loudestPosition(row, float64(f.blocks.N/size)/8)
		}
		if block := r.block(k); block != nil {
			turns[k] = f.turnIn(block, f.turnIn(block, guess, size).position, size)
		}
	})
	for _, t := range turns {
		if t.weight > 0 {
			all.weight, all.further, all.scatter, count = all.weight+t.weight, all.further+t.further, all.scatter+t.scatter, count+1
		}
	}
	if err == nil && count < fewestUsable {
		err = errNoBlocks
	}
	return all, count, err
}

// followTurns returns the track of the line's mean turn.
func (f *follower) followTurns(ctx context.Context) (*Track, error) {
	const silent, faded = 8, 10 // an SNR, and a ratio to the mean one
	// Segments are halved while the line forgets its phase by over a ratio from one to the next. No more than the most is made up for.
	const usualForgotten, mostForgotten = 1.4, 3
	frame := cmp.Or(2*f.line.Course.Hop, 1/f.line.Width)
	size, turns := max(1, f.blocks.N/int(max(usualSegments, frameSegments*f.blocks.Hop/frame))), make([]turn, f.count)
	all, count, err := f.turnsOf(ctx, turns, size)
	for err == nil && size > 1 && all.weight > usualForgotten*all.further {
		size /= 2
		all, count, err = f.turnsOf(ctx, turns, size)
	}
	if err != nil {
		return nil, err
	}
	binsPerRadian, snr := float64(f.blocks.N)/float64(size)/(2*math.Pi), cmp.Or(f.line.Gain*f.blocks.Hop, math.Pow(10, f.line.SNR/10)/count)
	perWeight := all.weight / min(all.weight, max(all.further, all.weight/mostForgotten)) / float64((f.blocks.N/size-1)*size*size)
	if f.line.Faint { // the survey has then fitted only the top of a broad line
		snr *= max(1, f.share(perWeight*all.weight/count))
	}
	track := newTrack(f.blocks, func(track *Track, k int) {
		// Between the knocks of a struck mode there is only noise to measure.
		if t := turns[k]; t.weight > 0 && snr*t.weight*count/all.weight > min(silent, snr/faded) {
			// Loud kicks in one block make its own scatter the better guide.
			variance := max(all.scatter/all.weight, t.scatter/t.weight/2) / t.weight
			bin := int32(max(0, min(math.Round(t.position), float64(f.blocks.Bins-1))))
			track.set(k, bin, f.blocks.Frequency(t.position), math.Sqrt(variance)*binsPerRadian*f.blocks.BinWidth, snr*t.weight*count/all.weight)
		}
	})
	p := pValue(f.line.P / surveyShare * f.looks)
	track.ToneP, track.StableP, track.MeanSNR = p, p, decibels(snr)
	f.describe(track, nil, func(k int) float64 { return perWeight * turns[k].weight })
	if track.Kind == Tone {
		return track, nil
	}
	// The line is wider than the mode if that has moved. The mode's own width shows
	// in how fast it forgets: by exp(−π·width·time).
	if width := math.Log(all.weight/all.further) * 2 * binsPerRadian * f.blocks.BinWidth; width > 0 && width < track.Width/2 {
		track.Width = width
	}
	track.Q = math.Abs(f.line.Frequency) / track.Width
	return track, nil
}

// roughness returns the usual size of the second differences of a track, in bins.
func (t *Track) roughness() float64 {
	var sizes []float64
	for k := 2; k < len(t.Valid); k += 1 + len(t.Valid)/1024 {
		if t.Valid[k-2] && t.Valid[k-1] && t.Valid[k] {
			sizes = append(sizes, math.Abs(t.Frequency[k]-2*t.Frequency[k-1]+t.Frequency[k-2]))
		}
	}
	return median(sizes) / t.BinWidth
}

// orTurns returns a track of chirps, unless the tone forgets its phase within a block. The chirps then lose much of
// its power, or land anywhere on its broad peak, and so scatter more than its turns do.
func (f *follower) orTurns(ctx context.Context, chirps *Track) (*Track, error) {
	const broad = 2 // bins
	isPart, roughness := chirps.Explained < chirpShare, chirps.roughness()
	if !f.hasCourse() || chirps.StableP > hopeless || chirps.MeanSNR < weakSNR && !f.isGuided() || !isPart && roughness < broad {
		return chirps, nil
	}
	turns, err := f.followTurns(ctx)
	if err != nil || isPart || turns.roughness() < roughness {
		return turns, err
	}
	return chirps, nil
}

// loudestPosition returns the middle of the loudest few bins of the line's band.
func (f *follower) loudestPosition(row []float32, reach float64) float64 {
	sums := make([]float64, len(f.excluded)+1)
	for cell := range f.excluded {
		sums[cell+1] = sums[cell] + float64(row[cell])
	}
	best, most, cells := 0, -1.0, int(cellsPerBin*reach/2)
	for cell, excluded := range f.excluded {
		if sum := sums[min(cell+cells+1, len(f.excluded))] - sums[max(0, cell-cells)]; !excluded && sum > most {
			best, most = cell, sum
		}
	}
	return float64(best) / cellsPerBin
}

// turnIn mixes a block down from a position, sums it in segments of size samples,
// and measures how they turn.
func (f *follower) turnIn(block []complex64, position float64, size int) turn {
	n := float64(len(block))
	mixer := fft.NewPhasors(-2*math.Pi*(float64(f.blocks.FirstBin)+position)/n, 0, 1)
	segments := make([]complex128, len(block)/size)
	for i, x := range block[:len(segments)*size] {
		segments[i/size] += complex128(x) * mixer.Next()
	}
	var next, further complex128
	for j := 1; j < len(segments); j++ {
		if next += segments[j] * cmplx.Conj(segments[j-1]); j > 1 {
			further += segments[j] * cmplx.Conj(segments[j-2])
		}
	}
	pairs := float64(len(segments) - 1)
	t := turn{position: position + cmplx.Phase(next)/(2*math.Pi)*n/float64(size), weight: cmplx.Abs(next)}
	t.further = real(further*cmplx.Conj(next*next)) / kernel.Norm(next) * pairs / (pairs - 1)
	// Neighbouring products share a segment, so their errors are not independent.
	var squares, products, last float64
	for j := 1; j < len(segments); j++ {
		across := imag(segments[j]*cmplx.Conj(segments[j-1]*next)) / t.weight
		squares, products, last = squares+across*across, products+across*last, across
	}
	t.scatter = max(squares+2*products, squares/4) * pairs / max(pairs-3, 1)
	return t
}
