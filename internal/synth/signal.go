// Package synth makes records with a known answer: the signal model of
// Abramson et al. (Sensors 22, 6103, 2022), the rival truths that a test must
// tell from it, and the faults of real recordings.
//
// A record has K blocks of N samples that share their end points, so K(N−1)+1
// samples. A tone's frequency ramps linearly from one pivot to the next, and
// its phase is the integral of that frequency. A bin is 1/N cycles per sample.
package synth

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
)

// Kind names the law that a tone's frequency follows.
type Kind string

// The kinds. Sizes are in bins, for a Step of 1; z is standard normal.
const (
	// Noise has no tone.
	Noise Kind = "noise"
	// Walk is the paper's walk with normal jumps: a pivot's bin jumps by z,
	// rounded, and the pivot lies anywhere within its bin.
	Walk Kind = "walk"
	// Uniform is the paper's walk with jumps of −1, 0 or +1 bin.
	Uniform Kind = "uniform"
	// Gauss is a walk whose pivots step by z, with no regard to bins.
	Gauss Kind = "gauss"
	// Heavy is a walk whose steps are Student's t with 3 degrees of freedom,
	// scaled to unit variance.
	Heavy Kind = "heavy"
	// Brownian steps at every sample, with unit variance over a block.
	Brownian Kind = "brownian"
	// Constant stays where it starts, unless it has a Drift.
	Constant Kind = "constant"
	// Reverting has stationary pivots f ← Rho·f + z. Rho defaults to 0.5.
	Reverting Kind = "reverting"
	// Persistent has steps u ← Rho·u + 0.4 z. Rho defaults to 0.8.
	Persistent Kind = "persistent"
	// FM has its pivots on a sinusoid of amplitude 3 and the given Period.
	FM Kind = "fm"
	// Hop jumps at each pivot to anywhere in the spectrum, and holds there.
	Hop Kind = "hop"
)

// Kinds lists every kind.
func Kinds() []Kind {
	return append([]Kind{Noise, Walk, Uniform, Gauss, Heavy, Brownian, Constant, Reverting, Persistent, FM, Hop}, sourceKinds()...)
}

// Tone describes one tone. The zero value of each field but Kind is usable.
type Tone struct {
	Kind Kind
	// SNR is the tone's power over that of the noise in one sample, in dB.
	SNR float64
	// Step scales the wander, in bins a pivot. Zero means 1.
	Step float64
	// Drift adds a linear trend, in bins a block.
	Drift float64
	// Rho is the memory of a Reverting or Persistent tone, from pivot to pivot.
	Rho float64
	// Period is the period of an FM tone, in pivots. Zero means 12.
	Period float64
	// Start is the frequency that the tone starts from, in cycles per sample.
	// Nil means within half a bin of 1/8, or of 1/4 in a real record.
	Start *float64
	// Spacing is the number of samples from pivot to pivot. Zero means N−1.
	Spacing float64
	// Unaligned moves the pivots by a random part of their spacing.
	Unaligned bool
	// Held keeps the frequency at each pivot until the next, with no ramp.
	Held bool
	// Law has what only some kinds need.
	Law Law
}

// WithDefaults fills in the zero fields, for blocks of the given length.
func (t Tone) WithDefaults(block int) Tone {
	t.Step, t.Spacing = cmp.Or(t.Step, 1), cmp.Or(t.Spacing, float64(block-1))
	switch t.Kind {
	case Brownian:
		t.Spacing, t.Unaligned = 1, false
	case Reverting:
		t.Rho = cmp.Or(t.Rho, 0.5)
	case Persistent:
		t.Rho = cmp.Or(t.Rho, 0.8)
	case FM:
		t.Period = cmp.Or(t.Period, 12)
	case Hop:
		t.Held = true
	}
	if t.bySample() {
		t.Spacing, t.Unaligned = 1, false
	}
	return t
}

// Signal describes a record. Its first fields are those of the main [Tone].
type Signal struct {
	Kind                          Kind
	SNR, Step, Drift, Rho, Period float64
	Start                         *float64
	Spacing                       float64
	Unaligned, Held               bool
	Law                           Law

	// Others are further tones.
	Others []Tone

	// Block is N, the samples in a block, and Blocks is K.
	Block, Blocks int
	// Real keeps √2 times the real part, which has the same SNR a sample.
	Real bool
	// Amplitude multiplies the whole record. Zero means 1: noise of unit power.
	Amplitude float64
	// Offset is added to every sample, before Amplitude.
	Offset complex128

	// Noiseless leaves the noise out.
	Noiseless bool
	// NoiseRho colours the noise as AR(1), at the same total power.
	NoiseRho float64
	// NoiseSwing makes the noise level rise by this many dB and fall again,
	// three times over the record.
	NoiseSwing float64
	// Gaps is the expected share of blocks that read as NaN, in runs of
	// GapLength blocks (zero means 1).
	Gaps      float64
	GapLength int
	// Stretches, unless it is zero, leaves only so many, which hold the share Coverage
	// of the samples. The rest read as NaN.
	Stretches int
	Coverage  float64
	// Glitches is the expected share of blocks that hold a burst of noise
	// 50 dB above the usual level and up to four samples long.
	Glitches float64

	// Effects change the main tone's amplitude, and make the noise rough.
	Effects Effects

	// Seed fixes the record. The noise and each tone's track draw from streams
	// of their own, so changing one leaves the others as they were.
	Seed uint64
}

