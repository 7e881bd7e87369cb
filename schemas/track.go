package schemas

func trackGroup() Group {
	perBlock := []string{"time"}
	return Group{
		Name: "track", Signal: "frequency",
		Doc: "The frequency of the tone in each block.",
		Fields: []Field{
			{Name: "time", Type: Float, Dims: perBlock, Units: "s", LongName: "time", Doc: "Block centres, from the first sample."},
			{Name: "frequency", Type: Float, Dims: perBlock, Units: "Hz", LongName: "carrier frequency", Doc: "NaN where the block is not valid."},
			{Name: "frequency_errors", Type: Float, Dims: perBlock, Units: "Hz", LongName: "standard error of the carrier"},
			{Name: "peak_bin", Type: Int, Dims: perBlock, Units: "1", LongName: "bin of the carrier", Doc: "An index into `spectra/frequency`; -1 where the block is not valid."},
			{Name: "snr", Type: Float, Dims: perBlock, Units: "dB", LongName: "signal-to-noise ratio of the block"},
			{Name: "valid", Type: Bool, Dims: perBlock, Units: "1", LongName: "block is used", Doc: "0 where a gap or a glitch spoilt the block, or the tone dropped out, left the band or crossed another."},
			{Name: "block_length", Type: Int, Attribute: true, Units: "samples", LongName: "block length", Doc: "In samples of the input."},
			{Name: "hop", Type: Float, Attribute: true, Units: "s", LongName: "time from one block to the next"},
			{Name: "bin_width", Type: Float, Attribute: true, Units: "Hz", LongName: "width of a bin"},
			{Name: "bins", Type: Int, Attribute: true, Units: "1", LongName: "bins in the band"},
			{Name: "timed", Type: Bool, Attribute: true, Units: "1", LongName: "sample rate is known"},
			{Name: "mean_snr", Type: Float, Attribute: true, Optional: true, Units: "dB", LongName: "usual signal-to-noise ratio of a block", Doc: "Corrected for the picking of peaks."},
			{Name: "glitches", Type: Int, Attribute: true, Units: "1", LongName: "blocks lost to glitches"},
			{Name: "p_tone", Type: Float, Attribute: true, Optional: true, Units: "1", LongName: "p-value of noise alone"},
			{Name: "p_stable", Type: Float, Attribute: true, Optional: true, Units: "1", LongName: "p-value of no stable tone"},
		},
	}
}
