package schemas

func scanGroup() Group {
	perScale, perRange := []string{"scale"}, []string{"range_start"}
	return Group{
		Name: "scan", Signal: "exponent",
		Doc: "The verdict at each time scale.",
		Fields: []Field{
			{Name: "scale", Type: Float, Dims: perScale, Units: "s", LongName: "time scale"},
			{Name: "block_length", Type: Int, Dims: perScale, Units: "samples", LongName: "time scale in samples of the input"},
			{Name: "hypothesis", Type: Text, Dims: perScale, Units: "1", LongName: "hypothesis", Doc: "As in `verdict`."},
			{Name: "reason", Type: Text, Dims: perScale, Units: "1", LongName: "reason", Doc: "As in `verdict`."},
			{Name: "exponent", Type: Float, Dims: perScale, Units: "1", LongName: "spectral exponent of the steps", Doc: "0 for a walk, toward 2 for mean reversion, toward −2 for persistence; NaN where nothing wanders."},
			{Name: "range_start", Type: Float, Dims: perRange, Units: "s", LongName: "shortest scale of the range"},
			{Name: "range_end", Type: Float, Dims: perRange, Units: "s", LongName: "longest scale of the range"},
			{Name: "range_kind", Type: Text, Dims: perRange, Units: "1", LongName: "verdict in the range", Doc: "Its reason, or its label if it has none."},
			{Name: "summary", Type: Text, Attribute: true, LongName: "ranges in plain words"},
			{Name: "alpha", Type: Float, Attribute: true, Units: "1", LongName: "error rate over the whole ladder"},
		},
	}
}

func allanGroup() Group {
	perTau := []string{"tau"}
	return Group{
		Name: "allan", Signal: "deviation",
		Doc: "The overlapping Allan deviation of the track. Empty when no two valid blocks are adjacent.",
		Fields: []Field{
			{Name: "tau", Type: Float, Dims: perTau, Optional: true, Units: "s", LongName: "averaging time"},
			{Name: "deviation", Type: Float, Dims: perTau, Optional: true, Units: "Hz", LongName: "Allan deviation"},
			{Name: "deviation_low", Type: Float, Dims: perTau, Optional: true, Units: "Hz", LongName: "Allan deviation, lower limit"},
			{Name: "deviation_high", Type: Float, Dims: perTau, Optional: true, Units: "Hz", LongName: "Allan deviation, upper limit"},
			{Name: "pairs", Type: Int, Dims: perTau, Optional: true, Units: "1", LongName: "differences used"},
			{Name: "noise_type", Type: Text, Dims: perTau, Optional: true, Units: "1", LongName: "type of noise", Doc: "From the slope: `white-phase`, `white-frequency`, `flicker-frequency`, `random-walk-frequency` or `drift`."},
		},
	}
}

func windowsGroup() Group {
	perWindow := func(name string, kind Type, units, longName string) Field {
		return Field{Name: name, Type: kind, Dims: []string{"time"}, Units: units, LongName: longName}
	}
	return Group{
		Name: "windows", Signal: "frequency",
		Doc: "The verdict along time. A number that a window's verdict does not give is NaN.",
		Fields: []Field{
			perWindow("time", Float, "s", "centre of the window"),
			perWindow("start", Float, "s", "start of the window"),
			perWindow("end", Float, "s", "end of the window"),
			perWindow("hypothesis", Text, "1", "hypothesis"),
			perWindow("reason", Text, "1", "reason"),
			perWindow("frequency", Float, "Hz", "mean frequency"),
			perWindow("step", Float, "Hz", "step of the frequency in one block"),
			perWindow("drift", Float, "Hz/s", "drift of the frequency"),
			perWindow("snr", Float, "dB", "signal-to-noise ratio of a block"),
			perWindow("p_wander", Float, "1", "p-value of a frequency that keeps to a line"),
			perWindow("p_walk", Float, "1", "p-value of a random walk"),
			{Name: "window", Type: Float, Attribute: true, Units: "s", LongName: "length of a window"},
			{Name: "summary", Type: Text, Attribute: true, LongName: "changes in plain words"},
		},
	}
}
