package track

import (
	"context"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// Holds reports whether the chosen length was found for a line, and not searched for.
//
// Deprecated: [lines.Lines.Isolation] gives a line the band that it needs.
func (c Choice) Holds(line lines.Line) bool { return c.Looks == 1 || !line.Steady }

// Roams reports whether a tone stands well out of most blocks, and either leaps about the
// band or is far stronger than a line that gains so much SNR in a second. The blocks have
// the given length, or if that is 0 the one that [ChooseBlock] picks.
//
// Deprecated: the survey lists such a tone as one line.
func Roams(ctx context.Context, signal *baseband.Signal, length int, exclude []baseband.Band, lineGain float64) (bool, error) {
	const ample, far = 12, 15 // dB
	options := Options{Exclude: exclude}
	if length == 0 {
		choice, err := ChooseBlock(ctx, signal, options)
		if err != nil {
			return false, err
		}
		length = choice.Length
	}
	blocks, err := signal.Blocks(length)
	if err != nil {
		return false, err
	}
	tracks, err := Follow(ctx, blocks, options)
	if err != nil {
		return false, err
	}
	t := tracks[0]
	return t.ToneP <= certain && t.MeanSNR >= ample && (t.StableP > hopeless || t.MeanSNR > far+decibels(lineGain*t.Hop)), nil
}
