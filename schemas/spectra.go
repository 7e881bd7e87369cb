package schemas

func basebandGroup() Group {
	return Group{
		Name: "baseband",
		Doc:  "How the record was cut into blocks.",
		Fields: attributes([]Field{
			{Name: "block_length", Type: Int, Units: "samples", LongName: "block length", Doc: "In samples of the input."},
			{Name: "blocks", Type: Int, LongName: "number of blocks"},
			{Name: "decimation", Type: Int, LongName: "input samples to one baseband sample"},
			{Name: "chosen", Type: Bool, LongName: "block length was chosen from the data"},
			{Name: "looks", Type: Float, LongName: "factor on the detection p-values that pays for that choice"},
			{Name: "offset_real", Type: Float, Optional: true, Units: "input", LongName: "mean left out of the track, real part"},
			{Name: "offset_imag", Type: Float, Optional: true, Units: "input", LongName: "mean left out of the track, imaginary part"},
			{Name: "offset_found", Type: Bool, LongName: "that mean stood out from the noise, in or near the band"},
			{Name: "quantity", Type: Text, Optional: true, Values: []string{"frequency", "phase"}, LongName: "what the readings of a log are"},
			{Name: "reading_units", Type: Text, Optional: true, LongName: "unit in which they were read"},
			{Name: "assumed", Type: Text, Optional: true, LongName: "what had to be guessed or mended in them"},
			{Name: "line", Type: Int, Optional: true, LongName: "rank of the tone's line in `lines`, from 1; 0 if it has none"},
			{Name: "band_low", Type: Float, Optional: true, Units: "Hz", LongName: "lower edge of the line's own band", Doc: "Absent if the blocks hold the whole band."},
			{Name: "band_high", Type: Float, Optional: true, Units: "Hz", LongName: "upper edge of that band"},
			{Name: "apart", Type: Bool, Optional: true, LongName: "each tone has blocks of its own"},
		}),
	}
}

func spectraGroup() Group {
	perBlock, perBin, plane := []string{"time"}, []string{"frequency"}, []string{"time", "frequency"}
	return Group{
		Name: "spectra", Signal: "power",
		Doc: "The 1/N-normalised DFT of each block as recorded, with no window, in the tone's own band if it has one. Absent with `--spectra none`.",
		Fields: []Field{
			{Name: "time", Type: Float, Dims: perBlock, Units: "s", LongName: "time", Doc: "Block centres, from the first sample."},
			{Name: "frequency", Type: Float, Dims: perBin, Units: "Hz", LongName: "frequency", Doc: "Ascending."},
			{Name: "power", Type: Float, Dims: plane, Units: "input^2", LongName: "power", Doc: "Single precision, or double where single would overflow or underflow. NaN for a block in a gap."},
			{Name: "coefficients", Type: Complex, Dims: plane, Optional: true, Units: "input", LongName: "Fourier coefficient", Doc: "With `--spectra complex`."},
			{Name: "peak_bin", Type: Int, Dims: perBlock, Units: "1", LongName: "strongest bin", Doc: "An index into `frequency`; -1 in a gap."},
			{Name: "peak_power", Type: Float, Dims: perBlock, Units: "input^2", LongName: "power of the strongest bin"},
			{Name: "mean_power", Type: Float, Dims: perBlock, Units: "input^2", LongName: "mean power of the bins"},
			{Name: "design", Type: Text, Attribute: true, LongName: "hash of the filter and block geometry", Doc: "Rows are kept for a grown record only while it holds."},
		},
	}
}
