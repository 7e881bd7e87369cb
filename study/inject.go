package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Injection says which walks [Inject] adds to a record.
type Injection struct {
	// Diffusion is the growth of the variance of their frequency, in Hz²/s.
	Diffusion float64
	// Trials is their number at each amplitude. Zero means 30.
	Trials int
	Seed   uint64
	// Progress, if set, hears of each trial at an amplitude, from one goroutine at a time.
	Progress func(amplitude float64, done, total int) `json:"-"`
}

// Sensitivity is what became of the walks.
type Sensitivity struct {
	// Own is the verdict on the record with nothing added.
	Own *verdict.Verdict
	// Band is the one in which the walks lay.
	Band baseband.Band
	// Amplitude lists those that were tried, each in so many Trials. A real tone is Amplitude·cos(phase).
	Amplitude []float64
	Trials    int
	// Found are the shares in which a tone was reported on the walk's own path, and
	// Established those in which it was also established as a walk.
	Found, Established Shares
	// FoundAt and EstablishedAt are the amplitudes at which those shares reach 90%.
	FoundAt, EstablishedAt Threshold
}

const (
	usualInjections, fewestInjections, mostInjections = 30, 10, 10000
	// An amplitude is looked for within this many octaves of the record's rms.
	octavesUp, octavesDown = 10, 40
	// The ladder of amplitudes rises by 3 dB a rung. It ends when the last sureRungs together
	// establish the wanted share, or so many rungs after that share was found.
	sureRungs, rungsBeyond = 3, 12
)

// Validate reports settings that no record could satisfy.
func (j Injection) Validate() error {
	switch {
	case !(j.Diffusion > 0 && j.Diffusion < math.Inf(1)):
		return fmt.Errorf("--diffusion %g is out of range; give the growth of the frequency's variance in Hz²/s, such as 0.25", j.Diffusion)
	case j.Trials != 0 && (j.Trials < fewestInjections || j.Trials > mostInjections):
		return fmt.Errorf("--trials %d is out of range; give %d to %d", j.Trials, fewestInjections, mostInjections)
	}
	return nil
}

// Inject adds simulated walks to copies of a record, one at a time and anywhere in the band of the
// options, and analyses each copy with those options. The record is a waveform on even times, of at
// most 2^25 samples. Its gaps stay gaps.
func Inject(ctx context.Context, record baseband.Source, options tonewalk.Options, j Injection) (*Sensitivity, error) {
	if err := cmp.Or(j.Validate(), options.Validate()); err != nil {
		return nil, err
	}
	h, err := newHost(ctx, record, options, j.Diffusion)
	if err != nil {
		return nil, err
	}
	s := &Sensitivity{Own: h.own.Verdict, Band: h.band, Trials: cmp.Or(j.Trials, usualInjections)}
	r := injector{h, j}
	amplitude, err := r.faintest(ctx)
	if err != nil {
		return nil, err
	}
	var found, established []int
	for enough := wantedShare * float64(s.Trials); ; amplitude *= math.Sqrt2 {
		f, e, err := r.try(ctx, amplitude, s.Trials)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 && f > s.Trials/2 && amplitude > math.Ldexp(h.rms, -octavesDown) {
			amplitude /= 2 * math.Sqrt2 // the few trials that led here were unlucky
			continue
		}
		s.Amplitude, found, established = append(s.Amplitude, amplitude), append(found, f), append(established, e)
		s.Found.add(f, s.Trials)
		s.Established.add(e, s.Trials)
		var lately int
		for _, hits := range established[max(0, len(established)-sureRungs):] {
			lately += hits
		}
		seen := slices.IndexFunc(found, func(hits int) bool { return float64(hits) >= enough })
		if float64(lately) >= sureRungs*enough || len(found)-seen > rungsBeyond && (seen >= 0 || len(found) > 2*rungsBeyond) {
			break
		}
	}
	s.FoundAt, s.EstablishedAt = threshold(s.Amplitude, found, s.Trials), threshold(s.Amplitude, established, s.Trials)
	return s, nil
}

// An injector runs the trials. Its seed moves on, so that no two share a walk.
type injector struct {
	*host
	Injection
}

// try returns how many of some walks of one amplitude are found, and how many established.
func (r *injector) try(ctx context.Context, amplitude float64, count int) (found, established int, err error) {
	r.walk.Seed = max(r.walk.Seed, r.Seed<<16) + 1
	var lock sync.Mutex
	var done int
	err = trial.Records(ctx, r.walk, count, func(i int, walk *synth.Record) error {
		offset := r.place(walk, i)
		result, err := tonewalk.Analyze(ctx, r.with(walk, offset, amplitude), r.options)
		if err != nil {
			return err
		}
		lock.Lock()
		defer lock.Unlock()
		if r.follows(result, walk, offset) {
			if found++; result.Verdict.Established {
				established++
			}
		}
		if done++; r.Progress != nil {
			r.Progress(amplitude, done, count)
		}
		return nil
	})
	return found, established, err
}

// faintest returns an amplitude that is just too faint to be found, by a few trials at each octave.
func (r *injector) faintest(ctx context.Context) (float64, error) {
	const few = 2
	wasFound := false
	for octave := 0; octave <= octavesUp && octave >= -octavesDown; {
		found, _, err := r.try(ctx, math.Ldexp(r.rms, octave), few)
		switch {
		case err != nil:
			return 0, err
		case found > 0:
			wasFound, octave = true, octave-1
		case wasFound:
			return math.Ldexp(r.rms, octave), nil
		default:
			octave += 2
		}
	}
	if wasFound {
		return 0, errors.New("has no noise for a walk to hide in; give a recording that has some")
	}
	return 0, errors.New("no walk is followed in it, however loud; give a smaller --diffusion, or another --band or --block")
}
