package analysis

import (
	"cmp"
	"context"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/spectra"
	"github.com/tonewalk/tonewalk/stages/track"
)

func trackParams(r *Record) any {
	o := r.Options
	if o.Method == Paper {
		return map[string]any{"method": o.Method, "spectra_version": spectra.Version}
	}
	return map[string]any{"method": o.Method, "exclude": o.Exclude, "tones": o.Tones, "harmonics": o.Harmonics}
}

// runTrack follows the tone, and counts the tones.
func runTrack(ctx context.Context, in *Input) (any, error) {
	t := in.tone
	cut, cutErr := t.Cut()
	blocks, blocksErr := t.Blocks(ctx)
	found, err := t.lines(ctx)
	if err = cmp.Or(cutErr, blocksErr, err); err != nil {
		return nil, err
	}
	if t.Options.Method == Paper {
		t.Tones = 1
		return peakTrack(ctx, in, blocks)
	}
	tracks, err := track.Follow(ctx, blocks, t.following(cut))
	if err != nil {
		return nil, err
	}
	kept := len(found.Outside(t.Options.Exclude))
	if tracks[0].OtherLines = kept; cut.Line > 0 {
		tracks[0].OtherLines--
	}
	if t.Rank == 1 {
		if t.Tones = t.Options.Tones; t.Tones < 0 {
			t.Tones = maxTones
		}
		if t.Tones = min(t.Tones, kept); !cut.Apart {
			t.Tones = 1
		}
	}
	return tracks[0], nil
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
