package schemas

func trackGroup() Group {
	perBlock := []string{"time"}
	return Group{
		Name: "track", Signal: "frequency",
		Doc: "The frequency of the tone in each block.",
		Fields: append([]Field{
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
			{Name: "shares_band", Type: Bool, Attribute: true, Optional: true, Units: "1", LongName: "another loud tone is in the same blocks", Doc: "The phase is then taken from the carriers."},
			{Name: "smoothed", Type: Float, Dims: perBlock, Optional: true, Units: "Hz", LongName: "smoothed frequency", Doc: "Of a weak tone only: the mean given all the blocks."},
			{Name: "smoothed_errors", Type: Float, Dims: perBlock, Optional: true, Units: "Hz", LongName: "standard error of the smoothed frequency"},
		}, Source().Fields...),
	}
}

// Source declares the fields of the track that describe the source as a whole.
// They are keys of the JSON output too.
func Source() Group {
	fields := attributes([]Field{
		{Name: "kind", Type: Text, Values: []string{"tone", "resonance"}, LongName: "`tone`, or `resonance`: a mode driven by noise", Doc: "The track of a resonance is that of its natural frequency."},
		{Name: "width", Type: Float, Units: "Hz", LongName: "full width of the line at half power"},
		{Name: "q", Type: Float, Units: "1", LongName: "quality factor of a resonance"},
		{Name: "fundamental", Type: Float, Units: "Hz", LongName: "fundamental of the tone's family of harmonics"},
		{Name: "unresolved", Type: Bool, Units: "1", LongName: "several lines beat in one bin"},
		{Name: "explained", Type: Float, Units: "1", LongName: "share of the line's power that the fitted source accounts for"},
		{Name: "other_lines", Type: Int, Units: "1", LongName: "number of other lines in the survey"},
		{Name: "smoothed_step", Type: Float, Units: "Hz", LongName: "rms step of a weak tone from block to block"},
		{Name: "smoothed_step_low", Type: Float, Units: "Hz", LongName: "lower 95% limit of that step"},
		{Name: "smoothed_step_high", Type: Float, Units: "Hz", LongName: "upper 95% limit of that step"},
	})
	spells := []string{"present_start"}
	fields = append(fields,
		Field{Name: "present_start", Type: Float, Dims: spells, Units: "s", LongName: "start of each spell in which the tone is there"},
		Field{Name: "present_end", Type: Float, Dims: spells, Units: "s", LongName: "end of each spell"},
		Field{Name: "harmonics", Type: Int, Dims: []string{"harmonics"}, Units: "1", LongName: "orders of the harmonics combined into the track"})
	for i := range fields {
		fields[i].Optional = true
	}
	return Group{Name: "track", Fields: fields}
}
