package track

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// Version changes whenever the same blocks would give another track.
const Version = 12

// Track is the frequency of one tone in each block. Where the sample rate is
// unknown, read samples for seconds and cycles per sample for Hz.
type Track struct {
	// Time is the centre of each block, in seconds from the first sample.
	Time []float64 `h5:"time"`
	// Frequency is the carrier of each block in Hz, or NaN where the block is
	// not valid. The calibrated method unwraps it across the band edge.
	Frequency []float64 `h5:"frequency"`
	// FrequencyErrors is the standard error of each carrier, in Hz, as the mean
	// frequency of its block.
	FrequencyErrors []float64 `h5:"frequency_errors"`
	// PeakBin is the bin of each carrier, counted from the lowest of the band,
	// or -1 where the block is not valid.
	PeakBin []int32 `h5:"peak_bin"`
	// SNR is the tone's power over the noise in one bin, in dB.
	SNR []float32 `h5:"snr"`
	// Valid is false for a block that a gap or a glitch has spoilt, and where
	// the tone drops out or leaves the band.
	Valid []bool `h5:"valid"`

	// BlockLength is the length of a block, in samples of the input.
	BlockLength int `h5:"block_length"`
	// Hop is the time from one block to the next, in seconds.
	Hop float64 `h5:"hop"`
	// BinWidth is the spacing of the spectrum, in Hz.
	BinWidth float64 `h5:"bin_width"`
	// Bins is the number of bins in the band.
	Bins int `h5:"bins"`
	// Timed is false when the sample rate is unknown.
	Timed bool `h5:"timed"`

	// MeanSNR is the tone's usual SNR in a block, in dB, less what picking the
	// best peak adds to that of a weak one. It is NaN under the paper's method.
	MeanSNR float64 `h5:"mean_snr"`
	// Glitches is the number of blocks that a burst of noise has made invalid.
	Glitches int `h5:"glitches"`

	// ToneP is the p-value of "there is only noise", and StableP that of "no
	// tone stays near its frequency from block to block". Both are NaN under
	// the paper's method, which decides from the statistics alone.
	ToneP   float64 `h5:"p_tone"`
	StableP float64 `h5:"p_stable"`

	// Kind is [Tone] or [Resonance], or empty where there is only noise and under
	// the paper's method. The track of a resonance is that of its natural frequency.
	Kind string `h5:"kind"`
	// Width is the full width of the line at half power, in Hz, and Q its
	// frequency over that. Only a resonance has a Q.
	Width float64 `h5:"width"`
	Q     float64 `h5:"q"`
	// The tone is there from each PresentStart to its PresentEnd, in seconds.
	PresentStart []float64 `h5:"present_start"`
	PresentEnd   []float64 `h5:"present_end"`
	// Fundamental is that of the tone's family of harmonics, or NaN. Harmonics
	// lists the orders that were combined into Frequency.
	Fundamental float64 `h5:"fundamental"`
	Harmonics   []int   `h5:"harmonics"`
	// Unresolved is set where several lines beat in one bin, so that the track
	// is that of none of them.
	Unresolved bool `h5:"unresolved"`
	// Explained is the share of the line's power that lies on the track, or NaN where the survey has no line.
	Explained float64 `h5:"explained"`
	// SharesBand is set in the tracks of earlier releases, where another tone in the blocks disturbed this
	// one's phase. Other tones are now taken out of the blocks.
	SharesBand bool `h5:"shares_band"`
	// OtherLines is the number of other lines that the survey found.
	OtherLines int `h5:"other_lines"`

	// Smoothed is the likeliest frequency of a weak tone in each block, given all
	// the blocks, and SmoothedErrors its standard error. Neighbours share their
	// errors, so no test reads them. A stronger tone has neither.
	Smoothed       []float64 `h5:"smoothed"`
	SmoothedErrors []float64 `h5:"smoothed_errors"`
	// SmoothedStep is the rms step of that tone from block to block, in Hz, with
	// its 95% interval.
	SmoothedStep     float64 `h5:"smoothed_step"`
	SmoothedStepLow  float64 `h5:"smoothed_step_low"`
	SmoothedStepHigh float64 `h5:"smoothed_step_high"`
}

// The values of Track.Kind.
const (
	Tone      = "tone"      // an oscillation that keeps its phase
	Resonance = "resonance" // a mode driven by noise
)

// newTrack returns a track. It calls fill for each block, on every core, to set
// those that are valid.
func newTrack(b *baseband.Blocks, fill func(t *Track, k int)) *Track {
	nan := math.NaN()
	t := &Track{
		Time: pages.Make[float64](b.Count), Frequency: pages.Make[float64](b.Count), FrequencyErrors: pages.Make[float64](b.Count),
		PeakBin: pages.Make[int32](b.Count), SNR: pages.Make[float32](b.Count), Valid: pages.Make[bool](b.Count),
		BlockLength: b.Length, Hop: b.Hop, BinWidth: b.BinWidth, Bins: b.Bins, Timed: b.Timed,
		MeanSNR: nan, ToneP: nan, StableP: nan, Width: nan, Q: nan, Fundamental: nan, Explained: nan,
		SmoothedStep: nan, SmoothedStepLow: nan, SmoothedStepHigh: nan,
	}
	parallel.Ranges(b.Count, func(first, end int) {
		for k := first; k < end; k++ {
			t.Time[k], t.Frequency[k], t.FrequencyErrors[k], t.PeakBin[k], t.SNR[k] = b.Time(k), nan, nan, -1, float32(nan)
			fill(t, k)
		}
	})
	return t
}

// set makes block k valid. The SNR is a ratio of powers.
func (t *Track) set(k int, bin int32, frequency, standardError, snr float64) {
	t.PeakBin[k], t.Frequency[k], t.FrequencyErrors[k] = bin, frequency, standardError
	t.SNR[k], t.Valid[k] = float32(decibels(snr)), true
}

// The SNR is reported within these limits, so that it is always a number. The
// upper one is about where single precision runs out.
const minSNR, maxSNR = 1e-2, 1e15

func decibels(snr float64) float64 {
	if !(snr > minSNR) {
		snr = minSNR
	}
	return 10 * math.Log10(min(snr, maxSNR))
}
