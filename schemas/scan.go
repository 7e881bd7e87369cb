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
	deviation := func(name, units, longName, doc string) Field {
		return Field{Name: name, Type: Float, Dims: perTau, Optional: true, Units: units, LongName: longName, Doc: doc}
	}
	return Group{
		Name: "allan", Signal: "deviation",
		Doc: "The overlapping deviations of the phase, as NIST SP 1065 defines them. One that needs a longer run than there is is NaN.",
		Fields: []Field{
			{Name: "tau", Type: Float, Dims: perTau, Optional: true, Units: "s", LongName: "averaging time"},
			{Name: "deviation", Type: Float, Dims: perTau, Optional: true, Units: "Hz", LongName: "Allan deviation"},
			{Name: "deviation_low", Type: Float, Dims: perTau, Optional: true, Units: "Hz", LongName: "Allan deviation, lower limit"},
			{Name: "deviation_high", Type: Float, Dims: perTau, Optional: true, Units: "Hz", LongName: "Allan deviation, upper limit"},
			{Name: "pairs", Type: Int, Dims: perTau, Optional: true, Units: "1", LongName: "differences used"},
			{Name: "noise_type", Type: Text, Dims: perTau, Optional: true, Units: "1", LongName: "type of noise", Doc: "The largest term of the model: `white-phase`, `flicker-phase`, `white-frequency`, `flicker-frequency`, `random-walk-frequency`, `drift`, `periodic` or `jumps`."},
			deviation("floor", "Hz", "Allan deviation of the measurement's own noise", "Absent for a log."),
			deviation("modified", "Hz", "modified Allan deviation", ""),
			deviation("hadamard", "Hz", "Hadamard deviation", ""),
			deviation("modified_low", "Hz", "modified Allan deviation, lower limit", ""),
			deviation("modified_high", "Hz", "modified Allan deviation, upper limit", ""),
			deviation("hadamard_low", "Hz", "Hadamard deviation, lower limit", ""),
			deviation("hadamard_high", "Hz", "Hadamard deviation, upper limit", ""),
			deviation("fractional", "1", "Allan deviation over the nominal frequency", ""),
			deviation("fractional_modified", "1", "modified Allan deviation over the nominal frequency", ""),
			deviation("fractional_hadamard", "1", "Hadamard deviation over the nominal frequency", ""),
			deviation("time_deviation", "s", "time deviation", ""),
			deviation("time_deviation_low", "s", "time deviation, lower limit", ""),
			deviation("time_deviation_high", "s", "time deviation, upper limit", ""),
			{Name: "note", Type: Text, Attribute: true, Optional: true, LongName: "how uneven times were taken, and why an averaging time is missing"},
			{Name: "nominal", Type: Float, Attribute: true, Optional: true, Units: "Hz", LongName: "nominal frequency", Doc: "The mean frequency, unless one was given."},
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
