package analysis

import (
	"cmp"
	"context"
	"math"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
	"github.com/tonewalk/tonewalk/stages/spectra"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

func trackParams(r *Record) any {
	o := r.Options
	if o.Method == Paper {
		return map[string]any{"method": o.Method, "spectra_version": spectra.Version}
	}
	return map[string]any{"method": o.Method, "exclude": o.Exclude, "tones": o.Tones, "harmonics": o.Harmonics}
}

// runTrack follows the tone, or all the tones at once if they share their blocks.
func runTrack(ctx context.Context, in *Input) (any, error) {
	const doubtful = 1e-3
	t := in.tone
	cut, cutErr := t.Cut()
	blocks, blocksErr := t.Blocks(ctx)
	found, err := t.lines()
	if err = cmp.Or(cutErr, blocksErr, err); err != nil {
		return nil, err
	}
	if t.Options.Method == Paper {
		t.Tones = 1
		return peakTrack(ctx, in, blocks)
	}
	rank, kept := t.Rank, len(found.Outside(t.Options.Exclude))
	if cut.Apart || t.tracks == nil {
		if t.tracks, err = track.Follow(ctx, blocks, t.following(cut)); err != nil {
			return nil, err
		}
		t.Tones = len(t.tracks)
	}
	if cut.Apart {
		rank, t.Tones = 1, min(kept, maxTones)
		if t.Options.Tones > 0 {
			t.Tones = min(kept, t.Options.Tones)
		}
	}
	if rank > len(t.tracks) {
		return nil, errFewerTones
	}
	followed := t.tracks[rank-1]
	if cut.Line == 0 && followed.ToneP > doubtful {
		followed.OtherLines = kept // they were too brief to follow
	}
	if followed.Kind != "" && cut.Line > 0 {
		followed.OtherLines = kept - 1
		followed.Unresolved = rank == 1 && (found.Crowded(cut.Line-1, blocks.BinWidth) ||
			found.Whole && isPulledAside(followed, found.Line(cut.Line-1), found.Resolution) ||
			cut.HasOwnBand() && followed.MeanSNR < statistics.LowestSNR && found.Drowned(cut.Line-1, blocks.BinWidth, followed.MeanSNR))
	}
	return followed, nil
}

// isPulledAside reports whether a track keeps plainly off the steady line that it should
// be on, though in the same bin. Something else is there too, such as an offset that drifts.
func isPulledAside(t *track.Track, line lines.Line, resolution float64) bool {
	const plainly, sameBin = 3, 1.5
	if !line.Steady || !(t.MeanSNR >= statistics.LowestSNR) {
		return false
	}
	var aside, count float64
	for k, valid := range t.Valid {
		if valid {
			distance := math.Abs(t.Frequency[k] - line.Frequency)
			if count++; distance > plainly*max(resolution, t.FrequencyErrors[k]) && distance < sameBin*t.BinWidth {
				aside += math.Copysign(1, t.Frequency[k]-line.Frequency)
			}
		}
	}
	return math.Abs(aside) > count/2
}

// peakTrack returns the paper's track: the peaks of the block spectra.
func peakTrack(ctx context.Context, in *Input, blocks *baseband.Blocks) (*track.Track, error) {
	peaks, err := need[spectra.Peaks](in, "spectra")
	if err != nil {
		if peaks, err = spectra.Compute(ctx, blocks, spectra.Options{}); err != nil {
			return nil, err
		}
	}
	return track.FromPeaks(blocks, peaks), nil
}
