package analysis

import (
	"cmp"
	"context"
	"errors"

	"github.com/tonewalk/tonewalk/stages/spectra"
	"github.com/tonewalk/tonewalk/stages/track"
)

func trackParams(r *Record) any {
	o := r.Options
	if o.Method == Paper {
		return map[string]any{"method": o.Method, "spectra_version": spectra.Version}
	}
	return map[string]any{"method": o.Method, "exclude": o.Exclude, "tones": o.Tones}
}

// runTrack follows all the tones at once, and hands each its own.
func runTrack(ctx context.Context, in *Input) (_ any, err error) {
	r := in.tone.Record
	if r.tracks == nil {
		if r.tracks, err = follow(ctx, in); err != nil {
			return nil, err
		}
		r.Tones = len(r.tracks)
	}
	if in.tone.Rank > len(r.tracks) {
		return nil, errors.New("the stored runs count more tones than there are; redo them with --force")
	}
	return r.tracks[in.tone.Rank-1], nil
}

// follow returns the tracks, strongest first. The paper's is the peaks of the block spectra.
func follow(ctx context.Context, in *Input) ([]*track.Track, error) {
	cut, cutErr := need[Cut](in, "baseband")
	blocks, err := in.Blocks(ctx)
	if err = cmp.Or(cutErr, err); err != nil {
		return nil, err
	}
	if o := in.tone.Options; o.Method == Calibrated {
		return track.Follow(ctx, blocks, track.Options{Exclude: o.Exclude, Tones: o.Tones, Looks: cut.Looks})
	}
	peaks, err := need[spectra.Peaks](in, "spectra")
	if err != nil {
		if peaks, err = spectra.Compute(ctx, blocks, spectra.Options{}); err != nil {
			return nil, err
		}
	}
	return []*track.Track{track.FromPeaks(blocks, peaks)}, nil
}