// Limits on a record. They keep sample counts exact in a float64, and
// frequencies and powers finite.
const (
	maxSamples   = 1 << 48
	maxDecibel   = 200
	maxBins      = 1e6
	maxAmplitude = 1e35
)

// Len returns the number of samples, K(N−1)+1.
func (s Signal) Len() int64 { return int64(s.Blocks)*int64(s.Block-1) + 1 }

// Tones lists the tones, the main one first. Noise has none of its own.
func (s Signal) Tones() []Tone {
	main := Tone{
		Kind: s.Kind, SNR: s.SNR, Step: s.Step, Drift: s.Drift, Rho: s.Rho, Period: s.Period,
		Start: s.Start, Spacing: s.Spacing, Unaligned: s.Unaligned, Held: s.Held, Law: s.Law,
	}
	return slices.DeleteFunc(append([]Tone{main}, s.Others...), func(t Tone) bool { return t.Kind == Noise })
}

// Validate reports what, if anything, makes the record impossible.
func (s Signal) Validate() error {
	switch {
	case s.Block < 2:
		return fmt.Errorf("a block needs at least 2 samples, not %d", s.Block)
	case s.Blocks < 1:
		return fmt.Errorf("a record needs at least 1 block, not %d", s.Blocks)
	case float64(s.Block)*float64(s.Blocks) > maxSamples:
		return fmt.Errorf("%d blocks of %d samples are more than the limit of 2^48 samples", s.Blocks, s.Block)
	case !within(s.Amplitude, 0, 1e30):
		return fmt.Errorf("the amplitude must lie between 0 and 1e30, not %g", s.Amplitude)
	case !(math.Abs(s.NoiseRho) < 1):
		return fmt.Errorf("the noise's correlation must lie strictly between -1 and 1, not %g", s.NoiseRho)
	case !within(s.NoiseSwing, 0, maxDecibel):
		return fmt.Errorf("the noise's swing must lie between 0 and %d dB, not %g", maxDecibel, s.NoiseSwing)
	case s.Effects.validate() != nil:
		return s.Effects.validate()
	case !within(s.Gaps, 0, 1) || !within(s.Glitches, 0, 1):
		return errors.New("the shares of blocks with gaps and glitches must lie between 0 and 1")
	case !(cmplx.Abs(s.Offset)*cmp.Or(s.Amplitude, 1) <= maxAmplitude):
		return fmt.Errorf("an offset of %g would overflow single precision", cmplx.Abs(s.Offset))
	case s.Stretches < 0 || int64(s.Stretches) > s.Len() || s.Stretches > 0 && !(s.Coverage > 0 && s.Coverage <= 1):
		return errors.New("the stretches must be fewer than the samples, and their coverage lie above 0 and up to 1")
	case s.GapLength < 0:
		return fmt.Errorf("a gap cannot be %d blocks long", s.GapLength)
	}
	for _, tone := range s.Tones() {
		if err := tone.validate(); err != nil {
			return err
		}
		if s.Amplitude*math.Pow(10, max(tone.SNR, s.NoiseSwing)/20) > maxAmplitude {
			return fmt.Errorf("a tone of %g dB at an amplitude of %g would overflow single precision", tone.SNR, s.Amplitude)
		}
	}
	return nil
}

func (t Tone) validate() error {
	switch {
	case !slices.Contains(Kinds(), t.Kind):
		return fmt.Errorf("there is no kind of signal %q; choose from %s", t.Kind, strings.Trim(fmt.Sprint(Kinds()), "[]"))
	case !within(t.SNR, -maxDecibel, maxDecibel):
		return fmt.Errorf("the SNR must lie within ±%d dB, not %g", maxDecibel, t.SNR)
	case !within(t.Step, 0, maxBins):
		return fmt.Errorf("the step must lie between 0 and %g bins, not %g", maxBins, t.Step)
	case !within(t.Drift, -maxBins, maxBins):
		return fmt.Errorf("the drift must lie within ±%g bins a block, not %g", maxBins, t.Drift)
	case !(math.Abs(t.Rho) < 1):
		return fmt.Errorf("rho must lie strictly between -1 and 1, not %g", t.Rho)
	case t.Period != 0 && !within(t.Period, 2, maxSamples):
		return fmt.Errorf("the period must be at least 2 pivots, not %g", t.Period)
	case t.Start != nil && !within(*t.Start, -0.5, 0.5):
		return fmt.Errorf("the start frequency must lie within half the sample rate of 0, not at %g cycles per sample", *t.Start)
	case t.Spacing != 0 && !within(t.Spacing, 1, maxSamples):
		return fmt.Errorf("pivots must be at least 1 sample apart, not %g", t.Spacing)
	}
	return t.validateLaw()
}

// within is false for NaN.
func within(x, low, high float64) bool { return low <= x && x <= high }
