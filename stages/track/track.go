// Package track looks for a tone and follows its frequency from block to
// block.
package track

// Track is the frequency of one tone in each block. Where the sample rate is
// unknown, read samples for seconds and cycles per sample for Hz.
type Track struct {
	// Time is the centre of each block, in seconds from the first sample.
	Time []float64 `h5:"time"`
	// Frequency is the carrier of each block in Hz, or NaN where the block is
	// not valid. The calibrated method unwraps it across the band edge.
	Frequency []float64 `h5:"frequency"`
	// FrequencyErrors is the standard error of each carrier, in Hz.
	FrequencyErrors []float64 `h5:"frequency_errors"`
	// PeakBin is the bin of each carrier, counted from the lowest of the band,
	// or -1 where the block is not valid.
	PeakBin []int32 `h5:"peak_bin"`
	// SNR is the tone's power over the noise in one bin, in dB.
	SNR []float32 `h5:"snr"`
	// Valid is false for a block that a gap or a glitch has spoilt.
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

	// ToneP is the p-value of "there is only noise", and StableP that of "no
	// tone stays near its frequency from block to block". Both are NaN under
	// the paper's method, which decides from the statistics alone.
	ToneP   float64 `h5:"p_tone"`
	StableP float64 `h5:"p_stable"`
}
